// Takes one batch of samples from their draws to their outputs.
#pragma once

#include <functional>

#include "kernels/reductions/monitor.hpp"
#include "kernels/reductions/snapshots.hpp"
#include "kernels/stepper/stepper.hpp"
#include "src/ensemble/initial_states.hpp"
#include "src/ensemble/plan.hpp"
#include "src/ensemble/stopwatch.hpp"

namespace mcmhd {

/// How a sample that ended so counts at an output.
Contribution contribution_of(const Problem& problem, const SolverProgress& outcome, int output_step);

class BatchRunner {
 public:
  /// Hears the fraction of the batch's steps that are done.
  using OnProgress = std::function<void(double)>;

  BatchRunner(const Space& space, const Job& job, const Plan& plan, const InitialStates& initial);

  /// Solves `count` samples from `first` on, into the snapshots' slots from `first_slot` on.
  std::vector<SolverProgress> solve(Index first, int count, const Snapshots& snapshots, Index first_slot,
                                    const OnProgress& on_progress);

  const Monitor& monitor() const { return monitor_; }
  Array<double, phases> phase_shares() const { return stepper_->phase_shares(); }
  double seconds_initial_data() const { return seconds_initial_data_; }
  double seconds_stepping() const { return seconds_stepping_; }

 private:
  /// The next step at which the host has something to do.
  int next_pause(int step, int next_output) const;
  /// One step with a look after each solve, for a history or a forcing.
  void take_watched_step(Index first, int step);
  void set_forcing(const Projection& forcing, Index first, int step);
  std::vector<SolverProgress> outcomes() const;

  Space space_;
  const Job& job_;
  SolverSettings settings_;
  Batch batch_;
  const InitialStates& initial_;
  std::optional<Projection> forcing_;
  std::unique_ptr<Stepper> stepper_;
  Monitor monitor_;
  double seconds_initial_data_ = 0, seconds_stepping_ = 0;
};

}  // namespace mcmhd
