#include "src/problem/admissible_draws.hpp"

#include <numeric>

#include "kernels/reductions/records.hpp"
#include "mcmhd/error.hpp"
#include "src/problem/points.hpp"

namespace mcmhd {

AdmissibleDraws::AdmissibleDraws(const Problem& problem)
    : problem_(problem), components_(components_of(problem.grid).count()) {
  const Grid& grid = problem.grid;
  Index size = problem.initial.rho.expression.size();
  for (int i = 0; i < grid.components(); ++i)
    size += problem.initial.u[i].expression.size() + problem.initial.B[i].expression.size();
  for (const ObservableFormula& observable : problem.observables) size += observable.formula.expression.size();
  // Each draw takes this test twice, which must cost less than its solve.
  constexpr Index most_operations = 20'000, fewest_points = 32;
  Index stride = divide_up(grid.cells(), larger(most_operations / size, fewest_points));
  while (std::gcd(stride, grid.cells() / grid.layers) != 1) ++stride;
  const std::vector<double> medians = medians_of(problem.variables);
  for (Index cell = 0; cell < grid.cells(); cell += stride)
    of_median_.push_back(formulas_at(medians, points_.emplace_back(centre_of(grid, cell_at(grid, cell)))));
}

std::vector<double> AdmissibleDraws::formulas_at(std::vector<double> values, const Point& point) const {
  const InitialData& initial = problem_.initial;
  const FieldLayout layout = problem_.grid.layout;
  // The components are rho, m, B and u, which stand for the solution, and derivatives, for which any number must do.
  std::vector<double> found(components_, 1.0);
  const double rho = found[layout.first(Role::density)] = initial.rho.expression.evaluate(values, point);
  for (int i = 0; i < layout.components; ++i) {
    const double u = found[layout.first(Role::velocity) + i] = initial.u[i].expression.evaluate(values, point);
    found[layout.first(Role::momentum) + i] = rho * u;
    found[layout.first(Role::magnetic_field) + i] = initial.B[i].expression.evaluate(values, point);
  }
  values.push_back(problem_.time.end);
  values.insert(values.end(), found.begin(), found.end());
  const auto add = [&](const Formula& formula) { found.push_back(formula.expression.evaluate(values, point)); };
  for (const ObservableFormula& observable : problem_.observables) {
    if (observable.derivation == Derivation::none) add(observable.formula);
  }
  if (const std::optional<Forcing>& forcing = problem_.forcing) {
    add(forcing->rho);
    std::for_each(forcing->m.begin(), forcing->m.end(), add);
    std::for_each(forcing->f.begin(), forcing->f.end(), add);
  }
  return found;
}

bool AdmissibleDraws::operator()(const std::vector<double>& values) const {
  try {
    const Points checked(problem_, Design::given({values}), {0});
  } catch (const InputError&) {
    return false;
  }
  // The least density may lie between the points.
  constexpr double least_share_of_median = 0.1;
  for (std::size_t k = 0; k < points_.size(); ++k) {
    const std::vector<double> own = formulas_at(values, points_[k]), &of_median = of_median_[k];
    if (of_median.front() > 0 && own.front() < least_share_of_median * of_median.front()) return false;
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (is_finite(of_median[i]) && !is_finite(own[i])) return false;
    }
  }
  return true;
}

}  // namespace mcmhd
