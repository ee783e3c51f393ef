// What the host learns of a sample's solver.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

enum class Failure { none, not_finite, line_search, too_many_iterations };

struct SolverProgress {
  int steps = 0;
  Index newton_iterations = 0;
  Index krylov_iterations = 0;  ///< Jacobian products
  Failure failure = Failure::none;
  double residual = 0;  ///< Of the last accepted iterate, relative to the old state
};

struct SolverSettings {
  double tolerance = 1e-8;
  bool gmres_only = false;
};

}  // namespace mcmhd
