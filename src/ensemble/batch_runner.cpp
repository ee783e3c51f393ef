#include "src/ensemble/batch_runner.hpp"

namespace mcmhd {

BatchRunner::BatchRunner(const Space& space, const Job& job, const Plan& plan)
    : space_(space),
      job_(job),
      batch_(job.problem.grid, plan.batch),
      initial_(space, job, plan.initial, plan.batch),
      stepper_(make_stepper(batch_, job.problem.scheme(), {job.problem.tolerance, job.gmres_only}, job.shapes)),
      monitor_(batch_, job.problem.scheme(), stepper_->progress(), job.history ? job.problem.time.steps + Index{1} : 0,
               job.shapes) {}

int BatchRunner::next_pause(int step, int next_output) const {
  // Samples wait for each other at a pause, so there are only as many as a progress bar needs.
  constexpr Index cell_steps_between_pauses = 4'000'000, fewest_steps = 8;
  const Index stride = job_.history ? 1 : larger(cell_steps_between_pauses / batch_.grid.cells(), fewest_steps);
  return static_cast<int>(smaller<Index>(step + stride, next_output));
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
      stepper_->advance_to(space_, step);
      if (job_.history || step == last) monitor_.look(space_, count);
      on_progress(static_cast<double>(step) / time.steps);
    }
  };
  for (int output = 0; output < snapshots.outputs; ++output) {
    advance_to(time.outputs[output]);
    snapshots.take(space_, batch_, first_slot, output);
  }
  advance_to(time.steps);

  std::vector<SolverProgress> outcomes = downloaded(stepper_->progress().data(), count);
  std::vector<Contribution> contributions;
  for (const SolverProgress& outcome : outcomes) {
    contributions.insert(contributions.end(), snapshots.outputs,
                         outcome.failure == Failure::none ? Contribution::state : Contribution::none);
  }
  upload(snapshots.contributions.data() + first_slot * snapshots.outputs, contributions);
  seconds_stepping_ += watch.lap();
  return outcomes;
}

}  // namespace mcmhd
