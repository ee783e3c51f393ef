// The waves that enter through an open boundary, by Roe's linearisation of the jump across it. The averages are those
// of Cargo and Gallice, J. Comput. Phys. 136 (1997) 446, for which a single shock is a single wave.
//
// Component 0 of every vector is along the outward normal. Free of Kokkos, for host-only code.
//
// Quotients are products with reciprocals, as CUDA's division is a call that would spill registers.
#pragma once

#include <cmath>

#include "kernels/base/small.hpp"

namespace mcmhd {

/// rho, u, B and p, or a jump of them.
template <class Real, int Components>
struct Primitive {
  Real rho, p;
  Array<Real, Components> u, B;
};

template <class Real, int Components>
struct StateAtBoundary : Primitive<Real, Components> {
  Real sound_speed_squared;
};

/// What the waves add to the outward fluxes. `energy` is that of the total energy.
template <class Real>
struct WaveFluxes {
  Real rho, energy;
  Array<Real, 3> m, B;
};

template <class Eq, class Real>
class IncomingWaves {
 public:
  static constexpr int components = Eq::components;
  using State = StateAtBoundary<Real, components>;
  using Jump = Primitive<Real, components>;

  /// The normal B is the inner one. `lorentz` multiplies the squares of B, where that has a unit of its own.
  MCMHD_INLINE IncomingWaves(const State& inside, const State& outside, Real energy_per_pressure, Real lorentz)
      : energy_per_pressure_(energy_per_pressure), lorentz_(lorentz) {
    const Real root = std::sqrt(outside.rho * (1 / inside.rho)), share = root * (1 / (1 + root)),
               spread = share * (1 - share);
    rho_ = root * inside.rho;
    over_rho_ = 1 / rho_;
    Real u_jump_squared = 0, B_jump_squared = 0;
    MCMHD_UNROLL
    for (int i = 0; i < components; ++i) {
      const Real u_jump = outside.u[i] - inside.u[i], B_jump = i == 0 ? 0 : outside.B[i] - inside.B[i];
      u_[i] = inside.u[i] + share * u_jump;
      B_[i] = Eq::magnetic ? inside.B[i] + (1 - share) * B_jump : 0;
      u_jump_squared += square(u_jump);
      if (Eq::magnetic) B_jump_squared += square(B_jump);
    }
    by_field_jump_ = lorentz * spread * B_jump_squared * over_rho_ / 2;
    const Real c_squared_jump = outside.sound_speed_squared - inside.sound_speed_squared;
    if constexpr (Eq::has_energy) {
      sound_squared_ = inside.sound_speed_squared + share * c_squared_jump + by_field_jump_ +
                       (spread * u_jump_squared / 2 + by_field_jump_) / energy_per_pressure;
    } else {
      // A Jacobian does not know the pressure, and does with the mean.
      const Real rho_jump = outside.rho - inside.rho;
      const bool has_secant = sizeof(Real) == 8 && std::fabs(rho_jump) > Real(1e-5) * rho_;
      sound_squared_ = by_field_jump_ + (has_secant ? (outside.p - inside.p) * (1 / rho_jump)
                                                    : inside.sound_speed_squared + c_squared_jump / 2);
    }
  }

  /// The sum over the waves of their inward speed times their part of the jump, which is outside less inside.
  MCMHD_INLINE WaveFluxes<Real> fluxes(Jump jump) const {
    jump.p += by_field_jump_ * jump.rho;
    Array<Real, components> force{{jump.p}};
    MCMHD_UNROLL
    for (int i = 1; i < Eq::B_components; ++i) {
      force[0] += lorentz_ * B_[i] * jump.B[i];
      force[i] = -lorentz_ * B_[0] * jump.B[i];
    }
    // Everything moves with the flow, and each pair of waves adds what its own speed changes of that.
    const Real inward = smaller(u_[0], Real{0});
    Jump sum{inward * jump.rho, inward * jump.p, {}, {}};
    MCMHD_UNROLL
    for (int i = 0; i < components; ++i) {
      sum.u[i] = inward * jump.u[i];
      if (Eq::magnetic && i > 0) sum.B[i] = inward * jump.B[i];
    }
    if constexpr (Eq::magnetic) {
      add_magnetic_waves(jump, force, sum);
    } else {
      add_pair(std::sqrt(sound_squared_), {{1}}, jump, force, sum);
    }

    WaveFluxes<Real> result{sum.rho, 0, {}, {}};
    result.energy = by_field_jump_ * sum.rho + energy_per_pressure_ * (sum.p - by_field_jump_ * sum.rho);
    MCMHD_UNROLL
    for (int i = 0; i < components; ++i) {
      result.B[i] = sum.B[i];
      result.m[i] = u_[i] * sum.rho + rho_ * sum.u[i];
      result.energy += u_[i] * (result.m[i] - u_[i] / 2 * sum.rho) + lorentz_ * B_[i] * sum.B[i];
    }
    return result;
  }

 private:
  using Vector = Array<Real, components>;

  /// The velocities of the fast, the slow and the Alfven wave are at right angles, so no case is degenerate.
  MCMHD_INLINE void add_magnetic_waves(const Jump& jump, const Vector& force, Jump& sum) const {
    constexpr int last = components - 1;
    const Real per_B = lorentz_ * over_rho_;
    Real across_squared = square(B_[1]);
    if (components == 3) across_squared += square(B_[last]);
    const Real across = std::sqrt(across_squared), over_across = across > 0 ? 1 / across : 0;
    const Real cosine = across > 0 ? B_[1] * over_across : 1, sine = components == 3 ? B_[last] * over_across : 0;

    // These squares of speeds are shares of their total, so that no choice of units overflows.
    const Real total = sound_squared_ + per_B * (square(B_[0]) + across_squared), over_total = 1 / total;
    const Real alfven = per_B * square(B_[0]) * over_total, coupling = -2 * per_B * B_[0] * across * over_total;
    const Real contrast = 1 - 2 * alfven, gap = std::sqrt(square(contrast) + square(coupling)), fast = (1 + gap) / 2;
    Real normal = contrast >= 0 ? contrast + gap : coupling, tangential = contrast >= 0 ? coupling : gap - contrast;
    const Real length = std::sqrt(square(normal) + square(tangential));
    normal = length > 0 ? normal * (1 / length) : 1;
    tangential = length > 0 ? tangential * (1 / length) : 0;

    const Real slow = sound_squared_ * over_total * alfven * (1 / fast);
    constexpr Real least_share = 1e-12;
    MCMHD_KEEP_ROLLED
    for (int wave = 0; wave < components; ++wave) {
      const Real share = wave == 0 ? fast : wave == 1 ? slow : alfven;
      const Real in_plane = wave == 0 ? tangential : normal;
      Vector direction{{wave == 0 ? normal : wave == 1 ? -tangential : 0, wave == 2 ? -sine : in_plane * cosine}};
      if (components == 3) direction[last] = wave == 2 ? cosine : in_plane * sine;
      add_pair(std::sqrt(total * larger(share, least_share)), direction, jump, force, sum);
    }
  }

  /// Adds the two waves that run at that speed through the fluid, and whose velocity has that direction.
  MCMHD_INLINE void add_pair(Real speed, const Vector& direction, const Jump& jump, const Vector& force,
                             Jump& sum) const {
    const Real over_speed = 1 / speed, mach = u_[0] * over_speed;
    const Real outward = clamped(-mach, Real{0}, Real{1}), inward = clamped(1 - mach, Real{0}, Real{1});
    Real by_velocity = 0, by_force = 0;
    MCMHD_UNROLL
    for (int i = 0; i < components; ++i) {
      by_velocity += direction[i] * jump.u[i];
      by_force += direction[i] * force[i];
    }
    by_force *= over_speed * over_rho_;
    const Real motion = speed * ((outward - inward) * by_velocity + (outward + inward) * by_force) / 2,
               strain = ((outward + inward) * by_velocity + (outward - inward) * by_force) / 2;
    sum.rho += rho_ * direction[0] * strain;
    sum.p += rho_ * sound_squared_ * direction[0] * strain;
    MCMHD_UNROLL
    for (int i = 0; i < components; ++i) {
      sum.u[i] += direction[i] * motion;
      if (Eq::magnetic && i > 0) sum.B[i] += (B_[i] * direction[0] - B_[0] * direction[i]) * strain;
    }
  }

  Real energy_per_pressure_, lorentz_;
  Real rho_, over_rho_, sound_squared_;
  Real by_field_jump_;  // The jump of |B|^2 / 2 has this times that of rho in it
  Vector u_, B_;
};

}  // namespace mcmhd
