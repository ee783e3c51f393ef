// The ideal gas, whose pressure follows from its internal energy e = p / (gamma - 1). Its temperature is p / rho.
#pragma once

#include "kernels/equations/parameters.hpp"

namespace mcmhd {

struct IdealGas {
  static constexpr bool is_barotropic = false;

  double gamma;

  MCMHD_INLINE static IdealGas of(const Parameters& parameters) { return {parameters.gamma}; }

  template <class Real>
  MCMHD_INLINE Real pressure(Real internal_energy) const {
    return (gamma - 1) * internal_energy;
  }

  MCMHD_INLINE double internal_energy(double p) const { return p / (gamma - 1); }

  /// rho dp/drho at constant entropy.
  template <class Real>
  MCMHD_INLINE Real bulk_modulus(Real internal_energy) const {
    return gamma * pressure(internal_energy);
  }

  template <class Real, class Values>
  MCMHD_INLINE Values sound_speed_squared(Values rho, Values p) const {
    return static_cast<Real>(gamma) * (p / rho);
  }
};

}  // namespace mcmhd
