#include "kernels/fourier/fourier_layout.hpp"

#include <algorithm>
#include <array>
#include <complex>
#include <numeric>
#include <tuple>

#include "kernels/scheme/order.hpp"

namespace mcmhd {
namespace {

/// The period of a padded axis: half as long again as the axis, and quick to transform.
int padded_period(int cells) {
  for (int period = cells + cells / 2 + 1;; ++period) {
    int rest = period;
    for (const int prime : {2, 3, 5}) {
      while (rest % prime == 0) rest /= prime;
    }
    if (rest == 1) return period;
  }
}

Index stride_along(const Grid& grid, int axis) {
  const Cell next = grid.moved({}, axis, 1);
  return grid.offset(0, next.layer, next.line, next.x);
}

std::complex<float> root_of_unity(Index turns, int period) {
  return std::complex<float>(std::polar(1.0, -2 * M_PI * static_cast<double>(turns % period) / period));
}

}  // namespace

std::vector<int> band_axes(const Grid& grid) {
  // A mirror is a slip wall, but for the fourth order's wide stencils. It is near any other wall, and far from an
  // open end. A stretched axis has no Fourier modes at all.
  enum Likeness { periodic, mirror, near_mirror, far_from_mirror, stretched };
  const auto kind = [&](int axis) {
    const auto has = [&](Boundary::Type type) {
      return grid.end(axis, 0).type == type || grid.end(axis, 1).type == type;
    };
    if (!grid.closed(axis)) return periodic;
    if (grid.is_stretched(axis)) return stretched;
    if (grid.end(axis, 0).is_open() || grid.end(axis, 1).is_open()) return far_from_mirror;
    return has(Boundary::wall) || grid.order == 4 ? near_mirror : mirror;
  };
  const auto claim = [&](int axis) {
    return std::tuple(kind(axis), grid.metric(axis).widest() / grid.side(axis), grid.cells_along(axis) > 2, axis);
  };
  std::vector<int> axes(grid.dim);
  std::iota(axes.begin(), axes.end(), 0);
  std::sort(axes.begin(), axes.end(), [&](int a, int b) { return claim(a) > claim(b); });
  if (grid.is_stretched()) return {axes.front()};
  // A band axis whose turn would spoil more than it mends is left out.
  while (axes.size() > 1 && kind(axes.back()) < larger(kind(axes.front()), near_mirror)) axes.pop_back();
  return axes;
}

FourierLayout::FourierLayout(const Grid& grid, Hardware hardware, int band, bool mirrors)
    : strip(grid),
      transforms(larger(grid.dim - 1, 1)),
      fields(grid.fields()),
      band_axis(band),
      slices(grid.cells_along(band_axis)),
      reach(halo_of(grid, grid.order)),
      cyclic(!grid.closed(band_axis)),
      slice_stride(stride_along(grid, band_axis)),
      field_stride(grid.width) {
  // The first transform is that of real data, which halves a periodic axis at no cost.
  std::array<int, 2> others{band_axis == 0 ? 1 : 0, band_axis == 2 ? 1 : 2};
  if (grid.dim == 3 && grid.closed(others[0]) && !grid.closed(others[1])) std::swap(others[0], others[1]);
  Cell strip_size{grid.layers, grid.lines, grid.width};
  for (int k = 0; k < 2; ++k) {
    const bool mirrored = mirrors && grid.closed(others[k]);
    const int axis = others[k], cells = grid.cells_along(axis),
              period = mirrored            ? 2 * cells
                       : grid.closed(axis) ? padded_period(cells)
                                           : cells;
    const int taps = axis < grid.dim ? 2 * halo_of(Grid{}, grid.order) + 1 : 1;
    axes[k] = {
        axis, cells, mirrored, period, k == 0 || mirrored ? period / 2 + 1 : period, taps, stride_along(grid, axis), 0};
    strip_size = grid.moved(strip_size, axis, taps);
    for (const int upper : {0, 1}) strip.set_end(axis, upper, {});
    // A second stretched axis has to pass for a uniform one.
    if (grid.is_stretched(axis)) strip.sides[axis] = std::sqrt(grid.side(axis) * grid.metric(axis).widest());
    strip.set_spacing(axis, nullptr);
  }
  strip.layers = strip_size.layer;
  strip.lines = strip_size.line;
  strip.width = strip_size.x;
  strip_slice_stride = stride_along(strip, band_axis);
  for (TransformedAxis& along : axes.entries) along.strip_stride = stride_along(strip, along.axis);

  for (int slice = 0; slice < slices; ++slice) colours = larger(colours, colour_of(slice) + 1);

  lines_at_once = mode_group;
  const int room = team_shared_bytes - reserved_shared_bytes(largest_team);
  while (hardware == Hardware::gpu && lines_at_once > 0 && scratch_bytes(hardware) > room) lines_at_once /= 2;
}

std::vector<float> FourierLayout::probe_vectors() const {
  std::vector<float> vectors(responses_size());
  const Index centre = axes[0].taps / 2 * axes[0].strip_stride + axes[1].taps / 2 * axes[1].strip_stride;
  for (int slice = 0; slice < slices; ++slice) {
    for (int field = 0; field < fields; ++field)
      vectors[probe_of(slice, field) * strip.unknowns() + slice * strip_slice_stride + Index{field} * strip.width +
              centre] = 1;
  }
  return vectors;
}

std::vector<float> FourierLayout::roots_of_unity() const {
  std::vector<float> roots;
  for (const TransformedAxis& along : axes.entries) {
    for (int k = 0; k < along.period; ++k) {
      const std::complex<float> root = root_of_unity(k, along.period);
      roots.insert(roots.end(), {root.real(), root.imag()});
    }
  }
  return roots;
}

std::vector<float> FourierLayout::tap_phases() const {
  const Index all_taps = axes[0].taps + axes[1].taps;
  std::vector<float> phases(groups() * all_taps * group_floats);
  for (int mode = 0; mode < modes(); ++mode) {
    float* to = &phases[mode / mode_group * all_taps * group_floats + mode % mode_group];
    for (int k = 0; k < 2; ++k) {
      const Index wave_number = k == 0 ? mode % axes[0].modes : mode / axes[0].modes;
      for (int tap = 0; tap < axes[k].taps; ++tap, to += group_floats) {
        const std::complex<float> phase = root_of_unity(wave_number * (tap - axes[k].taps / 2), axes[k].period);
        to[0] = phase.real();
        to[mode_group] = phase.imag();
      }
    }
  }
  return phases;
}

}  // namespace mcmhd
