// Sums what a forcing and open ends add to a tile's mass. It reads none of a sweep's fluxes, so it can check them.
#pragma once

#include "kernels/base/lane_sums.hpp"
#include "kernels/scheme/mass_outflow.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// `total` gets dt times the rate of change of the weighted sum of rho. `sources` is null without a forcing.
template <class Eq>
MCMHD_ONE_COPY void sum_added_mass(const TileLoops<Eq, double>& loops, const double* weights,
                                   const BoundaryData& boundaries, const double* state, const double* sources,
                                   double dt, double* total) {
  const Tile tile = loops.tile;
  double rate = 0;
  loops.for_each_layer(tile.layers, [&](int layer) MCMHD_INLINED {
    loops.on_pencils(loops.lines_within(0), {0, tile.x.size()}, [&](int line, Range xs) MCMHD_INLINED {
      const Cell first{layer, tile.lines.begin + line, tile.x.begin};
      bool whole_pencil = sources != nullptr;
      MCMHD_KEEP_ROLLED
      for (int k = 2; k < 2 * Eq::axes; ++k)
        whole_pencil = whole_pencil || loops.own_grid().end_beside(first, k / 2, k % 2).is_open();
      // Of most pencils only the ends can lie at a boundary.
      MCMHD_KEEP_ROLLED
      for (int x = xs.begin; x < xs.end; x += whole_pencil ? 1 : larger(xs.size() - 1, 1)) {
        const Grid& grid = loops.own_grid();
        const Cell cell = per_thread(Cell{layer, first.line, first.x + x});
        const auto entry = [&](int field) { return grid.offset(field, cell.layer, cell.line, cell.x); };
        const double lost = outflow_rate<Eq::axes>(grid, weights, boundaries, cell,
                                                   [&](int axis) { return state[entry(Eq::m + axis)]; });
        const double added = (sources == nullptr ? 0 : sources[entry(Eq::rho)]) - lost;
        if (added != 0) rate += weight_in_mass(weights, grid, cell) * added;
      }
    });
  });
  LaneSums<double, 1> sum;
  sum.add(Lanes<1>{0}, {{dt * rate}});
  sum.total(loops.worker, total);
}

}  // namespace mcmhd
