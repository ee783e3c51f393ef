// One sample's numbers, as the scheme's formulas use them.
#pragma once

#include "kernels/equations/equations.hpp"

namespace mcmhd {

template <class Real>
MCMHD_INLINE Array<Real, 3> scaled(const Array<double, 3>& vector, double factor) {
  return {{Real(factor * vector[0]), Real(factor * vector[1]), Real(factor * vector[2])}};
}

template <class Real>
struct Factors {
  /// `over_h` is one over the cell's side along each axis, and `h` the shortest side.
  MCMHD_INLINE Factors(const Parameters& c, double step, double h_to_epsilon, double h, const Array<double, 3>& over_h,
                       double lorentz_factor = 1)
      : dt(step),
        side(h),
        diffusion(h_to_epsilon),
        mu(c.mu),
        nu(c.nu()),
        zeta(c.zeta),
        kappa(c.kappa),
        energy_per_pressure(IdealGas::of(c).internal_energy(1)),
        lorentz(lorentz_factor),
        gravity(scaled<Real>(c.gravity, 1)),
        dt_over_h(scaled<Real>(over_h, step)),
        dt_over_2h(scaled<Real>(over_h, step / 2)),
        over_2h(scaled<Real>(over_h, 0.5)),
        mu_over_h(scaled<Real>(over_h, c.mu)) {}

  MCMHD_INLINE Real kappa_over_h(int axis) const { return 2 * kappa * over_2h[axis]; }

  Real dt, side, diffusion, mu, nu, zeta, kappa;
  Real energy_per_pressure;  ///< 1 / (gamma - 1), for an ideal gas
  Real has_open_end = 0;     ///< 1 if fluid may cross a boundary
  Real mesh_speed = 0;       ///< The speed whose Courant number in a whole step is 1
  Real field_lag = 0;        ///< The field_lag_share() of the second order
  Real lorentz;              ///< The factor of curl B x B, where B has a unit of its own
  Array<Real, 3> gravity, dt_over_h, dt_over_2h, over_2h, mu_over_h;
};

}  // namespace mcmhd
