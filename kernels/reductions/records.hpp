// What the reductions hand to the host for each sample.
#pragma once

#include <cmath>

#include "kernels/mesh/grid.hpp"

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

/// The shape of a sample's sketch: some buckets for each of rho, m and B, at a few outputs that include the last.
struct Sketch {
  static constexpr int buckets = 16;

  MCMHD_INLINE static int outputs_of(int outputs) { return smaller(outputs, 4); }
  MCMHD_INLINE static int output(int sketched, int outputs) {
    return (sketched + 1) * outputs / outputs_of(outputs) - 1;
  }
  static int length(int outputs) { return outputs_of(outputs) * field_blocks * buckets; }
};

/// False for a spread that is round-off of the mean, which has jumps and tails too.
inline bool is_signal(double spread, double mean) { return is_finite(spread) && spread > 1e-13 * std::fabs(mean); }

/// What the statistics beyond the variance average, of the distance from the mean: its size, or its third or fourth
/// power in units of the standard deviation.
struct CentralMoment {
  enum Kind { deviation, skewness, kurtosis };
  static constexpr int kinds = 3;

  MCMHD_INLINE static double of(int kind, double distance, double over_spread) {
    const double z = distance * over_spread;
    return kind == deviation ? std::fabs(distance) : z * z * z * (kind == kurtosis ? z : 1);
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
MCMHD_INLINE constexpr int first_gradient(int components) { return 1 + 3 * components; }
MCMHD_INLINE constexpr int component_count(int dim, int components) {
  return first_gradient(components) + components * dim + (components == 2 ? 1 : 3);
}
MCMHD_INLINE int component_count(const Grid& grid) { return component_count(grid.dim, grid.components()); }

/// The axis on whose lower faces a component lies, or -1.
MCMHD_INLINE int face_axis_of(const Grid& grid, int component) {
  const int k = component - first_gradient(grid.components());
  return k >= 0 && k < grid.components() * grid.dim ? k % grid.dim : -1;
}

/// The faces at the upper end of an axis, which belong to no cell.
MCMHD_INLINE Index end_faces(const Grid& grid, int axis) {
  return axis >= 0 && grid.closed(axis) ? grid.cells() / grid.cells_along(axis) : 0;
}

/// Each component has a place for every cell, and then whole pencils for the end faces of its axis.
inline Index statistic_places(const Grid& grid) {
  return grid.cells() +
         round_up<Index>(larger(larger(end_faces(grid, 0), end_faces(grid, 1)), end_faces(grid, 2)), grid.width);
}

/// Of a cell, or of the one beyond the upper end of an axis, which stands for the face there.
MCMHD_INLINE Index place_of(const Grid& grid, const Cell& cell) {
  if (cell.x == grid.width) return grid.cells() + Index{cell.layer} * grid.lines + cell.line;
  if (cell.line == grid.lines) return grid.cells() + Index{cell.layer} * grid.width + cell.x;
  return number_of(grid, cell);
}

/// The cell beyond the end face with that number.
MCMHD_INLINE Cell beyond_end_face(const Grid& grid, int axis, Index face) {
  if (axis == grid.layer_axis()) return cell_at(grid, grid.cells() + face);
  const int run = axis == 0 ? grid.lines : grid.width, layer = static_cast<int>(face / run),
            rest = static_cast<int>(face % run);
  return axis == 0 ? Cell{layer, rest, grid.width} : Cell{layer, grid.lines, rest};
}

}  // namespace mcmhd
