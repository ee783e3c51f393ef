// The units in which the Jacobian is taken, and single precision is safe whatever the case's own units are.
#pragma once

#include <cmath>

#include "kernels/equations/scales.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {

/// The units of density, speed and field. The unit of length is the cell's shortest side.
template <class Eq>
struct Units {
  /// A weak field is measured in units of about so many times its own size, since the induction equation is linear.
  /// A stronger one counts by its energy.
  static constexpr double weak_field_unit = 64;
  /// Beside the field of equipartition, a weaker one is taken for zero: its square would soon underflow.
  static constexpr double faintest_field = 1e-100;

  double density, speed, field;

  MCMHD_INLINE explicit Units(const Scales& scales)
      : density(scales.sizes[Eq::rho]),
        speed(scales.sizes[Eq::m] / density),
        field(Eq::magnetic ? scales.sizes[Eq::B] : 1) {}

  /// Chooses the units from typical values.
  MCMHD_INLINE Units(double rho, double fastest, double B)
      : density(power_of_16_near(rho)), speed(power_of_16_near(fastest)), field(equipartition_field()) {
    if (B > faintest_field * field) field = smaller(field, power_of_16_near(weak_field_unit * B));
  }

  MCMHD_INLINE double equipartition_field() const { return std::sqrt(density) * speed; }

  /// Whether a field of this size has not moved far from where the unit was chosen.
  MCMHD_INLINE bool suits_field(double B) const {
    const double strong = equipartition_field();
    if (field < strong && B > field) return false;
    return B <= faintest_field * strong || square(weak_field_unit) * B > field;
  }

  MCMHD_INLINE Scales scales(double round_off) const {
    Scales result;
    for (int k = 0; k < Eq::unknowns; ++k) {
      const Role role = Eq::role(k);
      result.sizes[k] = role == Role::density    ? density
                        : role == Role::momentum ? density * speed
                        : role == Role::energy   ? density * square(speed)
                                                 : field;
    }
    result.round_off = round_off;
    return result;
  }

  MCMHD_INLINE Factors<float> factors(const Parameters& c, double dt, double diffusion, double h,
                                      const Array<double, 3>& h_over_sides) const {
    const double over_speed = 1 / speed, over_diffusivity = over_speed / h, over_density = 1 / density;
    Parameters scaled{c.mu * over_diffusivity * over_density, c.lambda * over_diffusivity * over_density,
                      c.zeta * over_diffusivity};
    scaled.gamma = c.gamma;
    scaled.kappa = c.kappa * over_diffusivity * over_density;
    MCMHD_UNROLL
    for (int i = 0; i < 3; ++i) scaled.gravity[i] = c.gravity[i] * over_speed * (h * over_speed);
    return {scaled, dt * speed / h, diffusion * over_speed, 1, h_over_sides, square(field * over_speed) * over_density};
  }

 private:
  /// The power of 16 nearest to a size. Steps this coarse leave a dimensionless case in its own units.
  MCMHD_INLINE static double power_of_16_near(double size) {
    return is_finite(size) && size > 0 ? std::ldexp(1.0, 4 * static_cast<int>(std::floor(std::log2(size) / 4 + 0.5)))
                                       : 1;
  }
};

}  // namespace mcmhd
