#include "src/estimators/accuracy/mesh_ladder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace mcmhd {
namespace {

/// The start, and ever earlier parts of the run. A signal that the scheme damps away shows its decay at one of them.
std::vector<double> probe_times(double end) { return {0, end / 1024, end / 256, end / 64, end / 16, end / 4}; }

/// Every axis that has several cells must keep a few, or its error would not show.
bool can_be_coarsened(const Problem& problem, double refinement) {
  const std::vector<int> cells = problem.cells();
  constexpr int fewest_along_any = 3, fewest_along_longest = 6;
  return most_cells(problem.grid) * refinement >= fewest_along_longest &&
         std::all_of(cells.begin(), cells.end(), [&](int n) { return n == 1 || n * refinement >= fewest_along_any; });
}

Problem with_longer_steps(Problem problem, double factor) {
  TimeSteps& time = problem.time;
  // The coarser meshes then have whole numbers of steps too, and the steps' error follows their length.
  constexpr int multiple = 8;
  const std::vector<double> outputs = time.output_times();
  time.steps = multiple * larger(static_cast<int>(std::lround(time.steps / factor / multiple)), 1);
  time.dt = time.end / time.steps;
  time.rule.value *= factor;
  time.set_outputs(outputs);
  return problem;
}

}  // namespace

CandidateMeshes::CandidateMeshes(const Problem& problem) {
  Problem given = problem;
  given.probe_times = probe_times(problem.time.end);
  // The sum over the meshes is a multilevel method already.
  Method& method = given.sampling.method;
  if (is_multilevel(method)) method = has_sobol_points(method) ? Method::sobol : Method::monte_carlo;

  constexpr int lengthening = 8, most_lengths = 3, fewest_long_steps = 12;
  std::vector<Problem> by_step{with_longer_steps(given, 1)};
  for (int factor = lengthening; by_step.size() < most_lengths && given.time.steps / factor >= fewest_long_steps;
       factor *= lengthening)
    by_step.push_back(with_longer_steps(given, factor));

  while (start + 1 < meshes_compared && can_be_coarsened(given, refinement_at(-start - 1))) ++start;
  constexpr int most_finer = 20;
  constexpr double most_cells_in_all = 2e9;
  for (int finer = -start; finer <= most_finer; ++finer) {
    std::vector<Problem> own;
    own.reserve(by_step.size());
    for (const Problem& with_step : by_step) own.push_back(refined_by(refinement_at(finer), with_step));
    const Grid& grid = own.front().grid;
    if (finer > 0 && (most_cells(grid) > problem.accuracy->max_cells.value_or(most_cells(grid)) ||
                      static_cast<double>(grid.cells()) > most_cells_in_all))
      break;
    problems.push_back(std::move(own));
  }
}

Index pilot_samples(const Problem& problem) {
  constexpr Index usual = 4;
  return random_groups(problem.variables).empty() ? 1 : smaller(usual, problem.sampling.max_samples.value_or(+usual));
}

std::vector<int> SamplingPlan::chain() const {
  std::vector<int> meshes{finest()};
  for (int mesh = finest() - 1; mesh >= base && base >= 0; --mesh) {
    if (samples[mesh] > samples[meshes.front()]) meshes.insert(meshes.begin(), mesh);
  }
  return meshes;
}

Index SamplingPlan::compared_samples() const {
  return *std::min_element(samples.end() - smaller(finest() + 1, meshes_compared), samples.end());
}

void SamplingPlan::raise(int mesh, Index count) {
  samples[mesh] = larger(samples[mesh], count);
  if (base >= 0 && mesh > base && samples[mesh] >= samples[base]) base = mesh;
}

void SamplingPlan::add_single(int mesh, Index sample) {
  singles.resize(samples.size());
  singles[mesh].push_back(sample);
}

std::vector<double> MeshLadder::resolutions(int finest) const {
  std::vector<double> all;
  for (int mesh = 0; mesh <= finest; ++mesh)
    all.push_back(problem().grid.cells() > 1 ? most_cells(problem(mesh).grid) : problem(mesh).time.steps);
  return all;
}

std::string MeshLadder::name(int mesh) const { return fmt::to_string(fmt::join(problem(mesh).cells(), " x ")); }

double MeshLadder::cost(int mesh) const {
  // A pencil takes as long as if it had some more cells, and setting a sample up as long as some sweeps.
  constexpr double extra_cells = 10, extra_sweeps = 30;
  int known = mesh;
  while (known > 0 && (*this)[known].solved() == 0) --known;
  const double sweeps =
      (*this)[known].table().sweeps_per_sample() * problem(mesh).time.steps / problem(known).time.steps;
  const Grid& grid = problem(mesh).grid;
  return static_cast<double>(grid.pencils()) * (grid.width + extra_cells) * (sweeps + extra_sweeps);
}

double MeshLadder::work() const {
  double sum = 0;
  for (int mesh = 0; mesh < size(); ++mesh) sum += static_cast<double>((*this)[mesh].solved()) * cost(mesh);
  return sum;
}

double MeshLadder::work_left(const SamplingPlan& plan) const {
  double sum = 0;
  for (int mesh = 0; mesh <= plan.finest(); ++mesh) {
    const Ensemble& own = (*this)[mesh];
    // A new base solves its samples again, for the fields' statistics.
    Index left = plan.samples[mesh] - (mesh == plan.base && !own.has_moments() ? 0 : own.table().leading());
    left = larger<Index>(left, 0);
    if (mesh < static_cast<int>(plan.singles.size()))
      left += std::count_if(plan.singles[mesh].begin(), plan.singles[mesh].end(),
                            [&](Index sample) { return !own.table().has(sample); });
    sum += static_cast<double>(left) * cost(mesh);
  }
  return sum;
}

}  // namespace mcmhd
