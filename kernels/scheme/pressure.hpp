// The barotropic gas.
#pragma once

#include <cmath>

#include "kernels/scheme/power.hpp"

namespace mcmhd {

/// The pressure potential P and its derivative at one density.
struct Potential {
  double rho, value, slope;
};

struct PressureLaw {
  double a, b, gamma;

  /// p = a rho^gamma + b rho
  template <class Real>
  MCMHD_INLINE Real pressure(Real rho) const {
    return a * power(rho, gamma) + b * rho;
  }

  /// dp/drho, from the pressure, which saves a second power.
  template <class Real>
  MCMHD_INLINE Real sound_speed_squared(Real rho, Real p) const {
    return gamma * (p / rho - b) + b;
  }

  /// P = a rho^gamma / (gamma - 1) + b rho log rho
  MCMHD_INLINE Potential potential(double rho) const {
    const double adiabatic = a * power(rho, gamma - 1) / (gamma - 1);
    const double isothermal = b == 0 ? 0 : b * std::log(rho);
    return {rho, rho * (adiabatic + isothermal), gamma * adiabatic + isothermal + b};
  }
};

/// R(r|s) = P(r) - P(s) - P'(s) (r - s). P is convex, so only round-off could make it negative.
MCMHD_INLINE double relative_potential(const Potential& r, const Potential& s) {
  return larger(r.value - s.value - s.slope * (r.rho - s.rho), 0.0);
}

}  // namespace mcmhd
