// Keeps the few numbers that a result holds for each sample, and their summary.
#pragma once

#include "kernels/reductions/records.hpp"
#include "kernels/solver/progress.hpp"
#include "src/ensemble/job.hpp"

namespace mcmhd {

/// "sample 3 (Y1 = 0.1) failed in step ..."
std::string describe_failure(const Job& job, Index sample, const SolverProgress& outcome);

class Tally {
 public:
  Tally(const Job& job, Observer& observer);

  /// Samples come in the order of their numbers.
  void add(const SolverProgress& outcome, const Invariants& invariants);

  Index added() const { return result_.summary.samples; }
  /// The samples so far that count in the statistics.
  Index counted() const { return added() - result_.summary.failed; }

  Result finish(std::vector<Component> components);

 private:
  const Job& job_;
  Observer& observer_;
  Result result_;
  Index steps_ = 0, newton_iterations_ = 0, krylov_iterations_ = 0;
};

}  // namespace mcmhd
