// The boundaries' formulas, made ready for the device.
#pragma once

#include "kernels/expressions/projection_plan.hpp"
#include "src/problem/problem.hpp"

namespace mcmhd {

/// Its fields are BoundaryFields for each end, and its parameters the random variables and the time.
ProjectionPlan plan_boundary_values(const Problem& problem);

}  // namespace mcmhd
