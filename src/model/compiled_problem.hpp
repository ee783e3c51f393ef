// A problem with its expressions made ready for the device.
#pragma once

#include "kernels/expressions/projection_plan.hpp"
#include "kernels/reductions/integrands.hpp"
#include "src/model/compiled_forcing.hpp"

namespace mcmhd {

/// For set_initial_states. `refinement` cuts each quadrature panel into so many.
ProjectionPlan plan_initial_data(const Problem& problem, int refinement = 1);

struct CompiledProblem : Problem {
  explicit CompiledProblem(Problem problem);

  ProjectionPlan initial_plan, boundary_plan;
  CompiledForcing forcing_plan;
  Integrands integrands;
};

/// What a component of A gains from one end of the box to the other along an axis of its plane. It is taken at one
/// place along the plane's other axis, so that it leaves div B at zero.
Expression jump_of_potential(const Problem& problem, int component, int axis);

}  // namespace mcmhd
