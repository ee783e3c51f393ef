// The few layers of a tile that a sweep keeps in scratch, and stencils over them.
#pragma once

#include "kernels/base/backend.hpp"
#include "kernels/base/pack.hpp"
#include "kernels/sweep/tiling.hpp"

namespace mcmhd {

/// `Count` fields on one layer of a tile. Lines and x count from the tile's corner.
template <class G, class Real, int Count>
struct ScratchLayer {
  static constexpr int count = Count;
  Real* origin;
  int gpu_line_size;

  /// The field's value at x = 0.
  MCMHD_INLINE Real* row(int field, int line) const {
    return origin + (on_cpu ? (Index{line} * Count + field) * cpu_pitch(G::axes) : Index{line * gpu_line_size + field});
  }

  /// The same layer, with that line as line 0.
  MCMHD_INLINE ScratchLayer from_line(int line) const {
    return {G::axes == 2 ? origin : opaque(row(0, line)), gpu_line_size};
  }

  template <int N>
  MCMHD_INLINE Pack<Real, N> operator()(int field, int line, Lanes<N> x) const {
    return place_of(x).load(row(field, line));
  }

  template <int N, class Values>
  MCMHD_INLINE void set(int field, int line, Lanes<N> x, Values values) const {
    place_of(x).store(row(field, line), values);
  }

 private:
  template <int N>
  MCMHD_INLINE static Lanes<N> place_of(Lanes<N> x) {
    return {x.first * (on_cpu ? 1 : gpu_cell_size(Count))};
  }
};

template <class G, class Real, int Count>
class Ring {
 public:
  using Layer = ScratchLayer<G, Real, Count>;

  MCMHD_INLINE Ring(Real* scratch, const RingLayout& layout, const Tile& tile)
      : scratch_(scratch), layout_(layout), lowest_(tile.layers.begin - 2 * halo) {}

  MCMHD_INLINE Layer operator[](int layer) const {
    return {scratch_ + layout_.corner_of(layer - lowest_), layout_.line_size};
  }

 private:
  Real* scratch_;
  RingLayout layout_;
  int lowest_;
};

template <class Layer, class Place>
struct CellInLayer {
  Layer layer;
  Place x;

  MCMHD_INLINE auto operator()(int field) const { return layer(field, 0, x); }

  template <class Values>
  MCMHD_INLINE void set(int field, Values values) const {
    layer.set(field, 0, x, values);
  }
};

template <class Layer, class Place>
MCMHD_INLINE CellInLayer<Layer, Place> cell_in(const Layer& layer, int line, Place x) {
  return {layer.from_line(line), x};
}

template <class Layer>
struct ThreeLayers {
  Layer below, here, above;
};

/// The stencil of one cell, as kernels/scheme/terms.hpp reads it.
template <class G, class Layer, class Place>
struct LayerStencil {
  ThreeLayers<Layer> layers;
  Place x;

  MCMHD_INLINE auto operator()(int field) const { return layers.here(field, 0, x); }

  MCMHD_INLINE auto operator()(int field, int axis, int side) const {
    if (axis == G::axes - 1) return side < 0 ? layers.below(field, 0, x) : layers.above(field, 0, x);
    return axis == 0 ? layers.here(field, 0, x.beside(side)) : layers.here(field, side, x);
  }

  template <class Values>
  MCMHD_INLINE void set(int field, Values values) const {
    layers.here.set(field, 0, x, values);
  }
};

template <class G, class Layer, class Place>
MCMHD_INLINE LayerStencil<G, Layer, Place> stencil_at(const ThreeLayers<Layer>& layers, int line, Place x) {
  return {{layers.below.from_line(line), layers.here.from_line(line), layers.above.from_line(line)}, x};
}

}  // namespace mcmhd
