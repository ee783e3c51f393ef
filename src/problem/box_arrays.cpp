#include "src/problem/box_arrays.hpp"

#include "kernels/expressions/data_array.hpp"

namespace mcmhd {
namespace {

/// The value of one more cell beyond the `last`, before which lie the `second` and the `third`.
double value_beyond(double last, double second, double third) {
  const double near = last - second, far = second - third;
  // The mean slope of their parabola from the last centre to the boundary. A jump or noise gives none.
  const double of_parabola = near + 0.75 * (near - far);
  if (!((near > 0 && far > 0 && of_parabola > 0) || (near < 0 && far < 0 && of_parabola < 0))) return last;
  double slope = std::copysign(std::min({std::abs(of_parabola), 2 * std::abs(near), 2 * std::abs(far)}), near);
  // Where the cells do not resolve the slope, a density must not be carried through zero.
  const bool is_resolved = std::abs(near - far) <= std::abs(near) / 2;
  if (!is_resolved && (slope < 0) == (last > 0)) slope = clamped(slope, -std::abs(last), std::abs(last));
  return last + slope;
}

/// Two values may be two layers as well as a slope. They are taken for that if a slope would change their sign.
double value_beyond(double last, double second) {
  const double at_boundary = 1.5 * last - 0.5 * second;
  constexpr double round_off = 1e-6;
  const bool changes_sign = (last > 0) == (second > 0) && at_boundary / last < -round_off;
  return changes_sign ? last : 2 * last - second;
}

/// With one more cell at each end of an axis that has `count` cells, which lie `stride` apart.
std::vector<double> with_outer_cells(const std::vector<double>& values, Index count, Index stride) {
  const Index blocks = static_cast<Index>(values.size()) / (count * stride);
  std::vector<double> wider(blocks * (count + 2) * stride);
  for (Index line = 0; line < blocks * stride; ++line) {
    const double* from = &values[line / stride * count * stride + line % stride];
    double* to = &wider[line / stride * (count + 2) * stride + line % stride];
    for (Index k = 0; k < count; ++k) to[(k + 1) * stride] = from[k * stride];
    const auto beyond = [&](const double* last, Index inward) {
      return count == 2 ? value_beyond(last[0], last[inward]) : value_beyond(last[0], last[inward], last[2 * inward]);
    };
    to[0] = beyond(from, stride);
    to[(count + 1) * stride] = beyond(from + (count - 1) * stride, -stride);
  }
  return wider;
}

}  // namespace

std::shared_ptr<const DataArray> array_over_box(const std::string& name, const std::array<int, 3>& cells,
                                                std::vector<double> values, const Problem& problem, bool continues) {
  const Grid& grid = problem.grid;
  DataArray array{name, std::vector<double>(DataAxis::header), cells};
  Index stride = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const int count = cells.at(axis);
    const int outer = continues && grid.closed(axis) && count > 1 ? 1 : 0;
    if (outer > 0) values = with_outer_cells(values, count, stride);
    double* header = &array.numbers[Index{axis} * DataAxis::entries];
    header[DataAxis::count] = count + 2 * outer;
    header[DataAxis::lower] = grid.metric(axis).lower() - outer * problem.extents.at(axis) / count;
    header[DataAxis::cells_per_length] = axis < grid.dim ? count / problem.extents.at(axis) : 0;
    header[DataAxis::periodic] = grid.closed(axis) ? 0 : 1;
    stride *= count + 2 * outer;
  }
  array.numbers.insert(array.numbers.end(), values.begin(), values.end());
  for (int axis = 0; axis < grid.dim; ++axis) {
    const int count = cells.at(axis);
    if (!grid.is_stretched(axis) || count != grid.cells_along(axis) || count == 1) continue;
    const AxisMetric metric = grid.metric(axis);
    array.numbers[Index{axis} * DataAxis::entries + DataAxis::first_centre] = static_cast<double>(array.numbers.size());
    // The outer cells' values go on from the last two cells', and so do their places.
    if (continues) array.numbers.push_back(2 * metric.centre(0) - metric.centre(1));
    for (int cell = 0; cell < count; ++cell) array.numbers.push_back(metric.centre(cell));
    if (continues) array.numbers.push_back(2 * metric.centre(count - 1) - metric.centre(count - 2));
  }
  return std::make_shared<const DataArray>(std::move(array));
}

}  // namespace mcmhd
