#include "src/estimators/meshes/refinement.hpp"

#include <numeric>

#include "kernels/scheme/stencil_weights.hpp"
#include "src/problem/interpolation.hpp"
#include "src/problem/readers.hpp"

namespace mcmhd {
namespace {

/// Through so many cells, interpolation errs less than any of the schemes.
constexpr int fine_interpolation = 6;

/// Fields [field][cell] at the centres of another mesh.
std::vector<double> at_centres_of(const Grid& to, const Grid& from, std::vector<double> values) {
  Index inner = 1;
  for (int axis = 0; axis < from.dim; inner *= to.cells_along(axis++)) {
    const Index before = from.cells_along(axis), after = to.cells_along(axis),
                rows = static_cast<Index>(values.size()) / (before * inner);
    std::vector<double> moved(rows * after * inner);
    for (int cell = 0; cell < after; ++cell) {
      const Interpolation interpolation(from, axis, to.metric(axis).centre(cell), fine_interpolation);
      for (Index i = 0; i < rows * inner; ++i) {
        for (std::size_t k = 0; k < interpolation.cells.size(); ++k)
          moved[(i / inner * after + cell) * inner + i % inner] +=
              interpolation.weights[k] * values[(i / inner * before + interpolation.cells[k]) * inner + i % inner];
      }
    }
    values = std::move(moved);
  }
  return values;
}

}  // namespace

double refinement_at(int meshes_finer) {
  const int doublings = static_cast<int>(std::floor(meshes_finer / 2.0));
  return std::ldexp(meshes_finer == 2 * doublings ? 1 : 1.5, doublings);
}

int most_cells(const Grid& grid) { return larger(grid.width, larger(grid.lines, grid.layers)); }

Problem refined_by(double refinement, const Problem& problem) {
  const auto times = [](int count, double factor) {
    return static_cast<int>(clamped(std::round(count * factor), 1.0, +TimeSteps::most_steps));
  };
  Problem refined = problem;
  Grid& grid = refined.grid;
  const auto refine = [&](int& cells, int axis) {
    if (cells > 1) cells = larger(times(cells, refinement), fewest_cells(grid, axis));
  };
  refine(grid.width, 0);
  refine(grid.layers, grid.layer_axis());
  refine(grid.lines, 1);
  set_sides(refined);
  const double reached = most_cells(grid) > 1 ? 1.0 * most_cells(grid) / most_cells(problem.grid) : refinement;
  // The shortest side may be that of an axis that has kept its cells.
  const double of_shortest_side = reached * grid.h / problem.grid.h;
  refined.length *= of_shortest_side;
  TimeSteps& time = refined.time;
  if (time.adaptive) time.rule.value /= of_shortest_side;
  time.steps = times(time.steps, reached);
  time.dt = time.end / time.steps;
  time.set_outputs(problem.time.output_times());
  for (ObservableFormula& observable : refined.observables) observable.cells_about = fine_interpolation;
  return refined;
}

std::vector<double> MeanState::minus(const MeanState& finer) const {
  std::vector<double> differences = at_centres_of(grid, finer.grid, finer.values);
  std::transform(values.begin(), values.end(), differences.begin(), differences.begin(), std::minus<>());
  return MeanState{grid, std::move(differences)}.weighted();
}

std::vector<double> MeanState::weighted() const {
  std::vector<double> result = values;
  for (Index i = 0; i < static_cast<Index>(result.size()) && grid.is_stretched(); ++i)
    result[i] *= std::sqrt(relative_volume(grid, i % grid.cells()));
  return result;
}

double mean_product(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / static_cast<double>(a.size());
}

Convergence judge_fields(const std::vector<double>& cells, const std::vector<double>& changes, double size, int order) {
  std::vector<MeshChange> sizes;
  sizes.reserve(changes.size());
  for (const double change : changes) sizes.push_back({change, 0});
  return judge_convergence(cells, sizes, order, round_off_share * size);
}

bool reads_extreme(const Problem& problem, const ObservableFormula& observable) {
  const std::vector<int> operands = problem.operands_of(observable);
  return observable.reduction != BoxReduction::integral || std::any_of(operands.begin(), operands.end(), [&](int k) {
           return reads_extreme(problem, problem.observables[k]);
         });
}

double highest_rate_of(const Problem& problem, const ObservableFormula& observable, const Convergence& fields) {
  // An extreme is taken over the centres, which miss its place by up to half a cell.
  const int order = smaller(problem.grid.order, reads_extreme(problem, observable) ? 2 : 4);
  // An integral's error falls at most as the square of the fields' root mean square error.
  return clamped<double>(2 * fields.rate, 1, order);
}

}  // namespace mcmhd
