// The mass that crosses open boundaries, against which a run's mass is checked.
#pragma once

#include "kernels/base/pack.hpp"
#include "kernels/mesh/boundary_data.hpp"
#include "kernels/scheme/stencil_weights.hpp"

namespace mcmhd {

/// The cell's weight in the sum of rho that only open ends change. Up to order 2 a sweep counts an outflow's cell as a
/// whole one, with a flux to suit, but its mass changes as that of half a cell.
MCMHD_INLINE double weight_in_mass(const double* weights, const Grid& grid, const Cell& cell, int axis) {
  const bool is_halved = grid.order < 4 && grid.cells_along(axis) > 1 &&
                         (grid.end_beside(cell, axis, 0).type == Boundary::outflow ||
                          grid.end_beside(cell, axis, 1).type == Boundary::outflow);
  return (is_halved ? 0.5 : 1) * weight_along(weights, grid, axis, grid.position(cell, axis), Operator::over_volume);
}

MCMHD_INLINE double weight_in_mass(const double* weights, const Grid& grid, const Cell& cell) {
  double weight = 1;
  MCMHD_KEEP_ROLLED
  for (int axis = 0; axis < grid.dim; ++axis) weight *= weight_in_mass(weights, grid, cell, axis);
  return weight;
}

/// The rate at which a cell loses density through open boundaries. m(axis) is its momentum.
template <int Axes, class Momentum>
MCMHD_INLINE double outflow_rate(const Grid& grid, const double* weights, const BoundaryData& boundaries,
                                 const Cell& cell, const Momentum& m) {
  double rate = 0;
  MCMHD_UNROLL
  for (int k = 0; k < 2 * Axes; ++k) {
    const int axis = k / 2, upper = k % 2, side = 2 * upper - 1;
    const Boundary end = grid.end_beside(per_thread(cell), axis, upper);
    if (!end.is_open()) continue;
    double flux = side * m(axis);
    if (end.is_tabulated) {
      const BoundaryCell& entry = boundaries.entry(grid, cell, axis, upper);
      flux = end.type == Boundary::inflow ? side * entry.rho * entry.u[axis] : flux + entry.waves.rho;
    }
    rate += flux / (grid.side(axis) * weight_in_mass(weights, grid, per_thread(cell), axis));
  }
  return rate;
}

}  // namespace mcmhd
