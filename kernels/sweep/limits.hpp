// The second-order scheme's limits of one sample: found before a step, and read by its sweeps.
#pragma once

#include "kernels/scheme/second_order.hpp"
#include "kernels/sweep/padded_fields.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// Each limit in single precision, and then what rounding left out of each. A residual adds that back, or the rounding
/// would drown a small wave.
template <class G>
using Limits = PaddedFields<G, 2 * Limit::count>;

/// One layer of them, in the precision of a sweep. The diffusion is stored in the Jacobian's unit of speed, and only a
/// residual is in the case's own.
template <class G, class Real>
struct LimitLayer {
  typename Limits<G>::Layer stored;
  Real speed_unit;

  MCMHD_INLINE LimitLayer from_line(int line) const { return {stored.from_line(line), speed_unit}; }

  template <int N>
  MCMHD_INLINE Pack<Real, N> operator()(int limit, int line, Lanes<N> x) const {
    const auto part = [&](int number) { return x.template as<Real>(x.load(stored.row(number, line))); };
    if (std::is_same_v<Real, float>) return part(limit);
    return (limit == Limit::diffusion ? speed_unit : 1) * (part(limit) + part(Limit::count + limit));
  }
};

template <class G, class Real>
struct ScaledLimits {
  Limits<G> stored;
  Real speed_unit;

  MCMHD_INLINE LimitLayer<G, Real> operator[](int layer) const { return {stored[layer], speed_unit}; }
};

/// The k-th of the five cells about one. By a boundary they lie to one side, and a gap of fewer has no roughness.
MCMHD_INLINE int one_of_five(const Grid& grid, int axis, int cell, int k) {
  const int count = grid.cells_along(axis);
  if (!grid.closed(axis)) return Grid::wrapped(cell + k - 2, count);
  return count < 5 ? cell : clamped(cell, 2, count - 3) + k - 2;
}

template <int N>
MCMHD_INLINE Pack<double, N> load_gathered(const Array<int, N>& places, const double* row) {
  Array<double, N> values;
  MCMHD_UNROLL
  for (int lane = 0; lane < N; ++lane) values[lane] = row[places[lane]];
  return with_bits_of<Pack<double, N>>(values);
}

/// A cell at an outflow has no slopes, so just its momentum leaves, which the monitor counts.
MCMHD_INLINE bool is_at_outflow(const Grid& grid, int axis, int cell) {
  return (cell == 0 && grid.end(axis, 0).type == Boundary::outflow) ||
         (cell == grid.cells_along(axis) - 1 && grid.end(axis, 1).type == Boundary::outflow);
}

template <class G>
MCMHD_ONE_COPY void find_limits(const TileLoops<G, double>& loops, const double* state, PressureLaw gas,
                                double fastest_diffusion, double speed_unit, const Limits<G>& limits) {
  const Grid grid = loops.grid;
  const Tile tile = loops.tile;
  const double over_speed = 1 / speed_unit;
  const Tile cells = Limits<G>::cells_to_write(grid, tile, 1);
  const Index width = grid.width;
  const Range lines = G::axes == 2 ? Range{0, 1} : cells.lines;
  loops.for_each_layer(cells.layers, [&](int layer) MCMHD_INLINED {
    constexpr int last = G::axes - 1;
    const int centre = grid.image(last, layer);
    Array<Index, 5> across;
    MCMHD_UNROLL
    for (int k = 0; k < 5; ++k) across[k] = grid.offset(0, one_of_five(grid, last, centre, k), 0, 0);
    const Index own = grid.offset(0, centre, 0, 0);
    const auto to = limits[layer];
    loops.over(lines, {0, tile.x.size()}, [&](int line, auto x) MCMHD_INLINED {
      const int own_line = G::axes == 2 ? 0 : grid.image(1, tile.lines.begin + line);
      const double* base = state + grid.offset(0, 0, own_line, 0);
      const auto column = x + tile.x.begin;
      const bool inner = on_cpu && column.first >= 2 && column.first + column.count + 2 <= width;
      const auto find = [&](auto is_inner) MCMHD_INLINED {
        [[maybe_unused]] Array<Array<int, decltype(column)::count>, 5> places;
        MCMHD_UNROLL
        for (int k = 0; k < 5; ++k) {
          for (int lane = 0; lane < column.count && !decltype(is_inner)::value; ++lane)
            places[k][lane] = one_of_five(grid, 0, static_cast<int>(column.first) + lane, k);
        }
        const auto along = [&](int field, int axis, int k) MCMHD_INLINED {
          const double* row = base + field * width;
          if (axis == 0)
            return decltype(is_inner)::value ? (column + (k - 2)).load(row + own) : load_gathered(places[k], row + own);
          if (axis == last) return column.load(row + across[k]);
          return column.load(state + grid.offset(field, centre, one_of_five(grid, 1, own_line, k), 0));
        };
        return limits_of<G>([&](int field) { return column.load(base + field * width + own); }, along, gas,
                            fastest_diffusion);
      };
      auto found = inner ? find(std::true_type{}) : find(std::false_type{});
      if (is_at_outflow(grid, last, centre) || (G::axes == 3 && is_at_outflow(grid, 1, own_line)))
        found[Limit::slope] = x.all(0.0);
      MCMHD_UNROLL
      for (int limit = 0; limit < Limit::count; ++limit) {
        const auto value = limit == Limit::diffusion ? over_speed * found[limit] : found[limit];
        x.store(to.row(limit, line), value);
        x.store(to.row(Limit::count + limit, line), value - x.template as<double>(x.template as<float>(value)));
      }
    });
  });
  loops.worker.barrier();
  // The tile at each end of a row writes the ghost there, or on a periodic axis at the other end.
  loops.for_each_layer(cells.layers, [&](int layer) MCMHD_INLINED {
    loops.over(lines, {0, 1}, [&](int line, auto) MCMHD_INLINED {
      for (int limit = 0; limit < Limits<G>::count; ++limit) {
        float* row = limits[layer].row(limit, line) - tile.x.begin;
        const auto give_ghost = [&](int cell, Index own_ghost, Index other_ghost) {
          if (limit % Limit::count == Limit::slope && is_at_outflow(grid, 0, cell)) row[cell] = 0;
          row[grid.closed(0) ? own_ghost : other_ghost] = row[cell];
        };
        if (tile.x.begin == 0) give_ghost(0, -1, width);
        if (tile.x.end == width) give_ghost(grid.width - 1, width, -1);
      }
    });
  });
}

}  // namespace mcmhd
