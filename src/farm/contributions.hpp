// How solved samples count in the statistics.
#pragma once

#include <algorithm>

#include "kernels/reductions/snapshots.hpp"
#include "src/farm/delivery.hpp"

namespace mcmhd {

inline Contribution contribution_of(const Problem& problem, const Ending& ending, int output_step) {
  if (ending.status == Status::failed) return Contribution::none;
  return counts_as_zero(problem, ending, output_step) ? Contribution::zero : Contribution::state;
}

/// Completes the slots from `first_slot` on, which hold the states of the job's samples from `first` on.
inline void describe_slots(const Snapshots& snapshots, Index first_slot, const Job& job, Index first,
                           const std::vector<Ending>& endings) {
  std::vector<Coefficients> coefficients;
  std::vector<Contribution> contributions;
  for (const Ending& ending : endings) {
    coefficients.push_back(job.samples.coefficients(first++));
    for (const int step : job.problem.time.outputs) contributions.push_back(contribution_of(job.problem, ending, step));
  }
  upload(snapshots.coefficients.data() + first_slot, coefficients);
  upload(snapshots.contributions.data() + first_slot * snapshots.outputs, contributions);
}

inline std::vector<Ending> endings_of(const std::vector<SolverProgress>& outcomes) {
  std::vector<Ending> endings(outcomes.size());
  std::transform(outcomes.begin(), outcomes.end(), endings.begin(), Ending::of);
  return endings;
}

}  // namespace mcmhd
