// The shape of the Fourier preconditioner on one mesh: see docs/stiff-steps.md. Free of Kokkos, for host-only code.
//
// One axis is the band axis, and the cells at one place along it are a slice. The others are transformed, which leaves
// a banded system along the slices for each mode.
#pragma once

#include <vector>

#include "kernels/base/hardware.hpp"
#include "kernels/mesh/grid.hpp"

namespace mcmhd {

/// The modes whose numbers lie side by side: a CPU's pack, or what a GPU's memory delivers at once.
constexpr int mode_group = 8;

/// The floats in one complex number of each mode of a group: the real parts, and then the imaginary ones.
constexpr int group_floats = 2 * mode_group;

/// An axis that the mesh lacks has one of everything.
struct TransformedAxis {
  int axis, cells;
  bool mirrored;  ///< A closed axis is continued by its mirror image, which makes it periodic
  int period, modes;
  int taps;                    ///< The cells that a stencil spans, and that the strip has
  Index stride, strip_stride;  ///< The distance from cell to cell in a vector, on the mesh and on the strip
};

/// The axes that serve as the band axis, with the best first. Only that axis has its boundaries exactly, so several may
/// take turns.
std::vector<int> band_axes(const Grid& grid);

struct FourierLayout {
  FourierLayout() = default;
  /// Without `mirrors` a closed axis is padded with zeros.
  FourierLayout(const Grid& grid, Hardware hardware, int band, bool mirrors);

  /// The same mesh, but periodic and as narrow as a stencil along the transformed axes.
  Grid strip;
  Array<TransformedAxis, 2> axes{};
  int transforms = 0;
  int fields = 0;  ///< The number of fields that are solved for
  int band_axis = 0, slices = 0, colours = 0;
  int reach = 0;  ///< The most slices that a stencil may span on either side
  bool cyclic = false;
  Index slice_stride = 0, strip_slice_stride = 0, field_stride = 0;
  int lines_at_once = 0;  ///< The complex lines in a team's scratch. Zero if not even one fits

  MCMHD_INLINE int modes() const { return axes[0].modes * axes[1].modes; }
  MCMHD_INLINE int groups() const { return divide_up(modes(), +mode_group); }
  MCMHD_INLINE int unknowns() const { return slices * fields; }

  /// A cyclic axis is folded in the middle, which makes its matrix banded too, at twice the width.
  MCMHD_INLINE int place_of(int slice) const {
    return !cyclic ? slice : 2 * slice < slices ? 2 * slice : 2 * (slices - slice) - 1;
  }
  MCMHD_INLINE int slice_at(int place) const {
    return !cyclic ? place : place % 2 == 0 ? place / 2 : slices - 1 - place / 2;
  }
  MCMHD_INLINE int places_within(int distance) const { return smaller(cyclic ? 2 * distance : distance, slices - 1); }
  MCMHD_INLINE int distance(int slice, int other) const {
    const int direct = slice < other ? other - slice : slice - other;
    return cyclic ? smaller(direct, slices - direct) : direct;
  }

  /// The slices that a slice's stencil may reach, each once, before image() brings them onto a cyclic axis.
  MCMHD_INLINE Range slices_about(int slice) const {
    if (!cyclic) return {larger(slice - reach, 0), smaller(slice + reach + 1, slices)};
    return 2 * reach < slices ? Range{slice - reach, slice + reach + 1} : Range{0, slices};
  }
  MCMHD_INLINE int image(int slice) const { return cyclic ? (slice + reach * slices) % slices : slice; }

  /// The first field is eliminated last. If it is the density, fast sound then cancels no digits.
  MCMHD_INLINE int unknown_of(int slice, int field) const { return (place_of(slice) + 1) * fields - 1 - field; }

  /// Slices of one colour share no neighbour, so one probe serves them all.
  MCMHD_INLINE int colour_of(int slice) const {
    const int span = 2 * reach + 1, regular = cyclic ? slices - slices % span : slices;
    return slice < regular ? slice % span : smaller(span, regular) + slice - regular;
  }
  MCMHD_INLINE int probe_of(int slice, int field) const { return field * colours + colour_of(slice); }

  // Sizes in floats
  MCMHD_INLINE Index spectrum_size() const { return Index{groups()} * unknowns() * group_floats; }
  /// The entries of L, or of U, for each unknown of a mode.
  MCMHD_INLINE int half_band(int distance) const { return (places_within(distance) + 1) * fields; }
  Index factors_size() const { return spectrum_size() * half_band(reach) * 2; }
  Index responses_size() const { return Index{fields} * colours * strip.unknowns(); }
  MCMHD_INLINE int scratch_pitch(Hardware hardware) const {
    return 2 * lines_at_once + (hardware == Hardware::gpu ? 1 : 0);
  }
  /// The modes of two real lines take two points more than the lines, and their last group may run over.
  MCMHD_INLINE int scratch_points() const { return larger(axes[0].period, axes[1].period) + 2 + mode_group; }
  int scratch_bytes(Hardware hardware) const { return 2 * scratch_points() * scratch_pitch(hardware) * 4; }

  /// The vectors on the strip whose Jacobian products hold the whole stencil.
  std::vector<float> probe_vectors() const;
  /// exp(-2 pi i k / period) for each k, and then the same for the second axis.
  std::vector<float> roots_of_unity() const;
  /// What each tap of each axis adds to a mode's symbol, as [group][axis][tap].
  std::vector<float> tap_phases() const;
};

}  // namespace mcmhd
