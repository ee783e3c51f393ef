// The dissipation coefficients of one sample at orders 2 and 4: found before a step, and read by its sweeps.
#pragma once

#include "kernels/scheme/sensors.hpp"
#include "kernels/sweep/padded_fields.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// Each coefficient in single precision, and then what rounding left out of each. A residual adds that back, or the
/// rounding would drown a small wave.
template <class Eq>
using DissipationFields = PaddedFields<Eq, 2 * Dissipation::count>;

/// One layer of the dissipation coefficients, in the precision of a sweep.
template <class Eq, class Real>
struct DissipationLayer {
  typename DissipationFields<Eq>::Layer stored;

  MCMHD_INLINE DissipationLayer from_line(int line) const { return {stored.from_line(line)}; }

  template <int N>
  MCMHD_INLINE Pack<Real, N> operator()(int coefficient, int line, Lanes<N> x) const {
    const auto part = [&](int number) { return x.template as<Real>(x.load(stored.pencil(number, line))); };
    return std::is_same_v<Real, float> ? part(coefficient) : part(coefficient) + part(Dissipation::count + coefficient);
  }
};

/// A cell at an outflow has the fluxes of the first order, so that what lies downstream does not change what enters.
MCMHD_INLINE bool is_at_outflow(const Grid& grid, int axis, int cell) {
  return (cell == 0 && grid.end(axis, 0).type == Boundary::outflow) ||
         (cell == grid.cells_along(axis) - 1 && grid.end(axis, 1).type == Boundary::outflow);
}

/// Gives the coefficients their ghosts along x. The tile that has a ghost's image writes that ghost.
template <class Eq>
MCMHD_INLINE void fill_dissipation_ghosts_along_x(const TileLoops<Eq, double>& loops, const Tile& cells,
                                                  const DissipationFields<Eq>& dissipation) {
  const Grid& grid = per_thread(loops.grid);
  const Range own = loops.tile.x;
  const int reach = term_reach(grid, loops.order);
  loops.for_each_layer(cells.layers, [&](int layer) MCMHD_INLINED {
    loops.on_pencils(cells.lines, {0, 1}, [&](int line, Range /*xs*/) MCMHD_INLINED {
      MCMHD_KEEP_ROLLED
      for (int k = -reach; k < reach; ++k) {
        const int ghost = k < 0 ? k : grid.width + k, image = grid.image(0, ghost);
        if (!own.contains(image)) continue;
        const auto pencil = [&](int coefficient) { return dissipation[layer].pencil(coefficient, line) - own.begin; };
        MCMHD_KEEP_ROLLED
        for (int coefficient = 0; coefficient < DissipationFields<Eq>::count; ++coefficient)
          pencil(coefficient)[ghost] = pencil(coefficient)[image];
      }
    });
  });
}

/// Finds the dissipation along one pencil of a tile.
template <class Eq>
class PencilDissipation {
 public:
  /// `first` is the pencil's cell at the tile's x = 0.
  MCMHD_INLINE PencilDissipation(const Grid& grid, const Cell& first, const double* state, const Sensors& sensors,
                                 bool fallen_back, typename DissipationFields<Eq>::Layer to)
      : grid_(grid),
        first_(first),
        state_(state + grid.offset(0, first.layer, first.line, first.x)),
        sensors_(sensors),
        to_(to),
        fallen_back_(fallen_back),
        at_outflow_(is_at_outflow(grid, Eq::axes - 1, first.layer) ||
                    (Eq::axes == 3 && is_at_outflow(grid, 1, first.line))) {}

  MCMHD_INLINE void find(Range xs) const {
    constexpr int half = sensor_width / 2, lanes = native_lanes<double>;
    if constexpr (on_cpu) {
      Array<Offsets, Eq::axes> kept;
      for (int axis = 0; axis < Eq::axes; ++axis) kept[axis] = offsets_along(axis, half - first_.x);
      const auto offsets = [&](int axis) -> const Offsets& { return kept[axis]; };
      // The cells of a pack share their offsets, so it keeps clear of the ends. The last one overlaps the one before.
      Range packed{larger(xs.begin, half - first_.x), smaller(xs.end, grid_.width - half - first_.x)};
      if (packed.size() < lanes) packed = {};
      for (int x = packed.begin; x < packed.end; x += lanes)
        find_in(Lanes<lanes>{smaller(x, packed.end - lanes)}, offsets);
      for (int x = xs.begin; x < xs.end; ++x) {
        if (packed.contains(x)) continue;
        kept[0] = offsets_along(0, x);
        find_in(Lanes<1>{x}, offsets);
      }
    } else {
      find_in(Lanes<1>{xs.begin}, [&](int axis) { return offsets_along(axis, xs.begin); });
    }
  }

 private:
  /// The offsets from a cell to the cells that its sensors look at.
  using Offsets = Array<Index, sensor_width>;

  MCMHD_INLINE Offsets offsets_along(int axis, int x) const {
    const int cell = axis == 0 ? first_.x + x : axis == Eq::axes - 1 ? first_.layer : first_.line;
    const Index step = axis == 0 ? 1 : Index{Eq::unknowns} * grid_.width * (axis == Eq::axes - 1 ? grid_.lines : 1);
    Offsets offsets;
    MCMHD_UNROLL
    for (int k = 0; k < sensor_width; ++k) offsets[k] = (sensor_cell(grid_, axis, cell, k) - cell) * step;
    return offsets;
  }

  template <int N, class OffsetsAlong>
  MCMHD_ONE_COPY void find_in(Lanes<N> x, const OffsetsAlong& offsets_along_axis) const {
    const auto value = [x, state = state_, width = Index{grid_.width}](int field, Index offset = 0)
                           MCMHD_INLINED { return x.load(state + field * width + offset); };
    auto found = sensors_.dissipation<Eq>(value, [&](int axis) MCMHD_INLINED {
      return [value, offsets = offsets_along_axis(axis)](int field, int k)
                 MCMHD_INLINED { return value(field, offsets[k]); };
    });
    // Order 2 falls back to the paper's scheme. Order 4 keeps its wide stencils, and needs its sensors with those.
    const bool is_papers_scheme = fallen_back_ && sensors_.order == 2;
    if (is_papers_scheme) found = {};
    if (is_papers_scheme || at_outflow_ || is_at_outflow(grid_, 0, first_.x + static_cast<int>(x.first)))
      found[Dissipation::shock] = x.all(1.0);
    MCMHD_UNROLL
    for (int coefficient = 0; coefficient < Dissipation::count; ++coefficient) {
      x.store(to_.pencil(coefficient, 0), found[coefficient]);
      x.store(to_.pencil(Dissipation::count + coefficient, 0),
              found[coefficient] - x.template as<double>(x.template as<float>(found[coefficient])));
    }
  }

  const Grid& grid_;
  Cell first_;
  const double* state_;
  const Sensors& sensors_;
  typename DissipationFields<Eq>::Layer to_;
  bool fallen_back_, at_outflow_;
};

template <class Eq>
MCMHD_ONE_COPY void find_dissipation(const TileLoops<Eq, double>& loops, const double* state, const Sensors& sensors,
                                     bool fallen_back, const DissipationFields<Eq>& dissipation) {
  const Grid& grid = per_thread(loops.grid);
  const Tile tile = loops.tile;
  const Tile cells = DissipationFields<Eq>::cells_to_write(grid, tile, term_reach(grid, loops.order));
  loops.for_each_layer(cells.layers, [&](int layer) MCMHD_INLINED {
    loops.on_pencils(cells.lines, {0, tile.x.size()}, [&](int line, Range xs) MCMHD_INLINED {
      const Cell first{grid.image(Eq::axes - 1, layer), Eq::axes == 2 ? 0 : grid.image(1, tile.lines.begin + line),
                       tile.x.begin};
      PencilDissipation<Eq>(grid, first, state, sensors, fallen_back, dissipation[layer].from_line(line)).find(xs);
    });
  });
  loops.worker.barrier();
  fill_dissipation_ghosts_along_x(loops, cells, dissipation);
}

}  // namespace mcmhd
