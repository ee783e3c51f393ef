#include "src/ensemble/tally.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "src/ensemble/components.hpp"

namespace mcmhd {
namespace {

std::string cause_of(const SolverProgress& outcome, double tolerance) {
  if (outcome.failure == Failure::not_finite) return "its residual is not finite";
  return fmt::format(
      "{} at a residual of {:.2g}, above the tolerance of {:g}",
      outcome.failure == Failure::stalled ? "Newton's method stalled" : "Newton's method ran out of iterations",
      outcome.residual, tolerance);
}

double root_mean_square_at_last_output(const Grid& grid, const std::vector<Component>& components,
                                       std::vector<double> Component::*statistic) {
  double sum = 0;
  for (int field = 0; field < grid.fields(); ++field) {
    const std::vector<double>& values = components[field].*statistic;
    for (auto value = values.end() - grid.cells(); value != values.end(); ++value) sum += square(*value);
  }
  return std::sqrt(sum / static_cast<double>(grid.unknowns()));
}

/// Unlike the normal interval it has a width when no sample, or every one, has stopped.
Fraction wilson_interval(Index count, Index total) {
  constexpr double z = 1.959963984540054;
  const auto n = static_cast<double>(total);
  const double p = static_cast<double>(count) / n, spread = z * z / n;
  const double centre = (p + spread / 2) / (1 + spread),
               half = std::sqrt(spread * (p * (1 - p) + spread / 4)) / (1 + spread);
  return {p, count == 0 ? 0 : centre - half, count == total ? 1 : centre + half};
}

}  // namespace

std::string describe_failure(const Job& job, Index sample, const SolverProgress& outcome) {
  return fmt::format("{} failed in step {}, after t = {:g}, even in {} pieces: {}", job.samples.describe(sample),
                     outcome.steps + 1, job.problem.time.time_at(outcome.steps), 1 << most_halvings,
                     cause_of(outcome, job.problem.tolerance));
}

void Tally::add(const SolverProgress& outcome, const Invariants& invariants) {
  const Index sample = added();
  endings_.push_back(Ending::of(outcome));
  split_steps_.push_back(outcome.split_steps);
  if (outcome.failure != Failure::none) {
    ++failed_;
    observer_.sample_failed(job_, sample, describe_failure(job_, sample, outcome));
    return;
  }
  steps_ += outcome.steps;
  newton_iterations_ += outcome.newton_iterations;
  krylov_iterations_ += outcome.krylov_iterations;
  worst_ = {larger(worst_.mass_drift, invariants.mass_drift), larger(worst_.div_B, invariants.div_B)};
}

Result Tally::result(std::vector<Component> components) const {
  const Problem& problem = job_.problem;
  Result result;
  Summary& summary = result.summary;
  for (const int step : problem.time.outputs) result.times.push_back(problem.time.time_at(step));
  result.variables = problem.variable_names();
  for (const Component& component : empty_components(problem.grid, 0)) result.field_names.push_back(component.name);
  result.field_names.resize(problem.grid.fields());
  result.split_steps = split_steps_;
  result.draws.reserve(added() * problem.variables.size());
  result.stop_time.reserve(added());
  for (Index sample = 0; sample < added(); ++sample) {
    const Ending& ending = endings_[sample];
    for (const double value : job_.samples.values(sample)) result.draws.push_back(value);
    result.status.push_back(ending.status);
    result.stop_time.push_back(problem.time.time_at(ending.steps));
    if (ending.status == Status::failed) continue;
    summary.stopped += ending.status == Status::stopped ? 1 : 0;
    summary.split_samples += split_steps_[sample] > 0 ? 1 : 0;
    summary.split_steps += split_steps_[sample];
  }

  const auto steps = static_cast<double>(larger<Index>(steps_, 1));
  summary.samples = added();
  summary.failed = failed_;
  summary.newton_per_step = static_cast<double>(newton_iterations_) / steps;
  summary.krylov_per_step = static_cast<double>(krylov_iterations_) / steps;
  summary.mass_drift = worst_.mass_drift;
  summary.div_B = worst_.div_B;
  if (!components.empty()) {
    summary.sampling_error = root_mean_square_at_last_output(problem.grid, components, &Component::standard_error);
    summary.mean_size = root_mean_square_at_last_output(problem.grid, components, &Component::mean);
  }
  if (problem.stopping && counted() > 0) {
    for (const int step : problem.time.outputs) {
      const auto stopped = std::count_if(endings_.begin(), endings_.end(), [&](const Ending& e) {
        return e.status == Status::stopped && e.steps <= step;
      });
      result.stopped.push_back(wilson_interval(stopped, counted()));
    }
  }
  result.components = std::move(components);
  return result;
}

}  // namespace mcmhd
