#include "src/model/initial_checks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "kernels/scheme/state_stencil.hpp"
#include "mcmhd/error.hpp"
#include "src/model/compiled_problem.hpp"
#include "src/model/inflow_checks.hpp"
#include "src/problem/boundary_samples.hpp"

namespace mcmhd {
namespace {

/// "sine.toml:20: sample 3 (Y1 = 0.1)", with the sample only where it matters.
std::string origin(const MeshSamples& of, Index sample, const std::vector<Formula>& formulas) {
  const Range variables{0, static_cast<int>(of.problem.variables.size())};
  const bool random =
      std::any_of(formulas.begin(), formulas.end(), [&](const Formula& f) { return f.expression.reads(variables); });
  return formulas.front().place + (random ? ": " + describe_sample(of.problem, of.design, sample) : "");
}

// A mistake in a formula shows in nearly every sample and at nearly every point, so a few of each will do.
constexpr Index samples_looked_at = 16;
constexpr int points = 16;

double largest_size(const Expression& expression, const Grid& grid, const std::vector<double>& values) {
  double size = 0;
  for (int k = 0; k < points; ++k)
    size = std::max(size, std::abs(expression.evaluate(values, scattered_point(grid, k))));
  return size;
}

template <class Eq>
Cell cell_of_largest_divergence(const Grid& grid, const std::vector<double>& state, const Coefficients& c) {
  const std::vector<double> weights = stencil_weights(grid);
  Cell worst{};
  double largest = 0;
  for (Index number = 0; number < grid.cells(); ++number) {
    const Cell cell = cell_at(grid, number);
    const double size = size_of_initial_div_B<Eq>({{weights.data(), grid, cell}, state.data(), c});
    if (size > largest) {
      largest = size;
      worst = cell;
    }
  }
  return worst;
}

}  // namespace

void refuse_initial_values(const MeshSamples& of, Index sample, const std::vector<double>& state, Index cell) {
  const Grid& grid = of.problem.grid;
  const InitialData& initial = of.problem.initial;
  const Cell at = cell_at(grid, cell);
  const auto value = [&](int field) { return state[grid.offset(field, at.layer, at.line, at.x)]; };
  const std::string where = describe_point(grid, centre_of(grid, at));
  if (const double rho = value(grid.layout.first(Role::density)); !is_finite(rho) || rho <= 0) {
    throw InputError(fmt::format("{}: the initial density (initial.rho) is {:g} at {}; it must be positive and finite",
                                 origin(of, sample, {initial.rho}), rho, where));
  }
  int field = grid.layout.first(Role::momentum);
  while (field < grid.fields() && is_finite(value(field))) ++field;
  if (field == grid.fields()) {
    // The survey's state has its pressure in the place of E.
    const double p = value(grid.layout.first(Role::energy));
    throw InputError(
        fmt::format("{}: the initial pressure (initial.p) is {:g} at {}; {}", origin(of, sample, initial.p), p, where,
                    is_finite(p) && p > 0
                        ? fmt::format("it must be above {:g} of the kinetic and magnetic energy, or round-off takes it",
                                      InitialSurvey::least_pressure_share)
                        : "it must be positive and finite"));
  }
  const Formula& formula =
      (grid.layout.role(field) == Role::momentum ? initial.u : initial.B).at(grid.layout.component(field));
  throw InputError(fmt::format("{}: {} is {:g} at {}; it must be finite", origin(of, sample, {formula}), formula.key,
                               value(field), where));
}

bool is_solenoidal(const Grid& grid, const InitialSurvey& survey) {
  return survey.div_B_max * grid.h <= 1e-9 * survey.B_max;
}

void judge_divergence(const MeshSamples& of, Index sample, const std::vector<double>& state,
                      const InitialSurvey& survey, const InitialSurvey& finer, Observer& observer) {
  const Grid& grid = of.problem.grid;
  const Coefficients c = Points(of.problem, of.design, {sample}).coefficients.front();
  const Cell cell = with_mhd_equations(
      grid, [&](auto equations) { return cell_of_largest_divergence<decltype(equations)>(grid, state, c); });
  const std::string finding =
      fmt::format("{}: the initial div B is {:.3g} at {}", origin(of, sample, of.problem.initial.B), survey.div_B_max,
                  describe_point(grid, centre_of(grid, cell)));
  if (of.problem.initial.B_is_from_data()) {
    observer.warning(fmt::format("{}, or {:.2g} of B over a cell; the run starts from the nearest field that has none",
                                 finding, survey.div_B_max * grid.h / survey.B_max));
    return;
  }
  // Constants typed to a few digits leave a divergence that is real but harmless.
  const bool slight = survey.div_B_max * grid.longest_extent() <= 1e-5 * survey.B_max;
  if (std::abs(finer.div_B_l1 / survey.div_B_l1 - 1) < 0.1 && !slight) {
    throw InputError(finding + "; initial.B must be divergence-free, also across the periodic ends of the box");
  }
  observer.warning(finding +
                   (slight ? ", which is small but above round-off"
                           : ", which is the quadrature's error where initial.B is not smooth") +
                   "; the scheme keeps it as it is");
}

bool BoundaryCheck::is_new(const Formula& formula) const {
  return std::find(reported_.begin(), reported_.end(), &formula) == reported_.end();
}

void BoundaryCheck::look_at(Index sample, Observer& observer) {
  if (sample >= samples_looked_at) return;
  for (int k = 0; k < 2 * of_.problem.grid.dim; ++k) look_at_wall(sample, k / 2, k % 2, observer);
  look_at_potential(sample, observer);
}

void BoundaryCheck::look_at_potential(Index sample, Observer& observer) {
  const Problem& problem = of_.problem;
  const Grid& grid = problem.grid;
  const std::vector<double> values = of_.design.values(sample);
  for (int component = 0; component < static_cast<int>(problem.initial.A.size()); ++component) {
    const Formula& A = problem.initial.A[component];
    const double size = largest_size(A.expression, grid, values);
    const Plane plane = plane_among(grid.components(), component);
    for (const int axis : {plane.i, plane.j}) {
      if (grid.closed(axis)) continue;
      const Expression jump = jump_of_potential(problem, component, axis);
      for (int k = 0; k < points && is_new(A); ++k) {
        const Point lower = scattered_point(grid, k, axis, 0), upper = scattered_point(grid, k, axis, 1);
        if (!(std::abs(A.expression.evaluate(values, upper) - A.expression.evaluate(values, lower) -
                       jump.evaluate(values, lower)) > 1e-6 * size))
          continue;
        observer.warning(
            fmt::format("{}: {} is not periodic in {}, even apart from a uniform field, as at {}; B will have a sheet "
                        "at the ends of the box",
                        origin(of_, sample, {A}), A.key, "xyz"[axis], describe_point(grid, lower)));
        reported_.push_back(&A);
      }
    }
  }
}

void BoundaryCheck::look_at_inflow(Index sample, int axis, int upper, Observer& observer) {
  const Formula& normal = of_.problem.physics.ends.at(axis).at(upper).B[axis];
  const auto finding = check_normal_field(of_.problem, of_.design.values(sample), axis, upper);
  if (!finding) return;
  const std::string text = origin(of_, sample, {normal, of_.problem.initial.B[axis]}) + ": " + finding->text;
  if (finding->is_error) throw InputError(text);
  if (is_new(normal)) observer.warning(text);
  reported_.push_back(&normal);
}

void BoundaryCheck::look_at_wall(Index sample, int axis, int upper, Observer& observer) {
  const Problem& problem = of_.problem;
  const Grid& grid = problem.grid;
  const Boundary end = grid.end(axis, upper);
  if (end.type == Boundary::inflow) return look_at_inflow(sample, axis, upper, observer);
  if (!end.holds_flow()) return;
  const std::vector<double> values = of_.design.values(sample);
  const auto compare = [&](const Formula& data, const Formula& given, const std::string& rule, const Formula& blamed) {
    // An array has no values on the wall.
    if (!is_new(blamed) || data.expression.reads_data()) return;
    const double size = largest_size(data.expression, grid, values);
    for (int k = 0; k < points; ++k) {
      const Point point = scattered_point(grid, k, axis, upper);
      const double found = data.expression.evaluate(values, point),
                   wanted = BoundaryPoint(problem, values, point, 0)(given);
      if (!(std::abs(found - wanted) > 1e-6 * std::max(size, std::abs(wanted)))) continue;
      observer.warning(fmt::format("{}: {} is {:.6g} at {} on the {} wall, but {} {:.6g}; a boundary layer will form",
                                   origin(of_, sample, {blamed, data}), data.key, found, describe_point(grid, point),
                                   upper == 0 ? "lower" : "upper", rule, wanted));
      reported_.push_back(&blamed);
      return;
    }
  };
  const EndFormulas& wall = problem.physics.ends.at(axis).at(upper);
  for (int i = 0; i < grid.components(); ++i) {
    // A wall that moves is meant to set the fluid in motion.
    if (i == axis || (end.type == Boundary::wall && !wall.moves()))
      compare(problem.initial.u[i], {}, "the walls hold it at", problem.initial.u[i]);
  }
  for (int i = 0; i < grid.components() && end.holds_field(); ++i) {
    if (i != axis) compare(problem.initial.B[i], wall.B[i], wall.B[i].key + " is", wall.B[i]);
  }
}

}  // namespace mcmhd
