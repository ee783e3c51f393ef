// Writes a forcing as sums of waves, whose shapes are tabulated once and whose amplitudes change in time.
#pragma once

#include "kernels/initial/forcing_plan.hpp"
#include "src/problem/problem.hpp"

namespace mcmhd {

struct CompiledForcing : ForcingPlan {
  explicit CompiledForcing(const Problem& problem);

  /// They have no coordinates, and their parameters are those of the forcing.
  std::vector<Expression> amplitude_formulas;
};

}  // namespace mcmhd
