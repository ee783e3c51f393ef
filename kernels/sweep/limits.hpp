// The second-order scheme's limits of one sample: found before a step, and read by its sweeps.
#pragma once

#include "kernels/scheme/second_order.hpp"
#include "kernels/sweep/padded_fields.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// Each limit in single precision, and then what rounding left out of each. A residual adds that back, or the rounding
/// would drown a small wave.
template <int Dim>
using Limits = PaddedFields<Dim, 2 * Limit::count>;

/// One layer of them, in the precision of a sweep. The diffusion is stored in the Jacobian's unit of speed, and only a
/// residual is in the case's own.
template <int Dim, class Real>
struct LimitLayer {
  typename Limits<Dim>::Layer stored;
  Real speed_unit;

  MCMHD_INLINE LimitLayer from_line(int line) const { return {stored.from_line(line), speed_unit}; }

  template <int N>
  MCMHD_INLINE Pack<Real, N> operator()(int limit, int line, Lanes<N> x) const {
    const auto part = [&](int number) { return x.template as<Real>(x.load(stored.row(number, line))); };
    if (std::is_same_v<Real, float>) return part(limit);
    return (limit == Limit::diffusion ? speed_unit : 1) * (part(limit) + part(Limit::count + limit));
  }
};

template <int N>
MCMHD_INLINE Pack<double, N> load_wrapped(Lanes<N> x, const double* row, int width) {
  if constexpr (N == 1) {
    return row[Grid::wrapped(static_cast<int>(x.first), width)];
  } else {
    // A row that holds a pack is wide enough for one turn.
    Pack<double, N> pack{};
    MCMHD_UNROLL
    for (int lane = 0; lane < N; ++lane) {
      const Index at = x.first + lane;
      pack[lane] = row[at + (at < 0 ? width : at >= width ? -width : 0)];
    }
    return pack;
  }
}

template <int Dim>
MCMHD_ONE_COPY void find_limits(const TileLoops<Dim, double>& loops, const double* state, PressureLaw gas,
                                double fastest_diffusion, double speed_unit, const Limits<Dim>& limits) {
  const Grid grid = loops.grid;
  const Tile tile = loops.tile;
  const double over_speed = 1 / speed_unit;
  const Tile cells = Limits<Dim>::cells_to_write(grid, tile, 1);
  const Index width = grid.width;
  const Range lines = Dim == 2 ? Range{0, 1} : cells.lines;
  loops.for_each_layer(cells.layers, [&](int layer) MCMHD_INLINED {
    const int centre = grid.image_of_layer(layer);
    // By a wall the five cells lie to one side. A gap of fewer has no roughness across it.
    const int middle = grid.walls ? clamped(centre, 2, grid.layers - 3) : centre;
    Array<Index, 5> across;
    MCMHD_UNROLL
    for (int k = 0; k < 5; ++k)
      across[k] =
          grid.offset(0, grid.walls && grid.layers < 5 ? centre : Grid::wrapped(middle + k - 2, grid.layers), 0, 0);
    const Index own = grid.offset(0, centre, 0, 0);
    const auto to = limits[layer];
    loops.over(lines, {0, tile.x.size()}, [&](int line, auto x) MCMHD_INLINED {
      const int own_line = Dim == 2 ? 0 : Grid::wrapped(tile.lines.begin + line, grid.lines);
      const double* base = state + grid.offset(0, 0, own_line, 0);
      const auto column = x + tile.x.begin;
      const bool inner = on_cpu && column.first >= 2 && column.first + column.count + 2 <= width;
      const auto find = [&](auto is_inner) MCMHD_INLINED {
        const auto along = [&](int field, int axis, int k) MCMHD_INLINED {
          const double* row = base + field * width;
          if (axis == 0)
            return decltype(is_inner)::value || k == 2 ? (column + (k - 2)).load(row + own)
                                                       : load_wrapped(column + (k - 2), row + own, grid.width);
          if (axis == Dim - 1) return column.load(row + across[k]);
          return column.load(state + grid.offset(field, centre, Grid::wrapped(own_line + k - 2, grid.lines), 0));
        };
        return limits_of<Dim>([&](int field) { return along(field, 0, 2); }, along, gas, fastest_diffusion);
      };
      const auto found = inner ? find(std::true_type{}) : find(std::false_type{});
      MCMHD_UNROLL
      for (int limit = 0; limit < Limit::count; ++limit) {
        const auto value = limit == Limit::diffusion ? over_speed * found[limit] : found[limit];
        x.store(to.row(limit, line), value);
        x.store(to.row(Limit::count + limit, line), value - x.template as<double>(x.template as<float>(value)));
      }
    });
  });
  loops.worker.barrier();
  // The tile at each end of a row writes the ghost at the other.
  loops.for_each_layer(cells.layers, [&](int layer) MCMHD_INLINED {
    loops.over(lines, {0, 1}, [&](int line, auto) MCMHD_INLINED {
      for (int limit = 0; limit < Limits<Dim>::count; ++limit) {
        float* row = limits[layer].row(limit, line) - tile.x.begin;
        if (tile.x.begin == 0) row[width] = row[0];
        if (tile.x.end == width) row[-1] = row[width - 1];
      }
    });
  });
}

}  // namespace mcmhd
