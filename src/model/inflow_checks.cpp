#include "src/model/inflow_checks.hpp"

#include <fmt/format.h>

#include "src/problem/boundary_samples.hpp"

namespace mcmhd {
namespace {

constexpr int inflow_points = 64;

double largest_component(const std::vector<Formula>& vector, const std::vector<BoundaryPoint>& points) {
  double size = 0;
  for (const BoundaryPoint& point : points) {
    for (const Formula& component : vector) size = larger(size, std::abs(point(component)));
  }
  return size;
}

std::optional<NormalFieldFinding> against_initial_field(const Problem& problem, const std::vector<double>& variables,
                                                        int axis, int upper) {
  const std::vector<Formula>& given = problem.physics.ends.at(axis).at(upper).B;
  const Formula& initial = problem.initial.B[axis];
  std::vector<BoundaryPoint> points;
  points.reserve(inflow_points);
  for (int k = 0; k < inflow_points; ++k)
    points.emplace_back(problem, variables, scattered_point(problem.grid, k, axis, upper), 0);
  const double size = larger(largest_component(given, points), largest_component(problem.initial.B, points));
  // An array's values on the boundary are extrapolated.
  const double allowed = (initial.expression.reads_data() || given[axis].expression.reads_data() ? 0.1 : 1e-5) * size;
  for (const BoundaryPoint& point : points) {
    if (!(std::abs(point(given[axis]) - point(initial)) > allowed)) continue;
    return {{fmt::format("{} is {:.6g} at {} and t = 0, but {} is {:.6g} there; a jump of the normal field would break "
                         "div B = 0",
                         given[axis].key, point(given[axis]), describe_point(problem.grid, point.place()), initial.key,
                         point(initial)),
             true}};
  }
  return std::nullopt;
}

/// The normal field changes only as the flow carries it: dB_n/dt = -div (u B_n - u_n B), along the boundary.
std::optional<NormalFieldFinding> against_induction(const Problem& problem, const std::vector<double>& variables,
                                                    int axis, int upper) {
  const EndFormulas& given = problem.physics.ends.at(axis).at(upper);
  const Formula& normal = given.B[axis];
  const double until = problem.time.end;
  const std::vector<BoundaryPoint> points = points_on_end(problem, variables, axis, upper, inflow_points, until);
  const double size = largest_component(given.B, points);
  for (const BoundaryPoint& point : points) {
    const auto derivative = [&](int along, double extent, const auto& value) {
      const double step = 1e-7 * extent;
      return (value(point.moved(along, step)) - value(point.moved(along, -step))) / (2 * step);
    };
    const double asked = derivative(-1, until, [&](const BoundaryPoint& at) { return at(normal); });
    double induced = 0, scale = size / until + std::abs(asked);
    for (int i = 0; i < problem.grid.dim; ++i) {
      if (i == axis) continue;
      const double extent = problem.grid.metric(i).extent();
      induced -= derivative(i, extent, [&](const BoundaryPoint& at) {
        return at(given.u[i]) * at(normal) - at(given.u[axis]) * at(given.B[i]);
      });
      scale += size * std::hypot(point(given.u[i]), point(given.u[axis])) / extent;
    }
    if (!(std::abs(asked - induced) > 1e-3 * scale)) continue;
    // Resistivity may make up the difference, but not where the normal field is uniform.
    const bool is_resistive = problem.physics[&Parameters::zeta].expression.evaluate(variables) > 0;
    const bool is_error = problem.reads_time(normal) && (!is_resistive || normal.expression.axes() == 0);
    return {{fmt::format("{} changes at the rate {:.3g} at {}, but the inflow's u and B induce the rate {:.3g}; {}",
                         normal.key, asked, describe_point(problem.grid, point.place()), induced,
                         is_error ? "any other would break div B = 0"
                                  : "to keep div B = 0, the normal field there will follow the induction equation"),
             is_error}};
  }
  return std::nullopt;
}

}  // namespace

std::optional<NormalFieldFinding> check_normal_field(const Problem& problem, const std::vector<double>& variables,
                                                     int axis, int upper) {
  const std::optional<NormalFieldFinding> at_start = against_initial_field(problem, variables, axis, upper);
  return at_start ? at_start : against_induction(problem, variables, axis, upper);
}

}  // namespace mcmhd
