// The flux through an outflow: see docs/boundaries.md.
//
// The scheme ends at the centre of the last cell. The flux there is the cell's own, with the waves that come in from
// the exterior state, and with the viscous fluxes of that state's gradients.
#pragma once

#include "kernels/equations/incoming_waves.hpp"
#include "kernels/mesh/boundary_data.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {

/// The sweep's numbers are the case's times these.
struct OverUnits {
  double density = 1, speed = 1, field = 1;
};

/// `Real` is float in a Jacobian, whose results are the changes of the fluxes with the waves' speeds and shapes held.
template <class Eq, class Real>
class OutflowFlux {
 public:
  /// A null `exterior` stands for the cell's own state.
  MCMHD_INLINE OutflowFlux(int axis, int side, int cells, const BoundaryCell* exterior, const OverUnits& over,
                           const Factors<Real>& factors)
      : axis_(axis), side_(static_cast<Real>(side)), cells_(cells), exterior_(exterior), over_(over), c_(factors) {}

  /// Gives fluid(field, flux) the fluxes along the axis, and magnetic(i, flux) what the flux of B_i has beyond the
  /// cell's own emf.
  ///
  /// `cell` has the primitives, and slope(field) is the change over one cell outwards, as the central terms have it.
  template <class CellOfView, class Slope, class StoreFluid, class StoreMagnetic>
  MCMHD_INLINE void find(const CellOfView& cell, Real sound_speed_squared, bool with_pressure, const Slope& slope,
                         const StoreFluid& fluid, const StoreMagnetic& magnetic) const {
    const auto own = [&](int field) MCMHD_INLINED { return result_of(cell(field)); };
    const auto state = [&](int field) MCMHD_INLINED { return value_of(cell(field)); };
    const WaveFluxes<Real, components> waves = incoming_waves(state, own, sound_speed_squared);
    const Real over_h = 2 * c_.over_2h[axis_];
    const auto u = cell(Eq::u + axis_);

    fluid(Eq::rho, own(Eq::m + axis_) + side_ * waves.rho);
    Real energy = waves.energy;
    MCMHD_UNROLL
    for (int k = 0; k < components; ++k) {
      const int i = component(k);
      const Real rise = is_state ? exterior_->slopes.u[i] : 0, outside = is_state ? exterior_->u[i] : 0;
      const auto given = held_slope(cell(Eq::u + i), rise, outside, 0);
      auto stress = c_.mu * over_h * given;
      if (k == 0) stress = stress + c_.nu * over_h * (given - number_like(given, slope(Eq::u + i)));
      const Real pressure = k == 0 && with_pressure ? own(Eq::p) : 0;
      fluid(Eq::m + i,
            result_of(cell(Eq::m + i) * u) + pressure + (k == 0 ? 1 : side_) * waves.m[k] - side_ * result_of(stress));
      if constexpr (Eq::has_energy) energy -= result_of(cell(Eq::u + i) * stress);
      if (!Eq::magnetic || k == 0) continue;
      const Real B_slope =
          held_slope(own(Eq::B + i), is_state ? exterior_->slopes.B[i] : 0, is_state ? exterior_->B[i] : 0, 0);
      magnetic(i, side_ * (waves.B[k] - c_.zeta * over_h * (B_slope - slope(Eq::B + i))));
      // The emf brings the field's part of the energy.
      energy -= c_.lorentz * state(Eq::B + i) * waves.B[k];
    }
    if constexpr (Eq::has_energy) {
      // Heat leaves no faster than in proportion to the cell's temperature.
      const Real steepness = exterior_ == nullptr ? 0 : Real(std::fabs(exterior_->slopes.T) / exterior_->T);
      energy -= c_.kappa * over_h *
                held_slope(own(Eq::T), is_state ? exterior_->slopes.T : 0, is_state ? exterior_->T : 0, steepness);
      const auto carried = with_pressure ? cell(Eq::H) : cell(Eq::H) - cell(Eq::p);
      fluid(Eq::E, result_of(carried * u) + side_ * energy);
    }
  }

 private:
  static constexpr int components = Eq::components;
  static constexpr bool is_state = sizeof(Real) == 8;

  /// The component that is number k, if the normal one is the first.
  MCMHD_INLINE int component(int k) const { return axis_ + k < components ? axis_ + k : axis_ + k - components; }

  /// The slope is the exterior's. So that it cannot drive a value ever further, it gives way as if the exterior value
  /// were held one box away.
  template <class Number>
  MCMHD_INLINE Number held_slope(Number inside, Real slope, Real outside, Real steepness) const {
    return -(steepness + 1 / static_cast<Real>(cells_)) * (inside - outside) + slope;
  }

  /// The scheme's normal slope enters a product of two only through the viscous work, where its value is left out.
  MCMHD_INLINE static double number_like(double /*other*/, double result) { return result; }
  MCMHD_INLINE static Dual<float> number_like(Dual<float> other, float result) { return {other.value, result}; }

  template <class State, class Own>
  MCMHD_INLINE WaveFluxes<Real, components> incoming_waves(const State& state, const Own& own,
                                                           Real sound_speed_squared) const {
    StateAtBoundary<Real, components> inside{{state(Eq::rho), state(Eq::p), {}, {}}, sound_speed_squared};
    Primitive<Real, components> jump{-own(Eq::rho), -own(Eq::p), {}, {}};
    MCMHD_UNROLL
    for (int k = 0; k < components; ++k) {
      const Real sign = k == 0 ? side_ : 1;
      inside.u[k] = sign * state(Eq::u + component(k));
      jump.u[k] = -sign * own(Eq::u + component(k));
      if constexpr (Eq::magnetic) {
        inside.B[k] = sign * state(Eq::B + component(k));
        jump.B[k] = -sign * own(Eq::B + component(k));
      }
    }
    StateAtBoundary<Real, components> outside = inside;
    if (is_state || exterior_ != nullptr) {
      outside.rho = Real(over_.density * exterior_->rho);
      outside.sound_speed_squared = Real(square(over_.speed) * exterior_->sound_speed_squared);
      MCMHD_UNROLL
      for (int k = 0; k < components; ++k) {
        outside.u[k] = (k == 0 ? side_ : 1) * Real(over_.speed * exterior_->u[component(k)]);
        if (Eq::magnetic && k > 0) outside.B[k] = Real(over_.field * exterior_->B[component(k)]);
        if (is_state) jump.u[k] += outside.u[k];
        if (is_state) jump.B[k] += outside.B[k];
      }
    }
    if constexpr (is_state) {
      outside.p = exterior_->p;
      jump.rho += outside.rho;
      jump.p += outside.p;
    }
    return IncomingWaves<Eq, Real>(inside, outside, c_.energy_per_pressure, c_.lorentz).fluxes(jump);
  }

  int axis_;
  Real side_;
  int cells_;
  const BoundaryCell* exterior_;
  const OverUnits& over_;
  const Factors<Real>& c_;
};

}  // namespace mcmhd
