#include "src/model/trajectory_recorder.hpp"

#include <algorithm>

namespace mcmhd {

TrajectoryRecorder::TrajectoryRecorder(const CompiledProblem& problem, const Batch& batch)
    : problem_(problem), times_(trajectory_times(problem)), present_(batch) {
  if (!times_.empty()) integrals_.emplace(problem.integrands, present_);
}

void TrajectoryRecorder::restart(int samples) {
  trajectories_.assign(samples, Trajectory(problem_));
  recorded_until_.assign(samples, -1);
}

double TrajectoryRecorder::next_time(double after) const {
  const auto next = std::upper_bound(times_.begin(), times_.end(), after);
  return next == times_.end() ? HUGE_VAL : *next;
}

void TrajectoryRecorder::look(const Space& space, double time, const std::vector<SolverProgress>& progress,
                              const std::vector<double>& variables) {
  if (!integrals_) return;
  std::vector<Contribution> wanted(progress.size(), Contribution::none);
  std::vector<double> places(progress.size()), times(progress.size());
  for (std::size_t slot = 0; slot < progress.size(); ++slot) {
    const std::vector<double>& known = trajectories_[slot].times();
    const double now = progress[slot].clock.now(), last = known.empty() ? -1 : known.back();
    // A formula may read the time, so a sample that has stopped is looked at again.
    places[slot] = now > last ? now : time;
    times[slot] = problem_.time.time_at(places[slot]);
    if (places[slot] > last && time > recorded_until_[slot] && (progress[slot].failure == Failure::none))
      wanted[slot] = Contribution::state;
  }
  if (std::count(wanted.begin(), wanted.end(), Contribution::state) == 0) return;
  upload(present_.contributions.data(), wanted);
  const std::vector<double> values = integrals_->find(space, variables, times);
  for (std::size_t slot = 0; slot < progress.size(); ++slot) {
    if (wanted[slot] == Contribution::state)
      trajectories_[slot].add(places[slot], &values[slot * problem_.observables.size()]);
  }
}

void TrajectoryRecorder::save(int slot, Archive& record) const {
  if (integrals_) record.put("trajectory", trajectories_[slot], recorded_until_[slot]);
}

void TrajectoryRecorder::restore(int slot, double time, const Archive& record) {
  if (!integrals_) return;
  record.get("trajectory", trajectories_[slot], recorded_until_[slot]);
  recorded_until_[slot] = larger(recorded_until_[slot], time);
}

Trajectory TrajectoryRecorder::trajectory(int slot, const SolverProgress& outcome) const {
  Trajectory own = trajectories_[slot];
  if (outcome.stopped) own.stop_at(outcome.clock.now());
  return own;
}

}  // namespace mcmhd
