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

  template <int N>
  MCMHD_INLINE Pack<Real, N> operator()(int field, int line, Lanes<N> x) const {
    return x.load(row(field, line));
  }
};

/// The last `Depth` layers, each reaching `Reach` cells beyond the tile.
template <int Dim, class Real, int Count, int Depth, int Reach>
class Ring {
 public:
  using Layer = ScratchLayer<Dim, Real, Count>;

  MCMHD_INLINE Ring(Real* scratch, int lines) : start_(scratch), layer_size_((lines + 2 * extra_lines) * line_size) {}

  MCMHD_INLINE Layer operator[](int layer) const {
    const auto slot = static_cast<int>(static_cast<unsigned>(layer + Depth * halo) % Depth);
    return {start_ + (slot * layer_size_ + extra_lines * line_size + ScratchRow<Dim, Real>::margin)};
  }

  MCMHD_INLINE Real* end() const { return start_ + Index{Depth} * layer_size_; }

 private:
  static constexpr int extra_lines = Dim == 3 ? Reach : 0, line_size = Count * ScratchRow<Dim, Real>::pitch;
  Real* start_;
  int layer_size_;
};

template <class Layer>
struct ThreeLayers {
  Layer below, here, above;
};

/// The stencil of one cell, as kernels/scheme/terms.hpp reads it.
template <int Dim, class Layer, int N>
struct LayerStencil {
  ThreeLayers<Layer> layers;
  int line;
  Lanes<N> x;

  MCMHD_INLINE auto operator()(int field) const { return layers.here(field, line, x); }

  MCMHD_INLINE auto operator()(int field, int axis, int side) const {
    if (axis == Dim - 1) return side < 0 ? layers.below(field, line, x) : layers.above(field, line, x);
    return axis == 0 ? layers.here(field, line, x + side) : layers.here(field, line + side, x);
  }
};

template <int Dim, class Layer, int N>
MCMHD_INLINE LayerStencil<Dim, Layer, N> stencil_at(const ThreeLayers<Layer>& layers, int line, Lanes<N> x) {
  return {layers, line, x};
}

}  // namespace mcmhd
