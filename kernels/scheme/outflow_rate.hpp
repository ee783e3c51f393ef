// The mass that leaves through outflows, against which a run's mass is checked.
#pragma once

#include "kernels/scheme/stencil_weights.hpp"

namespace mcmhd {

/// The rate at which a cell loses density through outflows. m(axis) is its momentum.
template <int Axes, class Momentum>
MCMHD_INLINE double outflow_rate(const Grid& grid, const double* weights, const Cell& cell, const Momentum& m) {
  double rate = 0;
  MCMHD_UNROLL
  for (int k = 0; k < 2 * Axes; ++k) {
    const int axis = k / 2, upper = k % 2;
    if (grid.end_beside(cell, axis, upper).type == Boundary::outflow)
      rate += (2 * upper - 1) * m(axis) /
              (grid.side(cell, axis) * weight_along(weights, grid, axis, grid.position(cell, axis)));
  }
  return rate;
}

}  // namespace mcmhd
