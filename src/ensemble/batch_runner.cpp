#include "src/ensemble/batch_runner.hpp"

#include <algorithm>

#include "kernels/initial/forcing.hpp"

namespace mcmhd {

Contribution contribution_of(const Problem& problem, const SolverProgress& outcome, int output_step) {
  if (outcome.failure != Failure::none) return Contribution::none;
  const bool zero = problem.stopping && problem.stopping->zero_after && outcome.stopped && outcome.steps <= output_step;
  return zero ? Contribution::zero : Contribution::state;
}

BatchRunner::BatchRunner(const Space& space, const Job& job, const Plan& plan, const InitialStates& initial)
    : space_(space),
      job_(job),
      settings_{job.problem.tolerance, job.problem.stopping.value_or(Stopping{}).bound, job.gmres_only,
                job.history || job.problem.forcing, job.timed},
      batch_(job.problem.grid, plan.batch, job.problem.forcing.has_value()),
      initial_(initial),
      stepper_(make_stepper(batch_, job.problem.scheme(), settings_, job.shapes)),
      monitor_(batch_, job.problem.scheme(), stepper_->progress(), job.history ? job.problem.time.steps + Index{1} : 0,
               job.shapes) {
  if (job.problem.forcing) forcing_.emplace(space, job.problem.grid, plan.forcing, plan.batch);
}

int BatchRunner::next_pause(int step, int next_output) const {
  // Samples wait for each other at a pause, so there are only as many as a progress bar needs.
  constexpr Index cell_steps_between_pauses = 4'000'000, fewest_steps = 8;
  const Index stride = settings_.holds ? 1 : larger(cell_steps_between_pauses / batch_.grid.cells(), fewest_steps);
  return static_cast<int>(smaller<Index>(step + stride, next_output));
}

std::vector<SolverProgress> BatchRunner::outcomes() const {
  return downloaded(stepper_->progress().data(), batch_.size);
}

void BatchRunner::set_forcing(const Projection& forcing, Index first, int step) {
  std::vector<double> parameters;
  for (Index sample = first; sample < first + batch_.size; ++sample) {
    for (const double value : job_.samples.values(sample)) parameters.push_back(value);
    parameters.push_back(job_.problem.time.time_at(step));
  }
  forcing.tabulate(space_, parameters, batch_.size);
  set_sources(space_, forcing, batch_);
}

void BatchRunner::take_watched_step(Index first, int step) {
  if (forcing_) set_forcing(*forcing_, first, step);
  for (bool split = true; split;) {
    stepper_->advance_to(space_, step);
    monitor_.look(space_, batch_.size);
    const std::vector<SolverProgress> now = outcomes();
    split = std::any_of(now.begin(), now.end(),
                        [](const SolverProgress& p) { return p.within_step > 0 && p.failure == Failure::none; });
  }
}

std::vector<SolverProgress> BatchRunner::solve(Index first, int count, const Snapshots& snapshots, Index first_slot,
                                               const OnProgress& on_progress) {
  const TimeSteps& time = job_.problem.time;
  Stopwatch watch;
  initial_.load(space_, first, count, batch_);
  stepper_->restart(space_, count);
  monitor_.restart(space_);
  monitor_.look(space_, count);
  space_.fence();
  seconds_initial_data_ += watch.lap();

  int step = 0;
  const auto advance_to = [&](int last) {
    while (step < last) {
      step = next_pause(step, last);
      if (settings_.holds) {
        take_watched_step(first, step);
      } else {
        stepper_->advance_to(space_, step);
        if (step == last) monitor_.look(space_, count);
      }
      on_progress(static_cast<double>(step) / time.steps);
    }
  };
  for (int output = 0; output < snapshots.outputs; ++output) {
    advance_to(time.outputs[output]);
    snapshots.take(space_, batch_, first_slot, output);
  }
  advance_to(time.steps);

  std::vector<SolverProgress> ends = outcomes();
  std::vector<Contribution> contributions;
  for (const SolverProgress& outcome : ends) {
    for (const int output_step : time.outputs)
      contributions.push_back(contribution_of(job_.problem, outcome, output_step));
  }
  upload(snapshots.contributions.data() + first_slot * snapshots.outputs, contributions);
  seconds_stepping_ += watch.lap();
  return ends;
}

}  // namespace mcmhd
