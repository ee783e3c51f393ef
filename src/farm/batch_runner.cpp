#include "src/farm/batch_runner.hpp"

#include <algorithm>

#include "kernels/base/stopwatch.hpp"
#include "kernels/initial/forcing.hpp"
#include "src/farm/contributions.hpp"

namespace mcmhd {

BatchRunner::BatchRunner(const Job& job, const Plan& plan, int capacity, const InitialStates& initial)
    : job_(job),
      settings_{job.problem.tolerance,
                job.problem.stopping.value_or(Stopping{}).bound,
                job.gmres_only,
                job.history || job.problem.forcing,
                job.timed,
                job.problem.order},
      batch_(job.problem.grid, capacity, job.problem.forcing.has_value()),
      initial_(initial),
      stepper_(make_stepper(batch_, job.problem.scheme(), settings_, job.shapes)),
      monitor_(batch_, job.problem.scheme(), stepper_->progress(), job.history ? job.problem.time.steps + Index{1} : 0,
               job.problem.time.outputs.back(), job.shapes),
      snapshots_(job.problem.grid, capacity, static_cast<int>(job.problem.time.outputs.size())) {
  if (job.problem.forcing) forcing_.emplace(space_, job.problem.grid, plan.forcing, capacity);
}

std::vector<SolverProgress> BatchRunner::outcomes() const {
  return downloaded(stepper_->progress().data(), batch_.size);
}

void BatchRunner::start(Index first, int count, const std::vector<Archive>& records) {
  first_ = first;
  step_ = 0;
  initial_.load(space_, first, count, batch_);
  stepper_->restart(space_, count);
  monitor_.restart(space_);
  monitor_.look(space_, count, 0);
  take_output_if_due();
  space_.fence();
  if (records.empty()) return;

  int reached = job_.problem.time.steps;
  for (int slot = 0; slot < count; ++slot) {
    const Archive& record = records[slot];
    int step = 0;
    if (!record.entries.empty()) record.get("step", step);
    reached = smaller(reached, step);
    if (record.entries.empty()) continue;
    stepper_->restore(slot, record);
    monitor_.restore(space_, slot, record);
    upload(snapshots_.slot(slot), record.at("outputs", snapshots_.slot_length()));
  }
  step_ = reached;
}

void BatchRunner::set_forcing(const Projection& forcing) {
  std::vector<double> parameters;
  for (Index sample = first_; sample < first_ + batch_.size; ++sample) {
    for (const double value : job_.samples.values(sample)) parameters.push_back(value);
    parameters.push_back(job_.problem.time.time_at(step_));
  }
  forcing.tabulate(space_, parameters, batch_.size);
  set_sources(space_, forcing, batch_);
}

void BatchRunner::take_watched_step() {
  ++step_;
  if (forcing_) set_forcing(*forcing_);
  for (bool split = true; split;) {
    stepper_->advance_to(space_, step_);
    monitor_.look(space_, batch_.size, step_);
    const std::vector<SolverProgress> now = outcomes();
    split = std::any_of(now.begin(), now.end(),
                        [](const SolverProgress& p) { return p.within_step > 0 && p.failure == Failure::none; });
  }
}

void BatchRunner::take_output_if_due() {
  const std::vector<int>& outputs = job_.problem.time.outputs;
  // On a coarse level several outputs may fall on one step.
  const auto [first, last] = std::equal_range(outputs.begin(), outputs.end(), step_);
  for (auto due = first; due != last; ++due)
    snapshots_.take(space_, batch_, stepper_->progress(), static_cast<int>(due - outputs.begin()), step_);
}

bool BatchRunner::advance(double seconds) {
  const TimeSteps& time = job_.problem.time;
  const Stopwatch watch;
  const int from = step_;
  if (settings_.holds) {
    take_watched_step();
  } else {
    const auto output = std::upper_bound(time.outputs.begin(), time.outputs.end(), step_);
    const int look = output == time.outputs.end() ? time.steps : *output;
    step_ = static_cast<int>(smaller<double>(step_ + stride_, look));
    stepper_->advance_to(space_, step_);
    if (step_ == look) monitor_.look(space_, batch_.size, step_);
  }
  take_output_if_due();
  space_.fence();
  // Samples wait for each other at a pause, so the stretches grow to the time allowed.
  stride_ = clamped((step_ - from) * seconds / larger(watch.seconds(), 1e-9), 1.0, 4 * stride_);
  return step_ == time.steps;
}

std::vector<Archive> BatchRunner::records() const {
  const std::vector<SolverProgress> now = outcomes();
  std::vector<Archive> records(batch_.size);
  for (int slot = 0; slot < batch_.size; ++slot) {
    Archive& record = records[slot];
    record.put("outcome", now[slot]);
    record.entries["outputs"] = downloaded(snapshots_.slot(slot), snapshots_.slot_length());
    monitor_.save(slot, record);
    if (step_ == job_.problem.time.steps) continue;
    record.put("step", step_);
    stepper_->save(slot, record);
  }
  return records;
}

Delivery BatchRunner::delivery() const {
  Delivery done{first_, batch_.size, {}, outcomes(), monitor_.invariants(batch_.size), {}, &snapshots_};
  if (job_.history) done.history = monitor_.history(batch_.size);
  describe_slots(snapshots_, 0, job_, first_, endings_of(done.outcomes));
  return done;
}

}  // namespace mcmhd
