// Turns expressions into a plan for the device.
#pragma once

#include "kernels/expressions/projection_plan.hpp"
#include "kernels/mesh/grid.hpp"
#include "src/problem/expression/expression.hpp"

namespace mcmhd {

/// An expression and the region about each cell centre over which it is averaged.
struct Averaged {
  static constexpr int whole_cell = -1, centre = -2;

  Expression expression;
  /// The axis to which the region, a segment or square of side 2h, is normal; or one of the two above. At fourth order
  /// it reaches from the centre to the next ones.
  int normal = whole_cell;
  /// Makes the region the segment of length 2h along that axis instead.
  bool along_normal = false;
};

/// `refinement` cuts each quadrature panel into so many.
ProjectionPlan compile(const std::vector<Averaged>& fields, const Grid& grid, int parameters, int refinement = 1);

/// The same, but field k is the plan's factor k, and has no other.
ProjectionPlan compile_whole(const std::vector<Averaged>& fields, const Grid& grid, int parameters);

/// The rule by which a plan averages over a whole cell, along one axis.
std::vector<Node> cell_quadrature(const Grid& grid, int axis);

}  // namespace mcmhd
