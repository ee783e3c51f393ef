// Chooses what a run to an accuracy solves next: whatever lowers the worst error most for its work.
#pragma once

#include "src/estimators/accuracy/error_budget.hpp"

namespace mcmhd {

struct Decision {
  std::optional<SamplingPlan> next;  ///< Nothing once the run is to end
  std::string reason;                ///< What the next round is for
  double work_left = 0;              ///< A forecast, with the next round
  bool is_met = false;
  /// At the end: for each number that has missed the target, what it has reached and what it would need.
  std::vector<std::string> shortfalls{};
};

/// `start` is the case's own mesh.
Decision decide(const MeshLadder& ladder, const SamplingPlan& plan, const Assessment& assessment, int start);

}  // namespace mcmhd
