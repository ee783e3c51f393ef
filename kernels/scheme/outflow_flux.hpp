// The flux through an outflow: see docs/boundary-conditions.md.
//
// The scheme ends at the centre of the last cell. The flux there is the cell's own, with the waves that come in from
// the exterior state, and with the viscous fluxes of that state's gradients. `Real` is float in a Jacobian, whose
// results are the changes of the fluxes with the waves' speeds and shapes held.
#pragma once

#include "kernels/equations/incoming_waves.hpp"
#include "kernels/mesh/boundary_data.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {

/// The sweep's numbers are the case's times these.
struct OverUnits {
  double density = 1, speed = 1, field = 1;
};

struct OutwardNormal {
  int axis, side;

  /// The component of a vector that is number k, if the normal one is the first.
  MCMHD_INLINE int component(int k, int components) const {
    return axis + k < components ? axis + k : axis + k - components;
  }

  /// The same component of value(i). Constant indices keep an array in a GPU's registers.
  template <int Components, class Value>
  MCMHD_INLINE auto pick(int k, const Value& value) const {
    const auto along = [&](int normal) MCMHD_INLINED { return value((normal + k) % Components); };
    const auto x = along(0), y = along(1), z = along(Components - 1);
    return axis == 0 ? x : axis == 1 ? y : z;
  }
};

/// state(field) reads the cell's primitives, and own(field) the same, or in a Jacobian their changes. There a null
/// `exterior` stands for the cell's own state.
template <class Eq, class Real, class State, class Own>
MCMHD_INLINE WaveFluxes<Real> waves_at_outflow(OutwardNormal normal, const BoundaryCell* exterior,
                                               const OverUnits& over, const State& state, const Own& own,
                                               Real sound_speed_squared, Real energy_per_pressure, Real lorentz) {
  constexpr bool is_state = sizeof(Real) == 8;
  constexpr int components = Eq::components;
  const auto turned = [&](const auto& value, int u, [[maybe_unused]] int B) MCMHD_INLINED {
    Primitive<Real, components> result{};
    MCMHD_UNROLL
    for (int k = 0; k < components; ++k) {
      const Real sign = k == 0 ? static_cast<Real>(normal.side) : 1;
      result.u[k] = sign * normal.pick<components>(k, [&](int i) MCMHD_INLINED { return value(u + i); });
      if constexpr (Eq::magnetic)
        result.B[k] = sign * normal.pick<components>(k, [&](int i) MCMHD_INLINED { return value(B + i); });
    }
    return result;
  };
  StateAtBoundary<Real, components> inside{turned(state, Eq::u, Eq::B), sound_speed_squared};
  inside.rho = state(Eq::rho);
  inside.p = state(Eq::p);
  StateAtBoundary<Real, components> outside = inside;
  if (is_state || exterior != nullptr) {
    const auto given = [&](int field) MCMHD_INLINED {
      return Real(field < BoundaryFields::B ? over.speed * exterior->u[field]
                                            : over.field * exterior->B[field - BoundaryFields::B]);
    };
    outside = {turned(given, BoundaryFields::u, BoundaryFields::B),
               Real(square(over.speed) * exterior->sound_speed_squared)};
    outside.rho = Real(over.density * exterior->rho);
    if (is_state) outside.p = Real(exterior->p);
  }
  const IncomingWaves<Eq, Real> waves(inside, outside, energy_per_pressure, lorentz);
  forget_loads();
  Primitive<Real, components> jump = turned(own, Eq::u, Eq::B);
  jump.rho = (is_state ? outside.rho : 0) - own(Eq::rho);
  jump.p = (is_state ? outside.p : 0) - own(Eq::p);
  MCMHD_UNROLL
  for (int k = 0; k < components; ++k) {
    jump.u[k] = (is_state ? outside.u[k] : 0) - jump.u[k];
    jump.B[k] = (is_state ? outside.B[k] : 0) - jump.B[k];
  }
  return waves.fluxes(jump);
}

template <class Eq, class Real>
class OutflowFlux {
 public:
  /// `cells` are those of the axis, and `over_width` is the last one's Geometric number.
  MCMHD_INLINE OutflowFlux(OutwardNormal normal, int cells, Real over_width, const BoundaryCell* exterior,
                           const Factors<Real>& factors)
      : normal_(normal), cells_(cells), over_width_(over_width), exterior_(exterior), c_(factors) {}

  /// Gives fluid(field, flux) the fluxes along the axis, and magnetic(i, flux) what the flux of B_i has beyond the
  /// cell's own emf.
  ///
  /// `cell` has the primitives, and slope(field) is the change over one cell outwards, as the central terms have it.
  template <class CellOfView, class Slope, class StoreFluid, class StoreMagnetic>
  MCMHD_INLINE void find(const CellOfView& cell, const WaveFluxes<Real>& waves, bool with_pressure, const Slope& slope,
                         const StoreFluid& fluid, const StoreMagnetic& magnetic) const {
    const auto own = [&](int field) MCMHD_INLINED { return result_of(cell(field)); };
    const auto side = static_cast<Real>(normal_.side), over_h = 2 * c_.over_2h[normal_.axis] * over_width_;
    const auto u = cell(Eq::u + normal_.axis);

    fluid(Eq::rho, own(Eq::m + normal_.axis) + side * waves.rho);
    Real energy = waves.energy;
    MCMHD_UNROLL
    for (int k = 0; k < Eq::components; ++k) {
      forget_loads();
      const int i = normal_.component(k, Eq::components);
      const auto given = held_slope(cell(Eq::u + i), [&](const BoundaryValues<double>& of) { return of.u[i]; });
      auto stress = c_.mu * over_h * given;
      if (k == 0) stress = stress + c_.nu * over_h * (given - number_like(given, slope(Eq::u + i)));
      const Real pressure = k == 0 && with_pressure ? own(Eq::p) : 0;
      fluid(Eq::m + i,
            result_of(cell(Eq::m + i) * u) + pressure + (k == 0 ? 1 : side) * waves.m[k] - side * result_of(stress));
      if constexpr (Eq::has_energy) energy -= result_of(cell(Eq::u + i) * stress);
      if (!Eq::magnetic || k == 0) continue;
      const Real B_slope = held_slope(own(Eq::B + i), [&](const BoundaryValues<double>& of) { return of.B[i]; });
      magnetic(i, side * (waves.B[k] - c_.zeta * over_h * (B_slope - slope(Eq::B + i))));
      // The emf brings the field's part of the energy.
      energy -= c_.lorentz * value_of(cell(Eq::B + i)) * waves.B[k];
    }
    if constexpr (Eq::has_energy) {
      // Heat leaves no faster than in proportion to the cell's temperature.
      const Real steepness = exterior_ == nullptr ? 0 : Real(exterior_->steepness);
      energy -= c_.kappa * over_h *
                held_slope(
                    own(Eq::T), [](const BoundaryValues<double>& of) { return of.T; }, steepness);
      const auto carried = with_pressure ? cell(Eq::H) : cell(Eq::H) - cell(Eq::p);
      fluid(Eq::E, result_of(carried * u) + side * energy);
    }
  }

 private:
  /// The slope is the exterior's. So that it cannot drive a value ever further, it gives way as if the exterior value
  /// were held one box away. member(values) picks the quantity.
  template <class Number, class Member>
  MCMHD_INLINE Number held_slope(Number inside, const Member& member, Real steepness = 0) const {
    const Real over_distance = steepness + 1 / static_cast<Real>(cells_);
    if constexpr (sizeof(Real) == 8) {
      return member(exterior_->slopes) + over_distance * (member(*exterior_) - inside);
    } else {
      // A Jacobian leaves out what the change of u does to the work of the slope itself.
      return number_like(inside, -over_distance * result_of(inside));
    }
  }

  MCMHD_INLINE static Real number_like(Real /*other*/, Real result) { return result; }
  MCMHD_INLINE static Dual<Real> number_like(Dual<Real> /*other*/, Real result) { return {0, result}; }

  OutwardNormal normal_;
  int cells_;
  Real over_width_;
  const BoundaryCell* exterior_;
  const Factors<Real>& c_;
};

}  // namespace mcmhd
