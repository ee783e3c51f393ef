// The first half of a sweep: reads a vector layer by layer, and keeps the last few layers' primitives in scratch.
#pragma once

#include "kernels/base/variant.hpp"
#include "kernels/scheme/ghosts.hpp"
#include "kernels/sweep/rings.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// The model reads the entries i of the vector from a source, as kernels/solver/system.hpp describes, and turns them
/// into primitives: see kernels/sweep/state_model.hpp. For that it may read rho, E and B from `Model::lag` cells
/// around, and so runs that many layers behind the loading.
template <class Eq, class Model>
class Primitives {
 public:
  using Real = typename Model::Real;

  MCMHD_INLINE Primitives(const TileLoops<Eq, Real>& loops, const Model& model, const ScratchLayout& layout)
      : loops_(loops), model_(model), ring_(loops, layout.primitives) {}

  /// Every thread calls ready(layer) for its layer of each chunk, when that and those below it are complete, as far as
  /// they lie within `reach` of the tile. The first and the last chunk may have layers beyond that.
  template <class Source, class Ready>
  MCMHD_INLINE void walk(const Source& source, int reach, const Ready& ready) const {
    const Grid& grid = loops_.grid;
    const int ahead = lag * loops_.layer_step(), around = reach * loops_.layer_step();
    const bool closed = loops_.has_end_layers();
    const Range layers{loops_.tile.layers.begin - around, loops_.tile.layers.end + around};
    const int start = closed ? larger(layers.begin - 2 * ahead, -ahead) : layers.begin - 2 * ahead;
    // The layers whose threads set the ghosts. An outflow's need two cells.
    const int never = start - 1, mirrors_below = closed && layers.begin < 0 ? smaller(1, grid.layers - 1) : never,
              mirrors_above = closed && grid.layers < layers.end ? grid.layers : never;
    for (Range chunk{start, start + loops_.chunk()}; chunk.begin < layers.end;
         chunk = {chunk.end, chunk.end + loops_.chunk()}) {
      const int layer = chunk.begin + loops_.layer_in_chunk();
      if (layer < layers.end && !loops_.beyond_end(layer + ahead))
        visit_kind(source, [&](const auto& own) MCMHD_INLINED { load(layer + ahead, reach + lag, own); });
      if (lag > 0) loops_.worker.barrier();
      const bool inside = layers.contains(layer) && !loops_.beyond_end(layer);
      if (inside) derive(layer, reach);
      // One ghost cell at a boundary is enough.
      if (reach > 0 && loops_.has_ends_in_layers()) {
        loops_.worker.barrier();
        if (inside) mirror_within_layer(layer);
        loops_.worker.barrier();
      }
      if (inside) hand_to_model(layer);
      if (chunk.contains(mirrors_below) || chunk.contains(mirrors_above)) {
        loops_.worker.barrier();
        MCMHD_KEEP_ROLLED
        for (int upper = 0; upper < 2; ++upper) {
          if (layer == (upper == 0 ? mirrors_below : mirrors_above)) mirror_layer(per_thread(upper));
        }
      }
      loops_.worker.barrier();
      ready(layer);
      loops_.worker.barrier();
    }
  }

  MCMHD_INLINE const TileLoops<Eq, Real>& loops() const { return loops_; }
  MCMHD_INLINE const Model& model() const { return model_; }
  MCMHD_INLINE auto operator[](int layer) const { return ring_[layer]; }
  /// The layer as the numbers that the scheme's formulas take.
  MCMHD_INLINE auto view(int layer) const { return model_.view(ring_[layer], layer); }

 private:
  static constexpr int lag = Model::lag;

  MCMHD_INLINE static bool is_final_when_loaded(int field) {
    return field < Eq::unknowns && Eq::role(field) != Role::momentum;
  }

  template <class Layer, class Wanted>
  MCMHD_INLINE void wrap(const Layer& layer, int reach, const Wanted& wanted) const {
    loops_.wrap(layer, reach, loops_.order > 1 && reach > 1, wanted);
  }

  template <class Source>
  MCMHD_ONE_COPY void load(int layer, int reach, const Source& shared_source) const {
    const Source source = shared_source;
    const Model model = model_;
    const Grid grid = loops_.grid;
    const Tile tile = loops_.tile;
    const auto to = ring_[layer];
    const int from = loops_.image(Eq::axes - 1, layer), width = tile.x.size();
    const Range all = loops_.lines_within(reach),
                own = tile.layers.contains(layer) ? loops_.lines_within(0) : Range{all.end, all.end};
    const auto pencil_of = [&](int field, int line) {
      return grid.offset(field, from, Eq::axes == 2 ? 0 : loops_.image(1, tile.lines.begin + line), 0);
    };
    const auto copy_cell = [&](int line, Lanes<1> x) MCMHD_INLINED {
      const auto column = static_cast<int>(x.first);
      const bool owned = !on_cpu && own.contains(line) && Range{0, width}.contains(column);
      const Lanes<1> first{unhoisted(pencil_of(0, line) + loops_.image(0, tile.x.begin + column))};
      const Index step = unhoisted(grid.width);
      Array<decltype(model.read(source, 0, first, owned)), Eq::unknowns> loaded;
      MCMHD_UNROLL
      for (int field = 0; field < Eq::unknowns; ++field)
        loaded[field] = model.read(source, field, first + field * step, owned);
      MCMHD_UNROLL
      for (int field = 0; field < Eq::unknowns; ++field) to.set(field, line, x, model.entry(field, loaded[field]));
      if (!owned) return;
      MCMHD_UNROLL
      for (int field = 0; field < Eq::unknowns; ++field) model.keep(source, first + field * step, loaded[field]);
    };
    if constexpr (!on_cpu) {
      loops_.within(reach, copy_cell);
    } else {
      // Field by field, each vector is read in the order of its addresses, which the prefetcher follows best.
      const auto copy_lines = [&](Range lines, auto owned) {
        for (int line = lines.begin; line < lines.end; ++line) {
          MCMHD_UNROLL
          for (int field = 0; field < Eq::unknowns; ++field) {
            const Index pencil = pencil_of(field, line) + tile.x.begin;
            loops_.over({line, line + 1}, {0, width}, [&](int, auto x) {
              const auto loaded = model.read(source, field, x + pencil, decltype(owned)::value);
              if (decltype(owned)::value) model.keep(source, x + pencil, loaded);
              to.set(field, line, x, model.entry(field, loaded));
            });
          }
        }
      };
      copy_lines(own, std::true_type{});
      for (int side = 0; side < Eq::axes - 1; ++side)
        copy_lines(side == 0 ? Range{all.begin, own.begin} : Range{own.end, all.end}, std::false_type{});
      for (int line = all.begin; line < all.end && !loops_.spans_mesh; ++line) {
        for (int k = -reach; k < reach; ++k) copy_cell(line, Lanes<1>{k < 0 ? k : width + k});
      }
      wrap(to, reach, [](int field) { return is_final_when_loaded(field); });
    }
  }

  MCMHD_ONE_COPY void derive(int layer, int reach) const {
    const Model model = model_;
    const auto layers = window_of<lag>([&](int k) { return ring_[loops_.beyond_end(layer + k) ? layer : layer + k]; });
    loops_.within(reach, [&](int line, auto x) { model.derive(stencil_at<Eq>(layers, line, x), layer, line); });
    wrap(layers[0], reach, [](int field) { return !is_final_when_loaded(field); });
  }

  MCMHD_INLINE void hand_to_model(int layer) const { model_.completed(loops_, ring_[layer], layer); }

  MCMHD_ONE_COPY void mirror_within_layer(int layer) const {
    const auto values = ring_[layer];
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < 2 * (Eq::axes - 1); ++k) {
      const int axis = k / 2, upper = k % 2, side = 2 * upper - 1;
      if (!loops_.own_grid().closed(axis)) continue;
      const int cells = loops_.own_grid().cells_along(axis), reach = loops_.halo() - 1;
      loops_.at_position(axis, upper * (cells - 1), reach, reach, [&](int line, auto xs) MCMHD_INLINED {
        model_.with_given_values(loops_, axis, upper, layer, line, xs, [&](auto x, const auto& given) MCMHD_INLINED {
          const auto outward = [&](int by) MCMHD_INLINED {
            return cell_in(values, line + (axis == 0 ? 0 : side * by), x + (axis == 0 ? side * by : 0));
          };
          set_ghost(outward(1), outward(0), outward(cells > 1 ? -1 : 0), axis, upper, given);
        });
      });
    }
  }

  template <class CellOfLayer>
  MCMHD_INLINE void set_ghost(const CellOfLayer& ghost, const CellOfLayer& own, const CellOfLayer& further, int axis,
                              int upper, const BoundaryValues<Real>& given) const {
    const Boundary end = loops_.own_grid().end(axis, upper);
    MCMHD_UNROLL
    for (int field = 0; field < Eq::primitives; ++field)
      ghost.set(field, ghost_value<Eq>(
                           field, own(field), [&]() MCMHD_INLINED { return further(field); }, axis, end, given));
  }

  MCMHD_ONE_COPY void mirror_layer(int upper) const {
    constexpr int axis = Eq::axes - 1;
    const int layers = per_thread(loops_.grid.layers), inside = upper * (layers - 1), ghost = inside + 2 * upper - 1;
    const auto from = ring_[inside], to = ring_[ghost], further = ring_[layers > 1 ? 2 * inside - ghost : inside];
    loops_.within(loops_.halo(), [&](int line, auto xs) {
      model_.with_given_values(loops_, axis, upper, inside, line, xs, [&](auto x, const auto& given) MCMHD_INLINED {
        set_ghost(cell_in(to, line, x), cell_in(from, line, x), cell_in(further, line, x), axis, upper, given);
      });
    });
    wrap(to, loops_.halo(), [](int) { return true; });
    hand_to_model(ghost);
  }

  TileLoops<Eq, Real> loops_;
  const Model& model_;
  Ring<Eq, Real, Eq::primitives> ring_;
};

}  // namespace mcmhd
