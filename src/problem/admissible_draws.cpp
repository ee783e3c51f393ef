#include "src/problem/admissible_draws.hpp"

#include <numeric>

#include "kernels/mesh/dispatch.hpp"
#include "kernels/reductions/records.hpp"
#include "mcmhd/error.hpp"
#include "src/problem/points.hpp"

namespace mcmhd {

AdmissibleDraws::AdmissibleDraws(const Problem& problem)
    : problem_(problem),
      components_(components_of(problem.grid).count()),
      sources_(problem.forcing ? problem.forcing->all() : std::vector<Formula>()) {
  const Grid& grid = problem.grid;
  Index size = 0;
  for (const Formula& formula : joined({problem.initial.fluid(), problem.initial.B})) size += formula.expression.size();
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
  // The components that are fields stand for the solution. For derivatives any number must do.
  std::vector<double> found(components_, 1.0);
  const double rho = found[layout.first(Role::density)] = initial.rho.expression.evaluate(values, point);
  for (int i = 0; i < layout.components; ++i) {
    const double u = found[layout.first(Role::velocity) + i] = initial.u[i].expression.evaluate(values, point);
    found[layout.first(Role::momentum) + i] = rho * u;
    found[layout.first(Role::magnetic_field) + i] = initial.B[i].expression.evaluate(values, point);
  }
  for (const Formula& formula : initial.p) {
    const double p = found[layout.first(Role::pressure)] = formula.expression.evaluate(values, point);
    found[layout.first(Role::temperature)] = p / rho;
    const IdealGas gas{problem_.physics[&Parameters::gamma].expression.evaluate(values)};
    found[layout.first(Role::energy)] =
        gas.internal_energy(p) + with_mhd_equations(problem_.grid, [&](auto equations) {
          return equations.mechanical_energy([&](int field) { return found[field]; }, 1 / rho);
        });
  }
  values.push_back(problem_.time.end);
  values.insert(values.end(), found.begin(), found.end());
  values.resize(problem_.changing_parameters().end);
  const auto add = [&](const Formula& formula) { found.push_back(formula.expression.evaluate(values, point)); };
  for (const ObservableFormula& observable : problem_.observables) {
    if (observable.derivation == Derivation::none) add(observable.formula);
  }
  for (const Formula& formula : sources_) add(formula);
  return found;
}

bool AdmissibleDraws::operator()(const std::vector<double>& values) const {
  try {
    const Points checked(problem_, Design::given({values}), {0});
  } catch (const InputError&) {
    return false;
  }
  // The least density or pressure may lie between the points.
  constexpr double least_share_of_median = 0.1;
  for (std::size_t k = 0; k < points_.size(); ++k) {
    const std::vector<double> own = formulas_at(values, points_[k]), &of_median = of_median_[k];
    const auto is_low = [&](int field) {
      return of_median[field] > 0 && own[field] < least_share_of_median * of_median[field];
    };
    const FieldLayout layout = problem_.grid.layout;
    if (is_low(layout.first(Role::density)) || (layout.has_energy && is_low(layout.first(Role::pressure))))
      return false;
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (is_finite(of_median[i]) && !is_finite(own[i])) return false;
    }
  }
  return true;
}

}  // namespace mcmhd
