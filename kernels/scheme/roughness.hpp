// How rough a quantity is about a cell, from its differences along lines of seven cells: see docs/shock-capturing.md.
#pragma once

#include "kernels/mesh/grid.hpp"

namespace mcmhd {

/// The cells along each axis that a sensor looks at.
constexpr int sensor_width = 7;

/// The position of the first cell that a cell's sensor looks at. By a boundary those cells lie to one side. In a gap
/// too narrow for them all are the cell itself, so nothing is rough.
MCMHD_INLINE int first_sensor_cell(const Grid& grid, int axis, int cell) {
  constexpr int half = sensor_width / 2;
  const int count = grid.cells_along(axis);
  if (!grid.closed(axis)) return Grid::wrapped(cell - half, count);
  return count < sensor_width ? cell : clamped(cell - half, 0, count - sensor_width);
}

/// The position of the cell that a sensor looks at after this one.
MCMHD_INLINE int next_sensor_cell(const Grid& grid, int axis, int cell) {
  const int count = grid.cells_along(axis), next = cell + (grid.closed(axis) && count < sensor_width ? 0 : 1);
  return next == count ? 0 : next;
}

/// This tiny term keeps a quotient of zeros finite.
constexpr double least_square = 1e-300;

/// part / (part + rest), for numbers that are not negative.
template <class Real>
MCMHD_INLINE Real share_of(Real part, Real rest) {
  return part / (part + rest + least_square);
}

/// The differences along one line, on which value(k) is the value of the k-th cell.
template <class Real>
struct LineDifferences {
  template <class Value>
  MCMHD_INLINE explicit LineDifferences(const Value& value) {
    MCMHD_UNROLL
    for (int k = 0; k < sensor_width - 1; ++k) {
      first[k] = value(k + 1) - value(k);
      if (k >= 1) second[k - 1] = first[k] - first[k - 1];
      if (k >= 2) third[k - 2] = second[k - 1] - second[k - 2];
      if (k >= 3) fourth[k - 3] = third[k - 2] - third[k - 3];
    }
  }

  Array<Real, sensor_width - 1> first;
  Array<Real, sensor_width - 2> second;
  Array<Real, sensor_width - 3> third;
  Array<Real, sensor_width - 4> fourth;
};

/// Sums of products of a quantity's differences. On smooth data each is small beside `first`, also at a wave's crests.
/// The compiler drops those that a sensor does not read.
template <class Real>
struct Roughness {
  Real first{};    ///< The squares of the first differences
  Real high{};     ///< The squares of the third differences at order 2, and of the fourth at order 4
  Real central{};  ///< The squares of the central third differences, which are blind to the shortest wave
  Real tail{};     ///< First times third differences: positive at the foot and shoulder of a front, and never on a sine

  /// Adds one line, on which value(k) is the value of the k-th cell, and returns the line's part of `first`.
  template <int Order, class Value>
  MCMHD_INLINE Real add_line(const Value& value) {
    const auto [d1, d2, d3, d4] = LineDifferences<Real>(value);
    // These weights put the dissipation on a front's foot and shoulder, where it would ring, and less on its middle.
    const Real own_first = (square(d1[2]) + square(d1[3])) + 2.5 * (square(d1[1]) + square(d1[4])) +
                           0.25 * (square(d1[0]) + square(d1[5]));
    first += own_first;
    high += Order == 2 ? (square(d3[1]) + square(d3[2])) + 0.5 * (square(d3[0]) + square(d3[3]))
                       : square(d4[1]) + 0.5 * (square(d4[0]) + square(d4[2]));
    central += 0.25 * (square(d3[0] + d3[1]) + square(d3[1] + d3[2]) + square(d3[2] + d3[3]));
    tail += (d1[1] * d3[0] + d1[2] * d3[1]) + (d1[3] * d3[2] + d1[4] * d3[3]);
    return own_first;
  }
};

/// The roughness of a state about one cell, summed over the axes. A velocity is taken as rho (u - u of the cell), which
/// needs no division. Of B only the components across each line count.
template <class Real>
struct StateRoughness {
  Roughness<Real> rho, normal_u, shear_u, B;
  /// The internal energy, with the kinetic energy of u - u of the cell, and the magnetic energy of B - B of the cell
  Roughness<Real> energy;
  // Each axis's part of a `first`, times the square of the cell's own u or B along that axis
  Real rho_times_flow{}, shear_times_flow{}, B_times_tension{};
  Real compression{};   ///< The fall of the normal velocities over four cells
  Real B_times_side{};  ///< Each axis's part of B.first, times its side over the shortest

  /// The arguments are those of add_line().
  template <class Eq, int Order, class Value, class Line>
  MCMHD_INLINE void add_energy_line(const Value& value, Real over_rho, const Line& line) {
    energy.template add_line<Order>([&](int k) MCMHD_INLINED {
      return line(Eq::E, k) - Eq::mechanical_change(Eq::with_velocity(value, over_rho),
                                                    [&](int field) MCMHD_INLINED { return line(field, k); });
    });
  }

  /// Adds the line along one axis, but for the energy's. value(field) is of the cell itself, and line(field, k) of the
  /// line's k-th cell.
  template <class Eq, int Order, class Value, class Line>
  MCMHD_INLINE void add_line(int axis, double relative_side, const Value& value, Real over_rho, const Line& line) {
    const Real flow = square(over_rho * value(Eq::m + axis));
    rho_times_flow += flow * rho.template add_line<Order>([&](int k) MCMHD_INLINED { return line(Eq::rho, k); });
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) {
      const Real u = over_rho * value(Eq::m + i);
      const auto relative_m = [&](int k) MCMHD_INLINED { return line(Eq::m + i, k) - u * line(Eq::rho, k); };
      if (i == axis) {
        normal_u.template add_line<Order>(relative_m);
        compression += relative_m(1) - relative_m(5);
        continue;
      }
      shear_times_flow += flow * shear_u.template add_line<Order>(relative_m);
      if constexpr (Eq::magnetic) {
        const Real own = B.template add_line<Order>([&](int k) MCMHD_INLINED { return line(Eq::B + i, k); });
        B_times_tension += square(value(Eq::B + axis)) * own;
        B_times_side += relative_side * own;
      }
    }
  }
};

}  // namespace mcmhd
