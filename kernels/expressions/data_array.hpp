// An array that covers the box, as one list of numbers: for the host and the device alike.
#pragma once

#include <cmath>

#include "kernels/mesh/axis_metric.hpp"

namespace mcmhd {

/// The list starts with these entries for each axis. The array's values follow, with x fastest.
///
/// An axis with cells of different widths has their centres at the end of the list, from `first_centre` on.
struct DataAxis {
  enum Entry { count, lower, cells_per_length, periodic, first_centre, entries };
  static constexpr int header = 3 * entries;
};

/// The array's value at a point: linear between the centres of its cells, and beyond them periodic, or else constant.
MCMHD_INLINE double interpolate(const double* array, double x, double y, double z) {
  Array<Index, 3> below, above;
  Array<double, 3> share;
  Index stride = 1;
  MCMHD_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    const double* own = array + Index{axis} * DataAxis::entries;
    const double count = own[DataAxis::count];
    double place = ((axis == 0 ? x : axis == 1 ? y : z) - own[DataAxis::lower]) * own[DataAxis::cells_per_length] - 0.5;
    if (!is_finite(place)) return place - place;
    if (own[DataAxis::first_centre] != 0) {
      place = place_among(array + static_cast<Index>(own[DataAxis::first_centre]), static_cast<int>(count),
                          axis == 0   ? x
                          : axis == 1 ? y
                                      : z);
    }
    // A centre of the array's own mesh gives its value exactly.
    if (std::fabs(place - std::rint(place)) < 1e-9) place = std::rint(place);
    place = own[DataAxis::periodic] != 0 ? place - count * std::floor(place / count) : smaller(place, count - 1);
    const double first = clamped(std::floor(place), 0.0, count - 1);
    share[axis] = clamped(place - first, 0.0, 1.0);
    below[axis] = stride * static_cast<Index>(first);
    above[axis] = first + 1 < count ? below[axis] + stride : 0;
    stride *= static_cast<Index>(count);
  }
  const auto between = [&](int axis, const auto& value) {
    const double near = value(below[axis]);
    return share[axis] == 0 ? near : near + share[axis] * (value(above[axis]) - near);
  };
  return between(2, [&](Index k) {
    return between(1,
                   [&](Index j) { return between(0, [&](Index i) { return array[DataAxis::header + k + j + i]; }); });
  });
}

}  // namespace mcmhd
