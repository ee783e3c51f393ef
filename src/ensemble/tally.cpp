#include "src/ensemble/tally.hpp"

#include <fmt/format.h>

#include "src/ensemble/components.hpp"

namespace mcmhd {
namespace {

std::string cause_of(const SolverProgress& outcome, double tolerance) {
  if (outcome.failure == Failure::not_finite) return "its residual is not finite";
  return fmt::format(
      "{} at a residual of {:.2g}, above the tolerance of {:g}",
      outcome.failure == Failure::line_search ? "the line search stalled" : "Newton's method ran out of iterations",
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

}  // namespace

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
  result_.status.push_back(failed ? Status::failed : Status::finished);
  result_.stop_time.push_back(time.time_at(outcome.steps));
  result_.split_steps.push_back(0);
  if (failed) {
    ++summary.failed;
    observer_.sample_failed(
        sample, fmt::format("{} failed in step {}, after t = {:g}: {}", job_.samples.describe(sample),
                            outcome.steps + 1, time.time_at(outcome.steps), cause_of(outcome, job_.problem.tolerance)));
    return;
  }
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
  result_.components = std::move(components);
  return std::move(result_);
}

}  // namespace mcmhd
