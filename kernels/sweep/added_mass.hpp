// Sums what a forcing and outflows add to a tile's mass. It reads none of the scheme's fluxes, so it can check them.
#pragma once

#include "kernels/base/lane_sums.hpp"
#include "kernels/scheme/outflow_rate.hpp"
#include "kernels/sweep/pencil_sensors.hpp"

namespace mcmhd {

/// `total` gets dt times the rate of change of the weighted sum of rho. `sources` is null without a forcing.
template <class Eq>
MCMHD_ONE_COPY void sum_added_mass(const TileLoops<Eq, double>& loops, const double* weights, const double* state,
                                   const double* sources, double dt, double* total) {
  const Grid& grid = per_thread(loops.grid);
  const Tile tile = loops.tile;
  double rate = 0;
  loops.for_each_layer(tile.layers, [&](int layer) MCMHD_INLINED {
    loops.on_pencils(loops.lines_within(0), {0, tile.x.size()}, [&](int line, Range xs) MCMHD_INLINED {
      const Cell first{layer, tile.lines.begin + line, tile.x.begin};
      const bool whole_pencil = sources != nullptr || is_along_outflow<Eq>(grid, first);
      // Of most pencils only an end can lie at an outflow.
      MCMHD_KEEP_ROLLED
      for (int x = xs.begin; x < xs.end; x += whole_pencil ? 1 : larger(xs.size() - 1, 1)) {
        const Cell cell{layer, first.line, first.x + x};
        const auto entry = [&](int field) { return grid.offset(field, cell.layer, cell.line, cell.x); };
        const double lost =
            outflow_rate<Eq::axes>(grid, weights, cell, [&](int axis) { return state[entry(Eq::m + axis)]; });
        const double added = (sources == nullptr ? 0 : sources[entry(Eq::rho)]) - lost;
        if (added != 0) rate += weight_in_integrals(weights, grid, cell) * added;
      }
    });
  });
  LaneSums<double, 1> sum;
  sum.add(Lanes<1>{0}, {{dt * rate}});
  sum.total(loops.worker, total);
}

}  // namespace mcmhd
