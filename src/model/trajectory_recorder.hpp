// Finds the observables of a batch's present states, for the samples' trajectories. It never shortens a step.
#pragma once

#include "kernels/reductions/integrals.hpp"
#include "src/model/compiled_problem.hpp"
#include "src/model/trajectory.hpp"
#include "src/util/archive.hpp"

namespace mcmhd {

/// Times count the case's steps.
class TrajectoryRecorder {
 public:
  TrajectoryRecorder(const CompiledProblem& problem, const Batch& batch);

  void restart(int samples);
  /// The first time after that one at which it must look; infinite if there is none.
  double next_time(double after) const;
  /// Every sample has reached that time, or has ended.
  void look(const Space& space, double time, const std::vector<SolverProgress>& progress,
            const std::vector<double>& variables);

  void save(int slot, Archive& record) const;
  /// Of a sample that was saved at that time.
  void restore(int slot, double time, const Archive& record);

  Trajectory trajectory(int slot, const SolverProgress& outcome) const;

 private:
  const CompiledProblem& problem_;
  std::vector<double> times_;
  Snapshots present_;
  std::optional<Integrals> integrals_;  // If there are any times
  std::vector<Trajectory> trajectories_;
  std::vector<double> recorded_until_;  // A resumed sample may be ahead of its batch
};

}  // namespace mcmhd
