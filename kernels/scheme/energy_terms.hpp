// The parts of the energy equation that every order has: see docs/energy-equation.md.
//
// The fluid's energy is carried and diffused just as rho and m are, and the magnetic energy follows the scheme's own
// emf. Whatever the scheme takes from the flow or the field then becomes heat in that place, which keeps the pressure
// positive.
#pragma once

#include "kernels/scheme/factors.hpp"

namespace mcmhd {

/// What a flow carries of a field, in the cell k further along the axis. Of the energy that is the fluid's part.
template <class Eq, class Stencil>
MCMHD_INLINE auto advected_value(const Stencil& s, int field, int axis, int k) {
  return Eq::role(field) == Role::energy ? s(Eq::H, axis, k) - s(Eq::p, axis, k) : s(field, axis, k);
}

/// The heating by the viscous stress, beyond mu |grad u|^2 + nu (div u)^2 of the viscous force:
/// mu (grad u : grad u^T - (div u)^2). difference(i, axis) is 2h times the derivative of u_i.
///
/// This is a divergence, and its sum over the cells vanishes unless fluid crosses a boundary. For that the differences
/// of a tangential velocity must not read a wall's.
template <class Eq, class Difference, class Real, class Values>
MCMHD_INLINE auto shear_heating(const Difference& difference, Real mu, const Array<Values, 3>& over_2h) {
  decltype(difference(0, 0)) sum{};
  constexpr int planes = planes_among(Eq::axes);
  MCMHD_UNROLL
  for (int k = 0; k < planes; ++k) {
    const auto [i, j] = plane_among(Eq::axes, k);
    sum = sum + 2 * mu * over_2h[i] * over_2h[j] *
                    (difference(i, j) * difference(j, i) - difference(i, i) * difference(j, j));
  }
  return sum;
}

/// The entries of a cell's loss. The unknowns' come first, and only an energy equation has more.
template <class Eq>
struct Losses {
  static constexpr int by_stress = Eq::unknowns;         ///< What the isotropic stress adds to the loss of m, by axis
  static constexpr int supplied = by_stress + Eq::axes;  ///< dt times Local::supplied
  static constexpr int volume = supplied + 1;            ///< The cell's weight in conserved sums, which a sweep adds
  static constexpr int count = Eq::has_energy ? volume + 1 : Eq::unknowns;
};

/// The energy's fluxes by the stress and by the emf are differenced by the product rule, as u . grad stress +
/// stress div u and emf . curl B - B . curl emf. These pairs sum by parts, and so conserve the energy.
///
/// The first of each pair is a field times a loss. The second is in Local::power.
template <class Eq>
struct Work {
  static constexpr int terms = Eq::has_energy ? Eq::axes + Eq::B_components : 0;

  MCMHD_INLINE static constexpr bool is_magnetic(int term) { return term >= Eq::axes; }
  MCMHD_INLINE static constexpr int field(int term) {
    return is_magnetic(term) ? Eq::B + term - Eq::axes : Eq::u + term;
  }
  MCMHD_INLINE static constexpr int loss(int term) {
    return is_magnetic(term) ? field(term) : Losses<Eq>::by_stress + term;
  }

  /// The sum of value(field) times loss_of(term). `lorentz` multiplies the terms of B.
  template <class Value, class Loss, class Real>
  MCMHD_INLINE static auto sum(const Value& value, const Loss& loss_of, Real lorentz) {
    auto total = value(field(0)) * loss_of(0);
    MCMHD_UNROLL
    for (int term = 1; term < terms; ++term)
      total += (is_magnetic(term) ? lorentz * value(field(term)) : value(field(term))) * loss_of(term);
    return total;
  }
};

}  // namespace mcmhd
