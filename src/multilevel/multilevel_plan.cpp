#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "mcmhd/error.hpp"
#include "src/ensemble/ensemble.hpp"
#include "src/multilevel/multilevel.hpp"

namespace mcmhd {

MultilevelPlan::MultilevelPlan(const Problem& problem, const Machine& machine) {
  if (!problem.sampling.target_error) samples_asked_for(problem);
  if (problem.output.samples || problem.output.history.value_or(false)) {
    throw InputError(fmt::format("{}: output.{} needs all samples on one mesh, so a multilevel run cannot have it",
                                 problem.name, problem.output.samples ? "samples" : "history"));
  }
  for (int halvings = problem.multilevel_levels() - 1; halvings >= 0; --halvings)
    meshes_.emplace_back(problem.coarsened(1 << halvings)).output.deviation = false;
  for (int level = levels() - 1; level >= 0; --level) {
    add_job(level, level, machine);
    if (level > 0) add_job(level, level - 1, machine);
  }
  if (problem.sampling.cap() < Index{2} * levels()) {
    throw InputError(
        fmt::format("{}: sampling.max_samples is {}, but it takes {} to measure the variances of {} levels",
                    problem.name, problem.sampling.cap(), 2 * levels(), levels()));
  }
}

std::vector<Index> MultilevelPlan::first_round() const {
  std::vector<Index> samples(levels());
  for (int level = 0; level < levels(); ++level) samples[level] = pilot(level);
  while (std::accumulate(samples.begin(), samples.end(), Index{0}) > mesh(0).sampling.cap())
    --*std::max_element(samples.rbegin(), samples.rend());
  return samples;
}

void MultilevelPlan::add_job(int level, int on_mesh, const Machine& machine) {
  // The levels take the sample numbers in turn. How many each needs is found on the way.
  constexpr Index most_samples = 10'000'000'000, planned_samples = 100'000;
  Job& job =
      jobs_.emplace_back(meshes_[on_mesh], Samples::drawn_in_runs(meshes_[on_mesh], level, most_samples, 1, levels()));
  job.to_target = job.problem.sampling.target_error.has_value();
  Job planned = job;
  planned.samples = job.samples.leading(planned_samples);
  agenda_.push_back({&job, &plans_.emplace_back(make_plan(planned, machine))});
}

std::unique_ptr<Programme> plan_run(const Problem& problem, const Machine& machine) {
  if (problem.sampling.method == Method::multilevel) return std::make_unique<MultilevelPlan>(problem, machine);
  return std::make_unique<EnsemblePlan>(Job::ensemble_of(problem), machine);
}

}  // namespace mcmhd
