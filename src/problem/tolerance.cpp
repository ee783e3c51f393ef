#include "src/problem/tolerance.hpp"

#include "src/problem/host_samples.hpp"

namespace mcmhd {
namespace {

/// How far a sample's state lies from the median one, relative to the state, as far as the data tell before any solve.
/// What it leaves out, such as a random forcing, can only make the tolerance tighter than it need be.
double relative_spread(const Problem& problem) {
  const std::vector<double> median = medians_of(problem.variables);
  std::vector<double> draws;
  draws.reserve(problem.variables.size());
  for (const RandomVariable& variable : problem.variables) draws.push_back(variable.quantile(normal_probability(1)));
  const std::vector<double> other = correlated(problem.variables, draws);
  const auto change = [&](const Formula& formula, const Point& point = {}) {
    return formula.expression.evaluate(other, point) - formula.expression.evaluate(median, point);
  };
  const Physics& physics = problem.physics;
  const auto modulus = initial_bulk_modulus(problem, median), other_modulus = initial_bulk_modulus(problem, other);

  const Grid& grid = problem.grid;
  const double speed = problem.scales.fastest;
  // A diffusivity acts at least on the longest wave.
  const double diffusion_time = problem.time.end * square(2 * M_PI / grid.longest_extent());
  constexpr Index most_points = 500;
  double sum = 0, points = 0;
  for (const Point& point : some_centres(grid, most_points)) {
    const double rho = problem.initial.rho.expression.evaluate(median, point);
    double squares = square(change(problem.initial.rho, point) / rho) +
                     square((other_modulus(rho, point) - modulus(rho, point)) / (2 * rho * square(speed))) +
                     square(diffusion_time * change(physics[&Parameters::mu]) / rho) +
                     square(diffusion_time * change(physics[&Parameters::zeta]));
    for (int i = 0; i < grid.components(); ++i) {
      squares += square(change(problem.initial.u[i], point) / speed) +
                 square(change(problem.initial.B[i], point) / speed) / rho;
    }
    sum += is_finite(squares) ? squares : 0;
    ++points;
  }
  return std::sqrt(sum / points);
}

}  // namespace

double tolerance_of_change(const Problem& problem) {
  // An expansion fits the samples far more closely than the mesh does, and given points may lie close together.
  if (!problem.has_auto_tolerance || problem.is_expanded() || problem.points()) return 0;

  // The scheme's error falls with this power of the cells along the longest axis. The time steps of order 4 are of
  // third.
  const int power = smaller(problem.grid.order, 3);
  constexpr double loosest = 0.02;
  const double cells_for_loosest = problem.grid.order == 1 ? 80 : 15;
  const double by_mesh =
      loosest * smaller(std::pow(cells_for_loosest * problem.grid.h / problem.grid.longest_extent(), power), 1.0);
  if (random_groups(problem.variables).empty()) return by_mesh;
  // The solver's error differs from sample to sample, and must stay far below their spread. Sobol points cannot average
  // it as they do a smooth response.
  const double of_spread = has_sobol_points(problem.sampling.method) ? 0.08 : 0.8;
  return smaller(by_mesh, of_spread * relative_spread(problem));
}

}  // namespace mcmhd
