#include "src/problem/boundary_samples.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace mcmhd {

BoundaryPoint::BoundaryPoint(const Problem& problem, std::vector<double> variables, const Point& place, double time)
    : problem_(&problem), parameters_(std::move(variables)), place_(place) {
  parameters_.push_back(time);
}

BoundaryPoint BoundaryPoint::moved(int axis, double by) const {
  BoundaryPoint other = *this;
  (axis < 0 ? other.parameters_.back() : other.place_.at(axis)) += by;
  return other;
}

std::string BoundaryPoint::describe(const Formula& formula) const {
  const bool has_place = formula.expression.axes() != 0;
  return (has_place ? " at " + describe_point(problem_->grid, place_) : "") +
         (problem_->reads_time(formula) ? fmt::format(" {} t = {:.6g}", has_place ? "and" : "at", parameters_.back())
                                        : "");
}

Point scattered_point(const Grid& grid, int k, int end_axis, int upper) {
  constexpr std::array<double, 3> steps{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  Point point{};
  for (int axis = 0; axis < grid.dim; ++axis) {
    const double part = axis == end_axis ? upper : std::fmod(0.5 + (k + 1) * steps.at(axis), 1.0);
    point.at(axis) = grid.metric(axis).lower() + part * grid.metric(axis).extent();
  }
  return point;
}

std::string describe_point(const Grid& grid, const Point& point) {
  return fmt::format("({:.6g})", fmt::join(point.begin(), point.begin() + grid.dim, ", "));
}

std::vector<BoundaryPoint> points_on_end(const Problem& problem, const std::vector<double>& variables, int axis,
                                         int upper, int count, double until) {
  const std::vector<Formula> formulas = problem.physics.ends.at(axis).at(upper).all();
  if (std::none_of(formulas.begin(), formulas.end(), [&](const Formula& f) { return problem.varies(f); })) count = 1;
  constexpr double golden_step = 0.6180339887498949;
  std::vector<BoundaryPoint> points;
  points.reserve(count);
  for (int k = 0; k < count; ++k) {
    points.emplace_back(problem, variables, scattered_point(problem.grid, k, axis, upper),
                        until * std::fmod(k * golden_step, 1.0));
  }
  return points;
}

BoundaryValues<double> largest_given_values(
    const Problem& problem, int axis, int upper, const std::vector<BoundaryPoint>& points,
    const std::function<void(const Formula&, const BoundaryPoint&, const char*)>& refuse) {
  const EndFormulas& end = problem.physics.ends.at(axis).at(upper);
  BoundaryValues<double> largest;
  const auto keep_larger = [](double& known, double value) {
    known = std::abs(value) > std::abs(known) ? value : known;
  };
  for (const BoundaryPoint& point : points) {
    const auto finite = [&](const Formula& formula) {
      const double value = point(formula);
      if (!is_finite(value)) refuse(formula, point, "it must be finite");
      return value;
    };
    const auto positive = [&](const Formula& formula) {
      const double value = finite(formula);
      if (!(value > 0)) refuse(formula, point, "it must be positive");
      return value;
    };
    for (int i = 0; i < static_cast<int>(end.u.size()); ++i) {
      keep_larger(largest.u[i], finite(end.u[i]));
      keep_larger(largest.B[i], finite(end.B[i]));
    }
    const double rho = end.rho.empty() ? 1 : positive(end.rho.front());
    for (const Formula& formula : joined({end.T, end.p})) keep_larger(largest.T, positive(formula) / rho);
  }
  for (const BoundaryPoint& point : points) {
    if (!end.rho.empty() && (2 * upper - 1) * point(end.u[axis]) > least_outward_share * std::abs(largest.u[axis]))
      refuse(end.u[axis], point, "fluid cannot leave through an inflow, as the mass that it gives would not be there");
  }
  return largest;
}

}  // namespace mcmhd
