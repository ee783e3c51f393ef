// A case's boundary values at some places and times, found on the host before any solve.
#pragma once

#include <functional>

#include "src/problem/problem.hpp"

namespace mcmhd {

/// The values of one end's formulas at a place and a time.
class BoundaryPoint {
 public:
  BoundaryPoint(const Problem& problem, std::vector<double> variables, const Point& place, double time);

  double operator()(const Formula& formula) const { return formula.expression.evaluate(parameters_, place_); }
  const Point& place() const { return place_; }
  /// So much further along an axis, or in time if `axis` is negative.
  BoundaryPoint moved(int axis, double by) const;
  /// " at (0, 0.25) and t = 2", with what the formula depends on.
  std::string describe(const Formula& formula) const;

 private:
  const Problem* problem_;
  std::vector<double> parameters_;
  Point place_;
};

/// So many points that spread over an end, and over the times up to `until`. The first is at time 0. An end whose
/// values do not vary has only that one.
std::vector<BoundaryPoint> points_on_end(const Problem& problem, const std::vector<double>& variables, int axis,
                                         int upper, int count, double until);

/// The values of one end, or the largest of those that vary. refuse(formula, point, rule) is called for a bad one.
BoundaryValues<double> largest_given_values(
    const Problem& problem, int axis, int upper, const std::vector<BoundaryPoint>& points,
    const std::function<void(const Formula&, const BoundaryPoint&, const char*)>& refuse);

/// Steps of irrational size spread the points over the box, and avoid the zeros of any wave. Along `end_axis` they lie
/// on the lower or the upper end.
Point scattered_point(const Grid& grid, int k, int end_axis = -1, int upper = 0);

/// "(0.5, 1)"
std::string describe_point(const Grid& grid, const Point& point);

}  // namespace mcmhd
