#include "src/model/batch_evaluator.hpp"

#include <algorithm>
#include <limits>

#include "kernels/base/copy.hpp"
#include "kernels/initial/solenoidal.hpp"
#include "kernels/initial/total_energy.hpp"
#include "kernels/reductions/integrals.hpp"
#include "kernels/reductions/sketches.hpp"
#include "kernels/reductions/survey.hpp"
#include "kernels/stepper/without_field.hpp"
#include "src/model/derived_observables.hpp"
#include "src/model/solver_settings.hpp"
#include "src/util/stopwatch.hpp"

namespace mcmhd {
namespace {

std::vector<double> times_of(const Stops& stops) {
  std::vector<double> times;
  for (const auto& [time, outputs] : stops) times.push_back(time);
  return times;
}

}  // namespace

InitialStates::InitialStates(const Problem& problem, const ProjectionPlan& plan, int capacity)
    : batch(problem.grid, capacity, problem.forcing.has_value()),
      field_(problem.initial.B_is_from_data() ? InitialField::values
             : problem.initial.A.empty()      ? InitialField::dual_face_means
                                              : InitialField::potential),
      projection_(Space(), problem.grid, plan, capacity),
      staged_(
          uninitialised<double***>("mcmhd::staged_fields", capacity, problem.staged_fields(), problem.grid.cells())),
      divergence_work_(uninitialised<double**>("mcmhd::divergence_work", field_ == InitialField::values ? capacity : 0,
                                               problem.grid.cells() + 1)),
      keeps_results_(problem.revision.fits_arrays_to_mesh()) {}

void InitialStates::load(const Points& points) {
  load_as_given(points, FluidValues::at_centres);
  if (field_ == InitialField::values) remove_divergence(Space(), batch, divergence_work_, keeps_results_);
  if (batch.grid.layout.has_energy) set_total_energy(Space(), batch);
}

void InitialStates::load_as_given(const Points& points, FluidValues fluid) {
  batch.size = points.size();
  std::vector<Coefficients> coefficients = points.coefficients;
  if (fluid == FluidValues::at_centres) batch.boundaries.link(coefficients);
  upload(batch.coefficients.data(), coefficients);
  projection_.tabulate(Space(), points.values, points.size());
  if (batch.grid.order == 4) return set_point_values(Space(), projection_, batch, staged_, field_, fluid);
  set_initial_states(Space(), projection_, batch, staged_, field_ == InitialField::values);
}

std::vector<InitialSurvey> InitialStates::survey(const Points& points) {
  load_as_given(points, FluidValues::means);
  return survey_initial_states(Space(), batch);
}

BatchEvaluator::BatchEvaluator(const Job& job, int mesh, int capacity)
    : job_(job),
      problem_(job.mesh(mesh)),
      stops_(problem_.time.stops(problem_.grid.order)),
      stop_times_(uploaded("mcmhd::stops", times_of(stops_))),
      settings_(solver_settings(job, problem_, stop_times_.data(), static_cast<int>(stops_.size()))),
      initial_(problem_, problem_.initial_plan, capacity),
      renews_forcing_(problem_.forcing_reads_time()),
      renews_boundaries_(problem_.boundaries_read_time()),
      stepper_(problem_.stepped_grid().layout.magnetic
                   ? make_stepper(batch(), problem_.scheme(), settings_)
                   : make_stepper_without_field(batch(), problem_.scheme(), settings_)),
      monitor_(batch(), problem_.scheme(), stepper_->progress(), job.history ? problem_.time.steps + Index{1} : 0,
               problem_.time.adaptive ? problem_.time.outputs.back() : std::ceil(problem_.time.outputs.back())),
      snapshots_(problem_.grid, capacity, static_cast<int>(problem_.time.outputs.size())),
      recorder_(problem_, batch()) {
  // A checkpoint holds the outputs that are still to come too.
  fill(space_, snapshots_.slot(0), capacity * snapshots_.slot_length(), 0);
  if (problem_.forcing) forcing_.emplace(space_, problem_, batch());
  if (batch().boundaries.per_sample() > 0)
    boundaries_.emplace(space_, problem_, batch().boundaries, batch().coefficients);
  if (settings_.host_work.sets_forcing && on_cpu) {
    stepper_->renew_forcing_by([this](int sample, const Clock& clock) {
      if (forcing_ && renews_forcing_) forcing_->set_sources_on_cpu(sample, clock);
      if (boundaries_ && renews_boundaries_) boundaries_->move_to_stage_on_cpu(sample, clock);
    });
  }
  if (const int kept = problem_.time.states_to_keep(problem_.grid.order); kept > 0)
    recent_.emplace(batch(), stepper_->progress(), kept);
}

std::vector<SolverProgress> BatchEvaluator::outcomes() const {
  return downloaded(stepper_->progress().data(), batch().size);
}

void BatchEvaluator::start(const Points& points, const std::vector<Archive>& saved) {
  points_ = points;
  time_ = 0;
  initial_.load(points);
  if (boundaries_) {
    boundaries_->take_samples(points.values, points.size());
    boundaries_->move_to(space_, std::vector<double>(points.size()));
    boundaries_->evaluator().set_exterior_states(space_, batch());
  }
  stepper_->restart(space_, points.size());
  monitor_.restart(space_, points.size());
  monitor_.look(space_, points.size(), 0);
  if (forcing_) forcing_->start(space_, points);
  recorder_.restart(points.size());
  recorder_.look(space_, 0, outcomes(), points.values);
  take_outputs_if_due();
  space_.fence();
  if (saved.empty()) return;

  double reached = problem_.time.steps;
  for (int slot = 0; slot < points.size(); ++slot) {
    const Archive& record = saved[slot];
    double time = 0;
    if (record.has("step")) record.get("step", time);
    reached = smaller(reached, time);
    if (time == 0) continue;
    stepper_->restore(slot, record);
    monitor_.restore(space_, slot, record);
    recorder_.restore(slot, time, record);
    upload(snapshots_.slot(slot), record.at("outputs", snapshots_.slot_length()));
    if (recent_) upload(recent_->slot(slot), record.at("recent_states", recent_->slot_length()));
  }
  time_ = reached;
}

void BatchEvaluator::catch_up() {
  const HostWork& work = settings_.host_work;
  if (!work.any()) return stepper_->advance_to(space_, time_);
  std::vector<SolverProgress> progress = work.sets_forcing ? outcomes() : std::vector<SolverProgress>();
  const auto any_sample = [&](const auto& test) { return std::any_of(progress.begin(), progress.end(), test); };
  do {
    if (forcing_ && renews_forcing_) forcing_->set_sources(space_, progress);
    if (boundaries_ && renews_boundaries_) boundaries_->move_to_next_stages(space_, progress);
    stepper_->advance_to(space_, time_);
    progress = outcomes();
    if (any_sample([](const SolverProgress& p) { return p.awaits_look; }))
      monitor_.look_at_waiting(space_, batch().size);
  } while (any_sample([&](const SolverProgress& p) { return p.clock.now() < time_ && !p.has_ended(); }));
}

void BatchEvaluator::take_outputs_if_due() {
  const auto due = stops_.find(time_);
  if (due == stops_.end()) return;
  if (recent_) recent_->keep(space_, batch().size, static_cast<int>(time_));
  for (const int output : due->second) {
    const Range steps = problem_.time.steps_for_output(output, problem_.grid.order);
    if (recent_ && steps.size() > 1) {
      recent_->interpolate(space_, batch().size, steps, problem_.time.outputs[output], snapshots_, output);
    } else {
      snapshots_.take(space_, batch(), stepper_->progress(), output, time_);
    }
  }
}

void BatchEvaluator::record_trajectories(const std::vector<SolverProgress>& progress) {
  if (boundaries_ && renews_boundaries_) {
    std::vector<double> times(progress.size());
    std::transform(progress.begin(), progress.end(), times.begin(),
                   [&](const SolverProgress& own) { return problem_.time.time_at(own.clock.now()); });
    boundaries_->move_to(space_, times);
  }
  recorder_.look(space_, time_, progress, points_->values);
}

void BatchEvaluator::advance(double seconds) {
  if (is_done()) return;
  const Stopwatch watch;
  const double from = time_, stop = stops_.upper_bound(time_)->first;
  std::vector<SolverProgress> progress;
  for (const double pause = smaller(std::floor(time_ + stride_), stop); time_ < pause;) {
    const double look = recorder_.next_time(time_);
    time_ = smaller(look, pause);
    // Several times of a series may lie within one step.
    const auto is_behind = [&](const SolverProgress& p) { return p.clock.now() < time_; };
    if (progress.empty() || std::any_of(progress.begin(), progress.end(), is_behind)) {
      catch_up();
      if (time_ == look) progress = outcomes();
    }
    if (time_ == look) record_trajectories(progress);
  }
  if (time_ == stop) monitor_.look(space_, batch().size, time_);
  take_outputs_if_due();
  space_.fence();
  // Samples wait for each other at a pause, so the stretches grow to the time allowed.
  stride_ = clamped((time_ - from) * seconds / larger(watch.seconds(), 1e-9), 1.0, 4 * stride_);
}

std::vector<Archive> BatchEvaluator::save() const {
  std::vector<Archive> records(batch().size);
  for (int slot = 0; slot < batch().size && time_ > 0; ++slot) {
    Archive& record = records[slot];
    record.put("step", time_);
    record.entries["outputs"] = downloaded(snapshots_.slot(slot), snapshots_.slot_length());
    if (recent_) record.entries["recent_states"] = downloaded(recent_->slot(slot), recent_->slot_length());
    monitor_.save(slot, record);
    recorder_.save(slot, record);
    stepper_->save(slot, record);
  }
  return records;
}

std::vector<double> BatchEvaluator::observables(const std::vector<SolverProgress>& outcomes) const {
  const std::vector<double>& outputs = problem_.time.output_times();
  std::vector<double> times;
  for (int slot = 0; slot < batch().size; ++slot) times.insert(times.end(), outputs.begin(), outputs.end());
  const std::vector<double> of_box = Integrals(problem_.integrands, snapshots_).find(space_, points_->values, times);
  const std::size_t at_outputs = outputs.size() * problem_.observables.size(),
                    at_all_times = problem_.observed_times().size() * problem_.observables.size();
  std::vector<double> observed(batch().size * at_all_times, std::numeric_limits<double>::quiet_NaN());
  for (int slot = 0; slot < batch().size; ++slot) {
    if (outcomes[slot].failure != Failure::none) continue;
    std::copy_n(&of_box[slot * at_outputs], at_outputs, &observed[slot * at_all_times]);
    complete_observables(problem_, points_->values.data() + slot * problem_.variables.size(),
                         recorder_.trajectory(slot, outcomes[slot]), &observed[slot * at_all_times]);
  }
  return observed;
}

Solved BatchEvaluator::finish() const {
  Solved solved{outcomes(), monitor_.invariants(batch().size), {}};
  describe_slots(snapshots_, problem_, *points_, endings_of(solved));
  if (!problem_.observables.empty()) solved.observed = observables(solved.outcomes);
  if (job_.expanded) solved.sketches = sketch_states(space_, snapshots_, batch().size);
  return solved;
}

void describe_slots(const Snapshots& snapshots, const CompiledProblem& problem, const Points& points,
                    const std::vector<Ending>& endings) {
  std::vector<Contribution> contributions;
  for (const Ending& ending : endings) {
    for (const double step : problem.time.outputs) {
      contributions.push_back(ending.status == Status::failed        ? Contribution::none
                              : ending.counts_as_zero(problem, step) ? Contribution::zero
                                                                     : Contribution::state);
    }
  }
  upload(snapshots.contributions.data(), contributions);
  if (!problem.grid.has_varying_end()) return upload(snapshots.coefficients.data(), points.coefficients);

  std::vector<Coefficients> of_snapshots;
  std::vector<double> times;
  for (int slot = 0; slot < points.size(); ++slot) {
    for (const double step : problem.time.outputs) {
      of_snapshots.push_back(points.coefficients[slot]);
      // A sample that has stopped keeps its last state.
      const bool has_stopped = endings[slot].status == Status::stopped && endings[slot].steps < step;
      times.push_back(problem.time.time_at(has_stopped ? endings[slot].steps : step));
    }
  }
  snapshots.boundaries.link(of_snapshots);
  upload(snapshots.coefficients.data(), of_snapshots);
  const Space space;
  BoundariesInTime boundaries(space, problem, snapshots.boundaries, snapshots.coefficients);
  boundaries.take_samples(points.values, points.size(), snapshots.outputs);
  boundaries.move_to(space, times);
  space.fence();
}

std::vector<double> kept_fields(const Problem& problem, const Snapshots& snapshots,
                                const std::vector<Ending>& endings) {
  const Grid& grid = problem.grid;
  const auto samples = static_cast<Index>(endings.size());
  const std::vector<double> stored = downloaded(snapshots.slot(0), samples * snapshots.slot_length());
  std::vector<double> fields(stored.size(), std::numeric_limits<double>::quiet_NaN());
  for (Index snapshot = 0; snapshot < samples * snapshots.outputs; ++snapshot) {
    const Ending& ending = endings[snapshot / snapshots.outputs];
    const double step = problem.time.outputs[snapshot % snapshots.outputs];
    if (ending.status == Status::failed && ending.steps < step) continue;
    const Index start = snapshot * grid.unknowns();
    if (ending.counts_as_zero(problem, step)) {
      std::fill_n(&fields[start], grid.unknowns(), 0.0);
      continue;
    }
    for (Index pencil = 0; pencil < grid.pencils(); ++pencil) {
      for (int field = 0; field < grid.fields(); ++field) {
        std::copy_n(&stored[start + (pencil * grid.fields() + field) * grid.width], grid.width,
                    &fields[start + field * grid.cells() + pencil * grid.width]);
      }
    }
  }
  return fields;
}

std::vector<Ending> endings_of(const Solved& solved) {
  std::vector<Ending> endings(solved.outcomes.size());
  std::transform(solved.outcomes.begin(), solved.outcomes.end(), endings.begin(), Ending::of);
  return endings;
}

}  // namespace mcmhd
