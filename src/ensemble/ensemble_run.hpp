// The two passes over a job's samples, whose data have been checked.
#pragma once

#include "kernels/reductions/moments.hpp"
#include "src/ensemble/batch_runner.hpp"
#include "src/ensemble/tally.hpp"

namespace mcmhd {

class EnsembleRun {
 public:
  EnsembleRun(const Job& job, const Plan& plan, const InitialStates& initial, Observer& observer);

  Result run();

  const Moments& moments() const { return moments_; }
  /// A sample that the plan stores has the slot of its own number.
  const Snapshots& snapshots() const { return snapshots_; }

 private:
  template <class Pass>
  void for_each_batch(const Pass& pass) const;
  template <class Work>
  void timed_as_statistics(const Work& work);

  Index slot_of(Index first) const;
  std::vector<SolverProgress> solve(Index first, int count);
  void first_pass(Index first, int count);
  void second_pass(Index first, int count);
  std::vector<double> kept_fields(Index first, const std::vector<SolverProgress>& outcomes) const;
  std::vector<Component> statistics() const;

  Space space_;
  const Job& job_;
  const Plan& plan_;
  Observer& observer_;
  Grid grid_;
  int outputs_;
  BatchRunner runner_;
  Snapshots snapshots_;
  Moments moments_;
  Tally tally_;
  Stopwatch watch_;
  Index solved_ = 0;
  double seconds_statistics_ = 0;
};

}  // namespace mcmhd
