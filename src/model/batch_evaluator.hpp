// Takes one batch of points from their draws to their outputs, a stretch at a time. It keeps its memory for the next.
#pragma once

#include "kernels/initial/point_values.hpp"
#include "kernels/initial/states.hpp"
#include "kernels/reductions/monitor.hpp"
#include "kernels/reductions/recent_states.hpp"
#include "kernels/reductions/snapshots.hpp"
#include "kernels/stepper/stepper.hpp"
#include "src/model/boundaries_in_time.hpp"
#include "src/model/forcing_in_time.hpp"
#include "src/model/job.hpp"
#include "src/model/trajectory_recorder.hpp"

namespace mcmhd {

/// A batch, and the means to fill it.
class InitialStates {
 public:
  InitialStates(const Problem& problem, const ProjectionPlan& plan, int capacity);

  void load(const Points& points);
  /// Of the data as they are given, before any divergence is removed.
  std::vector<InitialSurvey> survey(const Points& points);

  Batch batch;

 private:
  void load_as_given(const Points& points, FluidValues fluid);

  InitialField field_;
  Projection projection_;
  DeviceArray<double***> staged_;
  DeviceArray<double**> divergence_work_;
  bool keeps_results_;
};

class BatchEvaluator {
 public:
  /// For one of the job's meshes.
  BatchEvaluator(const Job& job, int mesh, int capacity);
  BatchEvaluator(const BatchEvaluator&) = delete;
  BatchEvaluator& operator=(const BatchEvaluator&) = delete;

  int capacity() const { return initial_.batch.capacity(); }

  /// Looks at the initial data alone.
  std::vector<InitialSurvey> survey(const Points& points) { return initial_.survey(points); }

  /// A sample resumes from its saved solver, if that is not empty. There may be none.
  void start(const Points& points, const std::vector<Archive>& saved = {});

  /// Takes one step or more, for about so many seconds, unless it is done.
  void advance(double seconds);
  bool is_done() const { return time_ == problem_.time.steps; }
  double fraction_done() const { return time_ / problem_.time.steps; }

  /// One for each sample; empty ones before the first step.
  std::vector<Archive> save() const;

  /// Once it is done. It completes the snapshots too.
  Solved finish() const;
  const Snapshots& snapshots() const { return snapshots_; }
  /// [sample][step][column], with a history
  std::vector<double> history() const { return job_.history ? monitor_.history(batch().size) : std::vector<double>(); }

  Array<double, phases> phase_shares() const { return stepper_->phase_shares(); }

 private:
  const Batch& batch() const { return initial_.batch; }
  /// Brings the samples to time_, and does the work that they wait for on the way.
  void catch_up();
  void take_outputs_if_due();
  void record_trajectories(const std::vector<SolverProgress>& progress);
  std::vector<SolverProgress> outcomes() const;
  /// As Solved has them.
  std::vector<double> observables(const std::vector<SolverProgress>& outcomes) const;

  Space space_;
  const Job& job_;
  const CompiledProblem& problem_;
  const Stops stops_;
  DeviceArray<double*> stop_times_;
  SolverSettings settings_;
  InitialStates initial_;
  std::optional<ForcingInTime> forcing_;
  std::optional<BoundariesInTime> boundaries_;
  bool renews_forcing_, renews_boundaries_;
  std::unique_ptr<Stepper> stepper_;
  Monitor monitor_;
  Snapshots snapshots_;
  TrajectoryRecorder recorder_;
  std::optional<RecentStates> recent_;  // If an output lies between two steps
  std::optional<Points> points_;
  double time_ = 0;  // In the case's steps. Every sample has reached it, and some may be ahead
  double stride_ = 1;
};

/// Completes the leading slots, which hold the states of those points.
void describe_slots(const Snapshots& snapshots, const CompiledProblem& problem, const Points& points,
                    const std::vector<Ending>& endings);

/// Of the leading slots: [sample][output][field][cell], with NaN at the outputs that a failed sample did not reach.
std::vector<double> kept_fields(const Problem& problem, const Snapshots& snapshots, const std::vector<Ending>& endings);

std::vector<Ending> endings_of(const Solved& solved);

}  // namespace mcmhd
