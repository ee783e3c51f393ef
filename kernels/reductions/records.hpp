// What the reductions hand to the host for each sample.
#pragma once

#include <cmath>

#include "kernels/base/grid.hpp"

namespace mcmhd {

struct Invariants {
  double mass_drift = 0, div_B = 0;  ///< The worst of the states looked at
  /// rho, m and B at the last output, each summed with weights that have no symmetry. Their distribution over the
  /// samples shows the tails and jumps of the fields. NaN in checkpoints that have none.
  Array<double, field_blocks> projections{{NAN, NAN, NAN}};

  template <class Visit>
  void fields(Visit& visit) {
    visit(mass_drift, div_B, projections);
  }
};

/// The columns of the history.
struct History {
  enum Column {
    mass,
    energy,
    numerical_dissipation,
    energy_defect,
    min_rho,
    div_B_l1,
    div_B_max,
    newton_iterations,
    krylov_iterations,
    columns
  };
};

struct InitialSurvey {
  Index first_bad_cell;  ///< With a value that is not finite or a density that is not positive; -1 if none
  double div_B_l1, div_B_max, B_max;

  template <class Visit>
  void fields(Visit& visit) {
    visit(first_bad_cell, div_B_l1, div_B_max, B_max);
  }
};

/// One number for each of rho, m, B, u, grad u and curl B.
constexpr int quantities = 6;
using QuantityNorms = Array<double, quantities>;

/// The statistics' components are rho, m, B, u, grad u and curl B, in this order.
MCMHD_INLINE constexpr int component_count(int dim) { return 1 + 3 * dim + dim * dim + (dim == 2 ? 1 : 3); }

/// Each component has a place for every cell and, with walls, one more layer for the faces on the upper wall.
inline Index statistic_places(const Grid& grid) {
  return grid.cells() + (grid.walls ? Index{grid.lines} * grid.width : 0);
}

}  // namespace mcmhd
