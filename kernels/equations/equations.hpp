// The equations that kernels are compiled for: their unknowns, fluxes, sources and wave speeds.
//
//   d rho / dt + div(rho u) = 0
//   d m / dt + div(m u) + grad p = mu Laplace u + nu grad div u + curl B x B + rho g
//   d B / dt = curl emf,  where emf = u x B - zeta curl B
//
// Nothing here knows of a mesh. The formulas take real or dual numbers, one at a time or in packs, and `value(field)`
// reads a field of one cell. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/base/dual.hpp"
#include "kernels/equations/barotropic_gas.hpp"
#include "kernels/equations/field_layout.hpp"
#include "kernels/equations/geometry.hpp"

namespace mcmhd {

/// Without `Magnetic` they are the Navier-Stokes equations: B has no components, so every loop over those is empty.
template <class Geometry, class GasLaw, bool Magnetic>
struct Equations : Geometry {
  using Gas = GasLaw;
  using Geometry::components;
  static constexpr bool magnetic = Magnetic;

  MCMHD_INLINE static constexpr FieldLayout layout() { return {components, Magnetic}; }

  // The first field of each role
  static constexpr int rho = layout().first(Role::density), m = layout().first(Role::momentum),
                       B = layout().first(Role::magnetic_field), u = layout().first(Role::velocity),
                       p = layout().first(Role::pressure);

  static constexpr int unknowns = layout().unknowns(), primitives = layout().primitives();
  /// The leading unknowns, which the flow carries through the faces. B changes by a curl instead.
  static constexpr int advected = layout().fields(Role::momentum).end;
  static constexpr int B_components = layout().size(Role::magnetic_field);
  static constexpr int emf_components = Magnetic ? planes_among(components) : 0;

  MCMHD_INLINE static constexpr Role role(int field) { return layout().role(field); }
  MCMHD_INLINE static constexpr int component(int field) { return layout().component(field); }
  MCMHD_INLINE static constexpr int block(int unknown) { return layout().block(unknown); }
  MCMHD_INLINE static constexpr Plane plane(int emf_component) { return plane_among(components, emf_component); }
  /// The momentum of which a field of the velocity is the quotient by rho.
  MCMHD_INLINE static constexpr int momentum_of(int velocity) { return m + velocity - u; }
};

}  // namespace mcmhd
