// The first half of a sweep: reads a vector layer by layer, and keeps the last few layers' primitives in scratch.
#pragma once

#include "kernels/sweep/rings.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// The model reads the entries i of the vector from a source. Each is asked for with `owned` true exactly once, and a
/// source may then store what it computed, though not where any tile reads.
///
/// The model turns what was loaded into primitives: see kernels/sweep/state_model.hpp. For that it may read rho and B
/// from `Model::lag` cells around, and so runs that many layers behind the loading.
template <int Dim, class Model>
class Primitives {
 public:
  using Real = typename Model::Real;

  MCMHD_INLINE Primitives(const TileLoops<Dim, Real>& loops, const Model& model, Real* scratch)
      : loops_(loops), model_(model), ring_(scratch, loops.tile.lines.size(), loops.second_order) {}

  /// Calls ready(layer) for each layer within `reach` of the tile, when it and the two below it are complete.
  template <class Source, class Ready>
  MCMHD_INLINE void walk(const Source& source, int reach, const Ready& ready) const {
    const Grid& grid = loops_.grid;
    const Range layers{loops_.tile.layers.begin - reach, loops_.tile.layers.end + reach};
    for (int layer = layers.begin - 2 * lag; layer < layers.end; ++layer) {
      if (!grid.beyond_wall(layer + lag)) load(layer + lag, reach + lag, source);
      if (layer < layers.begin) continue;
      if (!grid.beyond_wall(layer)) complete(layer, reach);
      // One ghost layer at a wall is enough.
      if (grid.walls && layer == 0 && layers.begin < 0) mirror(0, -1);
      if (grid.walls && layer == grid.layers) mirror(layer - 1, layer);
      ready(layer);
    }
  }

  MCMHD_INLINE auto operator[](int layer) const { return ring_[layer]; }
  /// The layer as the numbers that the scheme's formulas take.
  MCMHD_INLINE auto view(int layer) const { return model_.view(ring_[layer], layer); }
  MCMHD_INLINE Real* end() const { return ring_.end(); }

 private:
  using F = Field<Dim>;
  static constexpr int lag = Model::lag;

  MCMHD_INLINE static bool is_final_when_loaded(int field) {
    return field == F::rho || (field >= F::B && field < F::u);
  }

  template <class Source>
  MCMHD_ONE_COPY void load(int layer, int reach, const Source& shared_source) const {
    const Source source = shared_source;
    const Model model = model_;
    const Grid grid = loops_.grid;
    const Tile tile = loops_.tile;
    const auto to = ring_[layer];
    const int from = Grid::wrapped(layer, grid.layers), width = tile.x.size();
    const auto copy = [&](int field, int line, auto x, auto from_x, bool owned) {
      const Index row = grid.offset(field, from, Dim == 2 ? 0 : Grid::wrapped(tile.lines.begin + line, grid.lines), 0);
      x.store(to.row(field, line), model.read(source, field, from_x + row, owned));
    };
    // Field by field, each vector is read in the order of its addresses, which a CPU's prefetcher follows best.
    const auto copy_lines = [&](Range lines, auto owned) {
      const int together = on_cpu ? 1 : lines.size();
      for (int first = lines.begin; first < lines.end; first += together) {
        MCMHD_UNROLL
        for (int field = 0; field < F::unknowns; ++field) {
          loops_.worker.template for_each_cell<native_lanes<Real>>(
              {first, first + together}, {0, width},
              [&](int line, auto x) { copy(field, line, x, x + tile.x.begin, decltype(owned)::value); });
        }
      }
    };

    const Range all = loops_.lines_within(reach),
                own = tile.layers.contains(layer) ? loops_.lines_within(0) : Range{all.end, all.end};
    copy_lines(own, std::true_type{});
    for (int side = 0; side < Dim - 1; ++side) {
      copy_lines(side == 0 ? Range{all.begin, own.begin} : Range{own.end, all.end}, std::false_type{});
    }
    loops_.worker.for_each(loops_.spans_mesh ? 0 : all.size() * 2 * reach, [&](int i) {
      const int line = Dim == 2 ? 0 : i / (2 * reach), column = i - line * 2 * reach;
      const int x = column - reach + (column < reach ? 0 : width);
      const Lanes<1> from_x{Grid::wrapped(tile.x.begin + x, grid.width)};
      MCMHD_UNROLL
      for (int field = 0; field < F::unknowns; ++field) copy(field, all.begin + line, Lanes<1>{x}, from_x, false);
    });
    loops_.worker.barrier();
    loops_.wrap(to, reach, [](int field) { return is_final_when_loaded(field); });
  }

  MCMHD_ONE_COPY void complete(int layer, int reach) const {
    const Model model = model_;
    const auto inside = [&](int k) { return ring_[loops_.grid.beyond_wall(k) ? layer : k]; };
    const ThreeLayers<decltype(inside(0))> layers{inside(layer - lag), inside(layer), inside(layer + lag)};
    loops_.within(reach, [&](int line, auto x) { model.derive(stencil_at<Dim>(layers, line, x), layer, line); });
    loops_.wrap(layers.here, reach, [](int field) { return !is_final_when_loaded(field); });
    model.completed(loops_.worker, layers.here, layer);
  }

  MCMHD_ONE_COPY void mirror(int inside, int ghost) const {
    const auto from = ring_[inside], to = ring_[ghost];
    const auto wall_B = model_.wall_B(ghost < 0 ? 0 : 1);
    loops_.within(halo, [&](int line, auto x) {
      MCMHD_UNROLL
      for (int field = 0; field < F::primitives; ++field) {
        x.store(to.row(field, line), ghost_value<Dim>(field, from(field, line, x), wall_B));
      }
    });
    loops_.wrap(to, halo, [](int) { return true; });
    model_.completed(loops_.worker, to, ghost);
  }

  const TileLoops<Dim, Real>& loops_;
  Model model_;
  Ring<Dim, Real, F::primitives, 3 + lag, halo + lag> ring_;
};

}  // namespace mcmhd
