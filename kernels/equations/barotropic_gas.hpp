// The barotropic gas.
#pragma once

#include <cmath>

#include "kernels/base/power.hpp"
#include "kernels/equations/parameters.hpp"

namespace mcmhd {

/// The pressure potential P and its derivative at one density.
struct Potential {
  double rho, value, slope;
};

struct BarotropicGas {
  /// The pressure follows from the density alone, so there is no energy equation.
  static constexpr bool is_barotropic = true;

  double a, b, gamma;

  MCMHD_INLINE static BarotropicGas of(const Parameters& parameters) {
    return {parameters.a, parameters.b, parameters.gamma};
  }

  /// rho^(gamma - 1). The usual exponents have faster ways.
  template <class Real>
  MCMHD_INLINE Real adiabatic_factor(Real rho) const {
    if (gamma == 1) return Real{} + 1;
    return gamma == 5. / 3 ? rho * inverse_cube_root(rho) : power(rho, gamma - 1);
  }

  /// p = a rho^gamma + b rho
  template <class Real>
  MCMHD_INLINE Real pressure(Real rho) const {
    return rho * (a * adiabatic_factor(rho) + b);
  }

  /// rho dp/drho. With |B|^2 added, it is rho times the square of the fast speed.
  template <class Real>
  MCMHD_INLINE Real bulk_modulus(Real rho) const {
    return rho * (gamma * a * adiabatic_factor(rho) + b);
  }

  /// dp/drho in the precision of `Real`, from the pressure, which saves a second power.
  template <class Real, class Values>
  MCMHD_INLINE Values sound_speed_squared(Values rho, Values p) const {
    return static_cast<Real>(gamma) * (p / rho) - static_cast<Real>((gamma - 1) * b);
  }

  /// P = a rho^gamma / (gamma - 1) + b rho log rho
  MCMHD_INLINE Potential potential(double rho) const {
    const double adiabatic = a == 0 ? 0 : a * adiabatic_factor(rho) / (gamma - 1);
    const double isothermal = b == 0 ? 0 : b * std::log(rho);
    return {rho, rho * (adiabatic + isothermal), gamma * adiabatic + isothermal + b};
  }
};

/// R(r|s) = P(r) - P(s) - P'(s) (r - s). P is convex, so only round-off could make it negative.
MCMHD_INLINE double relative_potential(const Potential& r, const Potential& s) {
  return larger(r.value - s.value - s.slope * (r.rho - s.rho), 0.0);
}

}  // namespace mcmhd
