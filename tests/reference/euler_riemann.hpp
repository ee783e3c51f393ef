// The exact solution of a Riemann problem of an ideal gas without a field.
#pragma once

#include <algorithm>
#include <cmath>

namespace mcmhd::test {

struct GasState {
  double rho, u, p;
};

class EulerRiemann {
 public:
  EulerRiemann(double gamma, GasState left, GasState right) : gamma_(gamma), left_(left), right_(right) {
    double low = 1e-12, high = 1e6;
    for (int halving = 0; halving < 100; ++halving) {
      p_ = std::sqrt(low * high);
      (velocity_fall(left) + velocity_fall(right) > left.u - right.u ? high : low) = p_;
    }
    u_ = left.u - velocity_fall(left);
  }

  /// At that distance from the jump, over the time.
  double density(double speed) const {
    return speed < u_ ? left_of_contact(left_, u_, speed)
                      : left_of_contact({right_.rho, -right_.u, right_.p}, -u_, -speed);
  }

 private:
  double sound(const GasState& gas) const { return std::sqrt(gamma_ * gas.p / gas.rho); }
  double sound_behind_fan(const GasState& gas) const {
    return sound(gas) * std::pow(p_ / gas.p, (gamma_ - 1) / (2 * gamma_));
  }
  double mass_flux_through_shock(const GasState& gas) const {
    return std::sqrt(gas.rho * ((gamma_ + 1) * p_ + (gamma_ - 1) * gas.p) / 2);
  }

  /// Across the wave that brings the gas to the middle's pressure.
  double velocity_fall(const GasState& gas) const {
    return p_ > gas.p ? (p_ - gas.p) / mass_flux_through_shock(gas)
                      : 2 / (gamma_ - 1) * (sound_behind_fan(gas) - sound(gas));
  }

  double left_of_contact(const GasState& gas, double contact, double speed) const {
    if (p_ > gas.p) {
      const double flux = mass_flux_through_shock(gas), shock = gas.u - flux / gas.rho;
      return speed < shock ? gas.rho : flux / (contact - shock);
    }
    const double in_fan = (2 * sound(gas) + (gamma_ - 1) * (gas.u - speed)) / (gamma_ + 1);
    return gas.rho * std::pow(std::clamp(in_fan, sound_behind_fan(gas), sound(gas)) / sound(gas), 2 / (gamma_ - 1));
  }

  double gamma_;
  GasState left_, right_;
  double p_ = 0, u_ = 0;  // Between the two waves
};

}  // namespace mcmhd::test
