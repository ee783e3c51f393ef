// The first half of a sweep: reads a vector layer by layer, and keeps the last few layers' primitives in scratch.
#pragma once

#include "kernels/sweep/rings.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// The model reads the entries i of the vector from a source, as kernels/solver/system.hpp describes, and turns them
/// into primitives: see kernels/sweep/state_model.hpp. For that it may read rho and B from `Model::lag` cells around,
/// and so runs that many layers behind the loading.
template <int Dim, class Model>
class Primitives {
 public:
  using Real = typename Model::Real;

  MCMHD_INLINE Primitives(const TileLoops<Dim, Real>& loops, const Model& model, const ScratchLayout& layout,
                          bool second_order)
      : loops_(loops),
        model_(model),
        ring_(loops.worker.template scratch<Real>(), layout.primitives, loops.tile),
        second_order_(second_order) {}

  /// Every thread calls ready(layer) for its layer of each band, when that and the two below it are complete, as far as
  /// they lie within `reach` of the tile. The first and the last band may have layers beyond that.
  template <class Source, class Ready>
  MCMHD_INLINE void walk(const Source& source, int reach, const Ready& ready) const {
    const Grid& grid = loops_.grid;
    const Range layers{loops_.tile.layers.begin - reach, loops_.tile.layers.end + reach};
    const int start = grid.walls ? larger(layers.begin - 2 * lag, -lag) : layers.begin - 2 * lag;
    for (Range band{start, start + loops_.band()}; band.begin < layers.end;
         band = {band.end, band.end + loops_.band()}) {
      const int layer = band.begin + loops_.layer_in_band();
      if (layer < layers.end && !grid.beyond_wall(layer + lag)) load(layer + lag, reach + lag, source);
      if (lag > 0) loops_.worker.barrier();
      if (layers.contains(layer) && !grid.beyond_wall(layer)) complete(layer, reach);
      // One ghost layer at a wall is enough.
      if (grid.walls && layer == 0 && layers.begin < 0) mirror(0, -1);
      if (grid.walls && band.contains(grid.layers) && grid.layers < layers.end) {
        loops_.worker.barrier();
        if (layer == grid.layers) mirror(layer - 1, layer);
      }
      loops_.worker.barrier();
      ready(layer);
      loops_.worker.barrier();
    }
  }

  MCMHD_INLINE const TileLoops<Dim, Real>& loops() const { return loops_; }
  MCMHD_INLINE auto operator[](int layer) const { return ring_[layer]; }
  /// The layer as the numbers that the scheme's formulas take.
  MCMHD_INLINE auto view(int layer) const { return model_.view(ring_[layer], layer); }

 private:
  using F = Field<Dim>;
  static constexpr int lag = Model::lag;

  MCMHD_INLINE static bool is_final_when_loaded(int field) {
    return field == F::rho || (field >= F::B && field < F::u);
  }

  template <class Layer, class Wanted>
  MCMHD_INLINE void wrap(const Layer& layer, int reach, const Wanted& wanted) const {
    loops_.wrap(layer, reach, second_order_ && reach >= halo, wanted);
  }

  template <class Source>
  MCMHD_ONE_COPY void load(int layer, int reach, const Source& shared_source) const {
    const Source source = shared_source;
    const Model model = model_;
    const Grid grid = loops_.grid;
    const Tile tile = loops_.tile;
    const auto to = ring_[layer];
    const int from = Grid::wrapped(layer, grid.layers), width = tile.x.size();
    const Range all = loops_.lines_within(reach),
                own = tile.layers.contains(layer) ? loops_.lines_within(0) : Range{all.end, all.end};
    const auto row_of = [&](int field, int line) {
      return grid.offset(field, from, Dim == 2 ? 0 : Grid::wrapped(tile.lines.begin + line, grid.lines), 0);
    };
    const auto copy_cell = [&](int line, Lanes<1> x) MCMHD_INLINED {
      const auto column = static_cast<int>(x.first);
      const bool owned = !on_cpu && own.contains(line) && Range{0, width}.contains(column);
      const Lanes<1> first{unhoisted(row_of(0, line) + Grid::wrapped(tile.x.begin + column, grid.width))};
      const Index step = unhoisted(grid.width);
      Array<decltype(model.read(source, 0, first, owned)), F::unknowns> loaded;
      MCMHD_UNROLL
      for (int field = 0; field < F::unknowns; ++field)
        loaded[field] = model.read(source, field, first + field * step, owned);
      MCMHD_UNROLL
      for (int field = 0; field < F::unknowns; ++field) to.set(field, line, x, model.entry(field, loaded[field]));
      if (!owned) return;
      MCMHD_UNROLL
      for (int field = 0; field < F::unknowns; ++field) model.keep(source, first + field * step, loaded[field]);
    };
    if constexpr (!on_cpu) {
      loops_.within(reach, copy_cell);
    } else {
      // Field by field, each vector is read in the order of its addresses, which the prefetcher follows best.
      const auto copy_lines = [&](Range lines, auto owned) {
        for (int line = lines.begin; line < lines.end; ++line) {
          MCMHD_UNROLL
          for (int field = 0; field < F::unknowns; ++field) {
            const Index row = row_of(field, line) + tile.x.begin;
            loops_.over({line, line + 1}, {0, width}, [&](int, auto x) {
              const auto loaded = model.read(source, field, x + row, decltype(owned)::value);
              if (decltype(owned)::value) model.keep(source, x + row, loaded);
              to.set(field, line, x, model.entry(field, loaded));
            });
          }
        }
      };
      copy_lines(own, std::true_type{});
      for (int side = 0; side < Dim - 1; ++side)
        copy_lines(side == 0 ? Range{all.begin, own.begin} : Range{own.end, all.end}, std::false_type{});
      for (int line = all.begin; line < all.end && !loops_.spans_mesh; ++line) {
        for (int k = -reach; k < reach; ++k) copy_cell(line, Lanes<1>{k < 0 ? k : width + k});
      }
      wrap(to, reach, [](int field) { return is_final_when_loaded(field); });
    }
  }

  MCMHD_ONE_COPY void complete(int layer, int reach) const {
    const Model model = model_;
    const auto inside = [&](int k) { return ring_[loops_.grid.beyond_wall(k) ? layer : k]; };
    const ThreeLayers<decltype(inside(0))> layers{inside(layer - lag), inside(layer), inside(layer + lag)};
    loops_.within(reach, [&](int line, auto x) { model.derive(stencil_at<Dim>(layers, line, x), layer, line); });
    wrap(layers.here, reach, [](int field) { return !is_final_when_loaded(field); });
    model.completed(loops_, layers.here, layer);
  }

  MCMHD_ONE_COPY void mirror(int inside, int ghost) const {
    const auto from = ring_[inside], to = ring_[ghost];
    const auto wall_B = model_.wall_B(ghost < 0 ? 0 : 1);
    loops_.within(halo, [&](int line, auto x) {
      MCMHD_UNROLL
      for (int field = 0; field < F::primitives; ++field)
        to.set(field, line, x, ghost_value<Dim>(field, from(field, line, x), wall_B));
    });
    wrap(to, halo, [](int) { return true; });
    model_.completed(loops_, to, ghost);
  }

  TileLoops<Dim, Real> loops_;
  const Model& model_;
  Ring<Dim, Real, F::primitives> ring_;
  bool second_order_;
};

}  // namespace mcmhd
