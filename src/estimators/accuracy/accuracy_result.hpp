// Gives a result its estimates for the exact equations, and says how they were found.
#pragma once

#include "src/estimators/accuracy/planner.hpp"

namespace mcmhd {

struct FinishedSearch {
  const MeshLadder& ladder;
  const SamplingPlan& plan;
  const Assessment& assessment;
  const Decision& decision;
  int start;  ///< The case's own mesh
};

/// The order and the steps, each with its reason.
std::vector<std::string> choices_of_scheme(const MeshLadder& ladder, int start);

/// The result has the statistics of the plan's base.
void add_accuracy(Result& result, const FinishedSearch& search);

}  // namespace mcmhd
