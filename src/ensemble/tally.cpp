#include "src/ensemble/tally.hpp"

#include <fmt/format.h>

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

Tally::Tally(const Job& job, Observer& observer) : job_(job), observer_(observer) {
  const Problem& problem = job.problem;
  for (const int step : problem.time.outputs) result_.times.push_back(problem.time.time_at(step));
  result_.variables = problem.variable_names();
  for (const Component& component : empty_components(problem.grid, 0)) result_.field_names.push_back(component.name);
  result_.field_names.resize(problem.grid.fields());
  result_.draws.reserve(job.samples.count() * problem.variables.size());
  result_.stop_time.reserve(job.samples.count());
}

void Tally::add(const SolverProgress& outcome, const Invariants& invariants) {
  Summary& summary = result_.summary;
  const Index sample = summary.samples++;
  const TimeSteps& time = job_.problem.time;
  const std::vector<double> values = job_.samples.values(sample);
  const bool failed = outcome.failure != Failure::none;
  result_.draws.insert(result_.draws.end(), values.begin(), values.end());
  result_.status.push_back(failed ? Status::failed : outcome.stopped ? Status::stopped : Status::finished);
  result_.stop_time.push_back(time.time_at(outcome.steps));
  result_.split_steps.push_back(outcome.split_steps);
  if (failed) {
    ++summary.failed;
    observer_.sample_failed(job_, sample, describe_failure(job_, sample, outcome));
    return;
  }
  summary.stopped += outcome.stopped ? 1 : 0;
  summary.split_samples += outcome.split_steps > 0 ? 1 : 0;
  summary.split_steps += outcome.split_steps;
  steps_ += outcome.steps;
  newton_iterations_ += outcome.newton_iterations;
  krylov_iterations_ += outcome.krylov_iterations;
  summary.mass_drift = larger(summary.mass_drift, invariants.mass_drift);
  summary.div_B = larger(summary.div_B, invariants.div_B);
}

Result Tally::finish(std::vector<Component> components) {
  Summary& summary = result_.summary;
  const auto steps = static_cast<double>(larger<Index>(steps_, 1));
  summary.newton_per_step = static_cast<double>(newton_iterations_) / steps;
  summary.krylov_per_step = static_cast<double>(krylov_iterations_) / steps;
  if (!components.empty()) {
    summary.sampling_error = root_mean_square_at_last_output(job_.problem.grid, components, &Component::standard_error);
    summary.mean_size = root_mean_square_at_last_output(job_.problem.grid, components, &Component::mean);
  }
  if (job_.problem.stopping && counted() > 0) {
    for (const double time : result_.times) {
      Index stopped = 0;
      for (Index k = 0; k < added(); ++k)
        stopped += result_.status[k] == Status::stopped && result_.stop_time[k] <= time ? 1 : 0;
      result_.stopped.push_back(wilson_interval(stopped, counted()));
    }
  }
  result_.components = std::move(components);
  return std::move(result_);
}

}  // namespace mcmhd
