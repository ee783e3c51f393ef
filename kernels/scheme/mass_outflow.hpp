// The mass that crosses open boundaries, against which a run's mass is checked.
#pragma once

#include "kernels/mesh/boundary_data.hpp"
#include "kernels/scheme/stencil_weights.hpp"

namespace mcmhd {

/// The rate at which a cell loses density through open boundaries. m(axis) is its momentum.
template <int Axes, class Momentum>
MCMHD_INLINE double outflow_rate(const Grid& grid, const double* weights, const BoundaryData& boundaries,
                                 const Cell& cell, const Momentum& m) {
  double rate = 0;
  MCMHD_KEEP_ROLLED
  for (int k = 0; k < 2 * Axes; ++k) {
    const int axis = k / 2, upper = k % 2, side = 2 * upper - 1;
    const Boundary end = grid.end_beside(cell, axis, upper);
    if (!end.is_open()) continue;
    double flux = 0;
    if (end.type == Boundary::copying_outflow) {
      flux = side * m(axis);
    } else {
      const BoundaryCell& entry = boundaries.entry(grid, cell, axis, upper);
      flux = end.type == Boundary::inflow ? side * entry.rho * entry.u[axis] : entry.mass_flux;
    }
    rate += flux / (grid.side(cell, axis) *
                    weight_along(weights, grid, axis, grid.position(cell, axis), Operator::over_volume));
  }
  return rate;
}

}  // namespace mcmhd
