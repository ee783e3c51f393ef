// The few layers of a tile that a sweep keeps in scratch, and stencils over them.
#pragma once

#include "kernels/base/backend.hpp"
#include "kernels/base/pack.hpp"
#include "kernels/sweep/tiling.hpp"

namespace mcmhd {

template <int Dim, class Real>
struct ScratchRow {
  static constexpr int margin = row_layout(this_hardware, Dim, sizeof(Real)).margin;
  static constexpr int pitch = row_layout(this_hardware, Dim, sizeof(Real)).pitch;
};

/// `Count` fields on one layer of a tile. Lines and x count from the tile's corner.
template <int Dim, class Real, int Count>
struct ScratchLayer {
  static constexpr int count = Count;
  Real* origin;

  MCMHD_INLINE Real* row(int field, int line) const {
    return origin + (Index{line} * Count + field) * ScratchRow<Dim, Real>::pitch;
  }

  /// The same layer, with that line as line 0.
  MCMHD_INLINE ScratchLayer from_line(int line) const { return {Dim == 2 ? origin : opaque(row(0, line))}; }

  template <int N>
  MCMHD_INLINE Pack<Real, N> operator()(int field, int line, Lanes<N> x) const {
    return x.load(row(field, line));
  }
};

/// The last `Depth` layers, or one more if it is `deep`, each reaching `Reach` cells beyond the tile.
template <int Dim, class Real, int Count, int Depth, int Reach>
class Ring {
 public:
  using Layer = ScratchLayer<Dim, Real, Count>;

  MCMHD_INLINE Ring(Real* scratch, int lines, bool deep = false)
      : start_(scratch), layer_size_((lines + 2 * extra_lines) * line_size), deep_(deep) {}

  MCMHD_INLINE Layer operator[](int layer) const {
    const auto count = static_cast<unsigned>(layer + Depth * halo);
    const auto slot = static_cast<int>(deep_ ? count % (Depth + 1) : count % Depth);
    return {start_ + (slot * layer_size_ + extra_lines * line_size + ScratchRow<Dim, Real>::margin)};
  }

  MCMHD_INLINE Real* end() const { return start_ + Index{Depth + (deep_ ? 1 : 0)} * layer_size_; }

 private:
  static constexpr int extra_lines = Dim == 3 ? Reach : 0, line_size = Count * ScratchRow<Dim, Real>::pitch;
  Real* start_;
  int layer_size_;
  bool deep_;
};

template <class Layer>
struct ThreeLayers {
  Layer below, here, above;
};

/// The stencil of one cell, as kernels/scheme/terms.hpp reads it.
template <int Dim, class Layer, int N>
struct LayerStencil {
  ThreeLayers<Layer> layers;
  Lanes<N> x;

  MCMHD_INLINE auto operator()(int field) const { return layers.here(field, 0, x); }

  MCMHD_INLINE auto operator()(int field, int axis, int side) const {
    if (axis == Dim - 1) return side < 0 ? layers.below(field, 0, x) : layers.above(field, 0, x);
    return axis == 0 ? layers.here(field, 0, x + side) : layers.here(field, side, x);
  }

  template <class Values>
  MCMHD_INLINE void set(int field, Values values) const {
    x.store(layers.here.row(field, 0), values);
  }
};

template <int Dim, class Layer, int N>
MCMHD_INLINE LayerStencil<Dim, Layer, N> stencil_at(const ThreeLayers<Layer>& layers, int line, Lanes<N> x) {
  return {{layers.below.from_line(line), layers.here.from_line(line), layers.above.from_line(line)}, x};
}

}  // namespace mcmhd
