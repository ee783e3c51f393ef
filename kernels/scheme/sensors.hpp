// How much dissipation the high-order schemes need in a cell: see docs/high-order.md.
//
// The dissipation coefficients are taken from the state before a step and held during it, so they leave its equations
// smooth.
#pragma once

#include "kernels/equations/barotropic_gas.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {

/// The numbers of a cell's dissipation coefficients. All but the first are speeds, given as Courant numbers, and a face
/// has the sum of its two cells'.
struct Dissipation {
  static constexpr int shock = 0;  ///< The share of the first order's fluxes: from 0 in smooth flow to 1
  static constexpr int diffusion = 1, rho_damping = 2, m_damping = 3, resistivity = 4, count = 5;
};

/// The cells along each axis that a sensor looks at.
constexpr int sensor_width = 7;

/// The position of the k-th cell that a cell's sensor looks at. By a boundary those cells lie to one side. In a gap too
/// narrow for them all are the cell itself, so nothing is rough.
MCMHD_INLINE int sensor_cell(const Grid& grid, int axis, int cell, int k) {
  constexpr int half = sensor_width / 2;
  const int count = grid.cells_along(axis);
  if (!grid.closed(axis)) return Grid::wrapped(cell + k - half, count);
  return count < sensor_width ? cell : clamped(cell, +half, count - 1 - half) + k - half;
}

/// The squares of a quantity's differences along some lines of cells. The higher ones over the first are of order h⁴ on
/// a smooth wave, also at its crests, and near 1 or more at a jump.
template <class Real>
struct SquaredDifferences {
  Real first{}, fourth{};
  Real third{};  ///< The third difference is central, and so blind to the shortest wave

  /// Adds one line, on which value(k) is the value of the k-th cell.
  template <class Value>
  MCMHD_INLINE void add(const Value& value) {
    Array<Real, sensor_width - 1> steps;
    MCMHD_UNROLL
    for (int k = 0; k < sensor_width - 1; ++k) {
      steps[k] = value(k + 1) - value(k);
      first += square(steps[k]);
    }
    MCMHD_UNROLL
    for (int k = 0; k < sensor_width - 4; ++k) {
      third += square(0.5 * (steps[k + 3] + steps[k] - (steps[k + 2] + steps[k + 1])));
      fourth += square(steps[k + 3] - steps[k] - 3 * (steps[k + 2] - steps[k + 1]));
    }
  }
};

/// This tiny term keeps a quotient of zeros finite.
constexpr double least_square = 1e-300;

/// A switch that rises from 0 where the higher differences are small beside the first, to 1 where they are large. A
/// kink would spoil the solver's first guess, and a steep rise would amplify its noise.
template <class Real>
MCMHD_INLINE Real roughness_switch(Real higher, Real first) {
  return square(higher / (higher + first + least_square));
}

/// The sensors turn a state into dissipation coefficients.
struct Sensors {
  BarotropicGas gas;
  int order;
  double dt_over_h;
  Array<double, 3> h_over_sides;
  double viscosity, resistivity;  ///< The diffusivities that damp sound and B, times dt / h²

  /// The Dissipation of one cell, from its value(field). line_along(axis) gives value(field, k) on the line of cells
  /// about it.
  template <class Eq, class Value, class LineAlong>
  MCMHD_INLINE auto dissipation(const Value& value, const LineAlong& line_along) const {
    using Real = decltype(value(0));
    const Real rho = value(Eq::rho), over_rho = 1 / rho;
    Real u_squared{}, B_squared{}, gradient_squared{}, div{};
    SquaredDifferences<Real> rho_differences, u_differences, B_differences;
    MCMHD_KEEP_ROLLED
    for (int axis = 0; axis < Eq::axes; ++axis) {
      const auto line = line_along(axis);
      const double h_over_side = axis == 0 ? h_over_sides[0] : axis == 1 ? h_over_sides[1] : h_over_sides[2];
      rho_differences.add([&](int k) MCMHD_INLINED { return line(Eq::rho, k); });
      MCMHD_KEEP_ROLLED
      for (int i = 0; i < Eq::components; ++i) {
        const Real u = over_rho * value(Eq::m + i);
        const auto rho_times_u = [&](int k) MCMHD_INLINED { return line(Eq::m + i, k) - u * line(Eq::rho, k); };
        u_differences.add(rho_times_u);
        const Real gradient = h_over_side * (rho_times_u(sensor_width - 1) - rho_times_u(0));
        gradient_squared += square(gradient);
        if (i == axis) div += gradient;
        if constexpr (Eq::magnetic) B_differences.add([&](int k) MCMHD_INLINED { return line(Eq::B + i, k); });
      }
    }
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) {
      u_squared += square(over_rho * value(Eq::m + i));
      if constexpr (Eq::magnetic) B_squared += square(value(Eq::B + i));
    }
    const Real wave_squared = over_rho * (gas.bulk_modulus(rho) + B_squared);

    // A shock is a density that is rough beside the changes in u and B too, unless those compress. So a slow vortex or
    // a weak field is none. Supersonic changes count as sonic ones.
    const Real moving = gradient_squared + at_rest * wave_squared * rho_differences.first;
    const Real shearing = 1 / (1 + square(square(div) / (compressing * moving + least_square)));
    const Real others =
        smaller(3 * shearing * (u_differences.first + rho * B_differences.first) / wave_squared, square(rho));
    const Tuning tuning = order == 2 ? Tuning{50, 1.05, 1. / 32} : Tuning{1, 0.7, 1. / 60};
    const Real jump = roughness_switch(
        fourth_difference_weight * rho_differences.fourth + tuning.third_difference_weight * rho_differences.third,
        rho_differences.first + others + square(ripple * rho));
    // A resistivity cannot damp the shortest wave, and would keep itself switched on if that counted.
    const Real sheet = roughness_switch(sheet_third_difference_weight * B_differences.third,
                                        B_differences.first + square(ripple) * B_squared);

    const auto courant = [&](Real squared) { return smaller(dt_over_h * square_root(squared), Real{} + most_courant); };
    const Real slow = courant(u_squared + over_rho * B_squared), fast = courant(u_squared + wave_squared);
    // Where the fluid's own diffusion is the larger, the mesh resolves its fronts and they need no other.
    const auto needed = [](Real added, Real own) {
      return square(added) / (square(added) + square(own) + least_square);
    };
    const Real shock = jump * needed(tuning.shock_diffusivity * jump * fast, viscosity * over_rho);
    const Real added_resistivity = sheet_resistivity * sheet * slow;
    // A front that crosses several cells in a step must be as wide.
    const Real diffusion = tuning.shock_diffusivity * shock * fast * (1 + square(square(fast)) / 8);
    return Array<Real, Dissipation::count>{
        {shock, diffusion / 2, tuning.damping / 2 * fast, tuning.damping / 2 * slow,
         Eq::magnetic ? diffusion + added_resistivity * needed(added_resistivity, Real{} + resistivity) : Real{}}};
  }

  // The tuned constants keep a shock's overshoot to a few percent, and leave a wave of 16 cells alone at fourth order
  // and of 24 at second. The fourth difference tells a shock from a wave best, but with more of it the switch would
  // feed on its own effect.
  struct Tuning {
    /// The third difference finds a front that is too narrow for second order, which would ring at it.
    double third_difference_weight;
    double shock_diffusivity;  ///< A shock's diffusivity, over h times the fast speed
    double damping;            ///< The factor of the high difference that damps the shortest waves
  };
  static constexpr double fourth_difference_weight = 12;
  /// The share of the velocity's gradient from which a flow counts as compressed. Fast shocks have three times as much.
  static constexpr double compressing = 0.08;
  /// A gradient of u this far below that of a sound wave with the same rho may be round-off.
  static constexpr double at_rest = 1e-3;
  /// The current sheet's constants are what a moving loop of field needs against ripples.
  static constexpr double sheet_third_difference_weight = 50, sheet_resistivity = 0.03;
  /// Jumps below this share of rho or |B| are round-off. Above it the sensors treat all sizes alike.
  static constexpr double ripple = 1e-13;
  /// Speeds count up to this Courant number. More dissipation would only make a long step stiffer.
  static constexpr double most_courant = 2;
};

}  // namespace mcmhd
