#include "src/ensemble/tally.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "src/observables/observe.hpp"
#include "src/result/components.hpp"
#include "src/sampling/intervals.hpp"

namespace mcmhd {
namespace {

std::string cause_of(const SolverProgress& outcome, double tolerance) {
  if (outcome.failure == Failure::not_finite) return "its residual is not finite";
  return fmt::format(
      "{} at a residual of {:.2g}, above the tolerance of {:g}",
      outcome.failure == Failure::stalled ? "Newton's method stalled" : "Newton's method ran out of iterations",
      outcome.residual, tolerance);
}

}  // namespace

std::string describe_failure(const Job& job, Index sample, const SolverProgress& outcome) {
  return fmt::format("{} failed in step {}, after t = {:g}, even in {} pieces: {}", job.samples.describe(sample),
                     outcome.steps + 1, job.problem.time.time_at(outcome.steps), 1 << most_halvings,
                     cause_of(outcome, job.problem.tolerance));
}

void count_samples(Result& result) {
  Summary& summary = result.summary;
  summary.samples = static_cast<Index>(result.status.size());
  summary.failed = std::count(result.status.begin(), result.status.end(), Status::failed);
  summary.stopped = std::count(result.status.begin(), result.status.end(), Status::stopped);
  summary.split_samples = summary.split_steps = 0;
  for (std::size_t k = 0; k < result.status.size(); ++k) {
    if (result.status[k] == Status::failed || result.split_steps[k] == 0) continue;
    ++summary.split_samples;
    summary.split_steps += result.split_steps[k];
  }
}

void merge_solves(Summary& summary, const Summary& other) {
  summary.first_order_steps += other.first_order_steps;
  summary.mass_drift = larger(summary.mass_drift, other.mass_drift);
  summary.div_B = larger(summary.div_B, other.div_B);
}

void warn_of_solves(std::vector<std::string>& warnings, const Problem& problem, const Summary& all) {
  if (all.first_order_steps > 0 && problem.fallback_warning) warnings.push_back(*problem.fallback_warning);
  if (all.split_steps > 0)
    warnings.push_back(
        fmt::format("{} steps had to be split into smaller pieces; a smaller time step avoids that", all.split_steps));
  if (all.failed == all.samples) {
    warnings.emplace_back("no sample finished, so the result holds no statistics");
  } else if (all.failed > 0) {
    warnings.push_back(
        fmt::format("{} of {} samples failed and are left out: the statistics are conditional on the solver's success, "
                    "and may be biased",
                    all.failed, all.samples));
  }
}

void Tally::add(const Delivery& delivery) {
  for (int k = 0; k < delivery.count; ++k) add(delivery.outcomes[k], delivery.invariants[k]);
  for (const double value : observe(job_, delivery)) observed_.push_back(value);
}

void Tally::add(const SolverProgress& outcome, const Invariants& invariants) {
  const Index sample = added();
  endings_.push_back(Ending::of(outcome));
  split_steps_.push_back(outcome.split_steps);
  const bool zero = counts_as_zero(job_.problem, endings_.back(), job_.problem.time.outputs.back());
  for (const double projection : invariants.projections.entries)
    projections_.push_back(zero || outcome.failure != Failure::none ? 0 : projection);
  if (outcome.failure != Failure::none) {
    ++failed_;
    observer_.sample_failed(job_, sample, describe_failure(job_, sample, outcome));
    return;
  }
  steps_ += outcome.steps;
  first_order_steps_ += outcome.first_order_steps;
  newton_iterations_ += outcome.newton_iterations;
  krylov_iterations_ += outcome.krylov_iterations;
  worst_.mass_drift = larger(worst_.mass_drift, invariants.mass_drift);
  worst_.div_B = larger(worst_.div_B, invariants.div_B);
}

Records Tally::records() const {
  const Problem& problem = job_.problem;
  Result result;
  Summary& summary = result.summary;
  result.times = problem.time.output_times();
  result.variables = problem.variable_names();
  for (const Component& component : empty_components(problem.grid, 0)) result.field_names.push_back(component.name);
  result.field_names.resize(problem.grid.fields());
  result.split_steps = split_steps_;
  result.draws.reserve(added() * problem.variables.size());
  result.stop_time.reserve(added());
  for (Index sample = 0; sample < added(); ++sample) {
    const Ending& ending = endings_[sample];
    for (const double value : job_.samples.values(sample)) result.draws.push_back(value);
    result.numbers.push_back(job_.samples.number(sample));
    result.status.push_back(ending.status);
    result.stop_time.push_back(problem.time.time_at(ending.steps));
  }
  count_samples(result);
  for (std::size_t k = 0; k < problem.observables.size(); ++k) {
    Observable& observable = result.observables.emplace_back();
    observable.name = problem.observables[k].name;
    for (std::size_t at = k; at < observed_.size(); at += problem.observables.size())
      observable.values.push_back(observed_[at]);
  }

  const auto steps = static_cast<double>(larger<Index>(steps_, 1));
  summary.newton_per_step = static_cast<double>(newton_iterations_) / steps;
  summary.krylov_per_step = static_cast<double>(krylov_iterations_) / steps;
  summary.mass_drift = worst_.mass_drift;
  summary.div_B = worst_.div_B;
  summary.first_order_steps = first_order_steps_;
  summary.method = name_of(problem.sampling.method);
  if (problem.stopping && counted() > 0) {
    for (const int step : problem.time.outputs) {
      const auto stopped = std::count_if(endings_.begin(), endings_.end(), [&](const Ending& e) {
        return e.status == Status::stopped && e.steps <= step;
      });
      result.stopped.push_back(wilson_interval(stopped, counted()));
    }
  }
  std::vector<double> projections(added() * field_blocks - projections_.size(), std::nan(""));
  projections.insert(projections.end(), projections_.begin(), projections_.end());
  return {std::move(result), std::move(projections)};
}

}  // namespace mcmhd
