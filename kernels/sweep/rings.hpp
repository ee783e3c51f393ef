// The few layers of a tile that a sweep keeps in scratch, and stencils over them.
#pragma once

#include <utility>

#include "kernels/base/backend.hpp"
#include "kernels/base/pack.hpp"
#include "kernels/sweep/tiling.hpp"

namespace mcmhd {

/// `Count` fields on one layer of a tile. Lines and x count from the tile's corner.
template <class Eq, class Real, int Count>
struct ScratchLayer {
  static constexpr int count = Count;
  Real* origin;
  int gpu_line_size;
  bool gpu_has_pencils;  ///< On a GPU too, each field has pencils of its own

  /// The field's value at x = 0.
  MCMHD_INLINE Real* pencil(int field, int line) const {
    if (on_cpu || gpu_has_pencils)
      return origin + (Index{line} * Count + field) * pencil_pitch(this_hardware, Eq::axes);
    return origin + Index{line * gpu_line_size + field};
  }

  /// The same layer, with that line as line 0.
  MCMHD_INLINE ScratchLayer from_line(int line) const {
    return {Eq::axes == 2 ? origin : opaque(pencil(0, line)), gpu_line_size, gpu_has_pencils};
  }

  template <int N>
  MCMHD_INLINE Pack<Real, N> operator()(int field, int line, Lanes<N> x) const {
    return place_of(x).load(pencil(field, line));
  }

  template <int N, class Values>
  MCMHD_INLINE void set(int field, int line, Lanes<N> x, Values values) const {
    place_of(x).store(pencil(field, line), values);
  }

 private:
  template <int N>
  MCMHD_INLINE Lanes<N> place_of(Lanes<N> x) const {
    return {x.first * (on_cpu || gpu_has_pencils ? 1 : gpu_cell_size(Count))};
  }
};

template <class Eq, class Real, int Count>
class Ring {
 public:
  using Layer = ScratchLayer<Eq, Real, Count>;

  template <class Loops>
  MCMHD_INLINE Ring(const Loops& loops, const RingLayout& layout)
      : scratch_(loops.scratch),
        layout_(layout),
        lowest_(loops.tile.layers.begin - longest_sweep_reach - 1),
        in_memory_(loops.rings_in_memory()) {}

  MCMHD_INLINE Layer operator[](int layer) const {
    return {scratch_ + layout_.corner_of(layer - lowest_), layout_.line_size, in_memory_};
  }

 private:
  Real* scratch_;
  RingLayout layout_;
  int lowest_;
  bool in_memory_;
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

/// A layer, and `Reach` on either side.
template <class Layer, int Reach>
struct Window {
  Array<Layer, 2 * Reach + 1> layers;

  MCMHD_INLINE const Layer& operator[](int k) const { return layers[Reach + k]; }
};

template <class LayerAt, int... K>
MCMHD_INLINE auto window_of(const LayerAt& layer_at, std::integer_sequence<int, K...> /*places*/) {
  constexpr int reach = sizeof...(K) / 2;
  return Window<decltype(layer_at(0)), reach>{{{layer_at(K - reach)...}}};
}

/// The window whose layer k above the middle is layer_at(k).
template <int Reach, class LayerAt>
MCMHD_INLINE auto window_of(const LayerAt& layer_at) {
  return window_of(layer_at, std::make_integer_sequence<int, 2 * Reach + 1>{});
}

/// The stencil of one cell, as kernels/scheme/terms.hpp reads it.
template <class Eq, class Layers, class Place>
struct LayerStencil {
  Layers layers;
  Place x;

  MCMHD_INLINE auto operator()(int field) const { return layers[0](field, 0, x); }

  MCMHD_INLINE auto operator()(int field, int axis, int k) const {
    if (axis == Eq::axes - 1) return layers[k](field, 0, x);
    return axis == 0 ? layers[0](field, 0, x.beside(k)) : layers[0](field, k, x);
  }

  template <class Values>
  MCMHD_INLINE void set(int field, Values values) const {
    layers[0].set(field, 0, x, values);
  }
};

template <class Eq, class Layer, int Reach, class Place>
MCMHD_INLINE LayerStencil<Eq, Window<Layer, Reach>, Place> stencil_at(const Window<Layer, Reach>& layers, int line,
                                                                      Place x) {
  return {window_of<Reach>([&](int k) MCMHD_INLINED { return layers[k].from_line(line); }), x};
}

}  // namespace mcmhd
