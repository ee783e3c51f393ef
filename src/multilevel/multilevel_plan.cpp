#include <fmt/format.h>

#include <algorithm>

#include "mcmhd/error.hpp"
#include "src/ensemble/ensemble.hpp"
#include "src/multilevel/multilevel.hpp"
#include "src/study/study.hpp"

namespace mcmhd {
namespace {

int count_levels(const Problem& problem) {
  const std::vector<int> cells = problem.cells();
  int possible = 1;
  while (std::all_of(cells.begin(), cells.end(), [&](int count) { return count % (1 << possible) == 0; })) ++possible;
  // A mesh that is too coarse for the flow says nothing of the next.
  const int longest = *std::max_element(cells.begin(), cells.end());
  int useful = 2;
  while (longest >> useful >= (useful < 3 ? 8 : 16)) ++useful;
  const int levels = problem.sampling.levels.value_or(std::clamp(possible, 2, useful));
  if (levels > possible) {
    throw InputError(
        fmt::format("{}: mesh.cells is [{}], but a multilevel run on {} levels (sampling.levels) needs multiples of {}",
                    problem.name, fmt::join(cells, ", "), levels, 1 << (levels - 1)));
  }
  return levels;
}

/// It keeps one output for each of the finest mesh, at its own nearest step.
Problem coarsened(Problem problem, int halvings) {
  std::vector<int> cells = problem.cells();
  for (int& count : cells) count >>= halvings;
  const Problem remeshed = parse_problem(problem.toml, problem.name, overrides_for_mesh(cells));
  std::vector<int> outputs = problem.time.outputs;
  for (int& step : outputs) step = static_cast<int>(std::round(1.0 * step * remeshed.time.steps / problem.time.steps));
  problem.grid = remeshed.grid;
  problem.time = remeshed.time;
  problem.time.outputs = outputs;
  problem.output.deviation = false;
  return problem;
}

}  // namespace

MultilevelPlan::MultilevelPlan(const Problem& problem, const Machine& machine) {
  if (!problem.sampling.target_error) samples_asked_for(problem);
  if (problem.output.samples || problem.output.history.value_or(false)) {
    throw InputError(fmt::format("{}: output.{} needs all samples on one mesh, so a multilevel run cannot have it",
                                 problem.name, problem.output.samples ? "samples" : "history"));
  }
  for (int halvings = count_levels(problem) - 1; halvings >= 0; --halvings)
    meshes_.push_back(coarsened(problem, halvings));
  Index first_round = 0;
  for (int level = levels() - 1; level >= 0; --level) {
    add_job(level, level, machine);
    if (level > 0) add_job(level, level - 1, machine);
    first_round += pilot(level);
  }
  if (problem.sampling.target_error && problem.sampling.cap() < first_round) {
    throw InputError(
        fmt::format("{}: sampling.max_samples is {}, but it takes {} to measure the variances of {} levels",
                    problem.name, problem.sampling.cap(), first_round, levels()));
  }
}

void MultilevelPlan::add_job(int level, int on_mesh, const Machine& machine) {
  // The levels take the sample numbers in turn. How many each needs is found on the way.
  constexpr Index most_samples = 10'000'000'000, planned_samples = 100'000;
  Job& job =
      jobs_.emplace_back(meshes_[on_mesh], Samples::drawn_in_runs(meshes_[on_mesh], level, most_samples, 1, levels()));
  Job planned = job;
  planned.samples = job.samples.leading(planned_samples);
  agenda_.push_back({&job, &plans_.emplace_back(make_plan(planned, machine))});
}

std::unique_ptr<Programme> plan_run(const Problem& problem, const Machine& machine) {
  if (problem.sampling.method == Method::multilevel) return std::make_unique<MultilevelPlan>(problem, machine);
  return std::make_unique<EnsemblePlan>(Job::ensemble_of(problem), machine);
}

}  // namespace mcmhd
