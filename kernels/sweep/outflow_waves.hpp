// Finds the waves that enter a tile's cells through the outflows, before a sweep over a state. Within the sweep a GPU
// has no registers for that in double precision.
#pragma once

#include "kernels/scheme/outflow_flux.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// source(field, entries) reads the state.
template <class Eq, class Source>
MCMHD_ONE_COPY void find_outflow_waves(const TileLoops<Eq, double>& loops, const Source& shared_source,
                                       const Coefficients& c) {
  const Grid& grid = loops.own_grid();
  const Tile tile = per_thread(loops.tile);
  const Source& source = per_thread(shared_source);
  const typename Eq::Gas gas = per_thread(Eq::Gas::of(c));
  const auto find = [&](int axis, int upper, const Cell& cell) MCMHD_INLINED {
    CellValues<Eq> values{};
    MCMHD_UNROLL
    for (int field = 0; field < Eq::unknowns; ++field)
      values.set(field, source(field, Lanes<1>{grid.offset(field, cell.layer, cell.line, cell.x)}));
    Eq::set_primitives(values, gas);
    BoundaryCell& exterior = c.boundaries.entry(grid, cell, axis, upper);
    exterior.waves = waves_at_outflow<Eq>({axis, 2 * upper - 1}, &exterior, {}, values, values,
                                          gas.template sound_speed_squared<double>(values(Eq::rho), values(Eq::p)),
                                          IdealGas::of(c).internal_energy(1), 1.0);
  };
  MCMHD_KEEP_ROLLED
  for (int k = 0; k < 2 * Eq::axes; ++k) {
    const int axis = per_thread(k) / 2, upper = per_thread(k) % 2, last = upper * (grid.cells_along(axis) - 1);
    if (grid.end(axis, upper).type != Boundary::outflow) continue;
    loops.for_each_layer(tile.layers, [&](int layer) MCMHD_INLINED {
      if (axis == Eq::axes - 1 && layer != last) return;
      loops.at_position(axis, last, 0, 0, [&](int line, auto xs) MCMHD_INLINED {
        for_each_lane(xs, [&](Lanes<1> x) MCMHD_INLINED {
          find(axis, upper, {layer, tile.lines.begin + line, tile.x.begin + static_cast<int>(x.first)});
        });
      });
    });
  }
}

}  // namespace mcmhd
