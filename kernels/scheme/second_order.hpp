// What the second-order scheme adds: fluxes of linearly reconstructed values, and the sensor that limits them.
//
// The limits are taken from the state before a step and held during it, so they leave its equations smooth.
#pragma once

#include "kernels/scheme/pressure.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {

/// Each cell's limits.
struct Limit {
  static constexpr int slope = 0;      ///< Times a central difference gives the way to a face: 1/4, or 0 at a shock
  static constexpr int diffusion = 1;  ///< Its half of each of its faces' artificial diffusion
  static constexpr int count = 2;
};

/// far(field, axis) is the value two cells below, and `limits` a stencil of Limit.
template <class Far, class Limits>
struct SecondOrder {
  Far far;
  Limits limits;

  /// The upwind flux of r + slope (r_above - r_below) from the cell below, and of r - slope (r_above - r_below) from
  /// this one, as weights of the four cells about the face.
  template <class Stencil, class Number, class Real>
  MCMHD_INLINE auto face(const Stencil& s, int axis, Number w, const Factors<Real>& /*c*/) const {
    const auto diffusion = limits(Limit::diffusion, axis, -1) + limits(Limit::diffusion);
    const Number outflow = positive_part(w), inflow = w - outflow;
    const Number slope_below = limits(Limit::slope, axis, -1) * outflow, slope_here = limits(Limit::slope) * inflow;
    const Number of_below = outflow + slope_here + diffusion, of_here = inflow + slope_below - diffusion;
    return [this, &s, axis, of_below, of_here, slope_below, slope_here](int field) MCMHD_INLINED {
      return of_below * s(field, axis, -1) + of_here * s(field) - slope_below * far(field, axis) -
             slope_here * s(field, axis, 1);
    };
  }

  /// B is diffused through f, which keeps div B.
  template <class Real>
  MCMHD_INLINE auto resistivity(const Factors<Real>& c) const {
    return c.zeta + c.side * limits(Limit::diffusion);
  }
};

/// A cell's limits from value(field), and along(field, axis, k) for the five cells k = 0 ... 4 about it.
///
/// The roughness is the fourth difference over the first ones to the outer cells. It is of order h² on a smooth wave,
/// also at its crests, and above 1 at a jump. rho, m and B count by their energies, and ripples of 1e-3 not at all.
template <class G, class Value, class Along>
MCMHD_INLINE auto limits_of(const Value& value, const Along& along, const PressureLaw& gas, double fastest_diffusion) {
  using F = Field<G>;
  using Real = decltype(value(0));
  const Real rho = value(F::rho);
  Real stiffness = gas.bulk_modulus(rho);
  MCMHD_UNROLL
  for (int i = 0; i < G::components; ++i) stiffness += square(value(F::B + i));
  const Real speed_squared = stiffness / rho;

  Real fourth{}, first = 1e-6 * rho * stiffness;
  MCMHD_UNROLL_ON_CPU
  for (int field = 0; field < F::unknowns; ++field) {
    Real own_fourth{}, own_first{};
    MCMHD_UNROLL
    for (int axis = 0; axis < G::axes; ++axis) {
      const Real middle = along(field, axis, 2), down = along(field, axis, 0) - middle,
                 up = along(field, axis, 4) - middle;
      own_first = own_first + square(down) + square(up);
      own_fourth += square(down + up - 4 * (along(field, axis, 1) + along(field, axis, 3) - 2 * middle));
    }
    const Real weight = field == F::rho ? speed_squared : field < F::B ? Real{} + 1 : rho;
    fourth += weight * own_fourth;
    first += weight * own_first;
  }
  // A kink in this switch would spoil the solver's first guess.
  const Real rough = fourth / (fourth + square(0.16) * first), shock = square(rough);
  return Array<Real, Limit::count>{
      {0.25 * (1 - shock), 0.5 * shock * smaller(0.3 * square_root(speed_squared), Real{} + fastest_diffusion)}};
}

}  // namespace mcmhd
