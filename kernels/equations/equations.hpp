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
#include "kernels/base/power.hpp"
#include "kernels/equations/barotropic_gas.hpp"
#include "kernels/equations/field_layout.hpp"
#include "kernels/equations/geometry.hpp"

namespace mcmhd {

/// Without `Magnetic` the equations are those of Navier and Stokes: B has no components, so every loop over them is
/// empty.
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
  /// The field of m that belongs to a field of u.
  MCMHD_INLINE static constexpr int momentum_of(int velocity) { return m + velocity - u; }

  // Primitives

  /// Sets u and p in a cell that has its unknowns.
  template <class Cell>
  MCMHD_INLINE static void set_primitives(const Cell& cell, const Gas& gas) {
    const auto density = cell(rho), over_density = 1 / density;
    MCMHD_UNROLL
    for (int i = 0; i < components; ++i) cell.set(u + i, cell(m + i) * over_density);
    cell.set(p, gas.pressure(density));
  }

  // Fluxes

  /// Gives store(field, flux) the fluxes through a face with its normal along `axis`: rho u_n for the density, and
  /// m u_n - mu du/dn + p n for the momentum. A scheme supplies their parts: advective(field) is the field times u_n,
  /// viscous(i) is mu du_i/dn, and pressure() is p. Without `WithPressure`, p is left to isotropic_stress().
  template <bool WithPressure, class Advective, class Viscous, class Pressure, class Store>
  MCMHD_INLINE static void face_fluxes(int axis, const Advective& advective, const Viscous& viscous,
                                       const Pressure& pressure, const Store& store) {
    store(rho, advective(rho));
    const auto on_face = pressure();
    MCMHD_UNROLL
    for (int i = 0; i < components; ++i) {
      const auto shear = viscous(i), flux = advective(m + i) - shear;
      store(m + i, WithPressure && i == axis ? flux + on_face : flux);
    }
  }

  /// p - nu div u, which is the momentum's flux along every axis alike.
  template <bool WithPressure, class Value, class Number, class Real>
  MCMHD_INLINE static Number isotropic_stress(const Value& value, Number div_u, Real nu) {
    return WithPressure ? value(p) - nu * div_u : -nu * div_u;
  }

  /// One component of u x B - zeta curl B. advected_B(field, axis) is the B that the flow carries along that axis.
  template <class Value, class AdvectedB, class Number, class Real>
  MCMHD_INLINE static Number emf(const Value& value, const AdvectedB& advected_B, Plane plane, Number curl_B,
                                 Real zeta) {
    return value(u + plane.i) * advected_B(B + plane.j, plane.i) -
           value(u + plane.j) * advected_B(B + plane.i, plane.j) - zeta * curl_B;
  }

  // Sources

  /// The weight rho g.
  template <class Value, class Real>
  MCMHD_INLINE static auto gravity_force(const Value& value, const Array<Real, 3>& gravity) {
    Array<decltype(value(rho)), components> force;
    MCMHD_UNROLL
    for (int i = 0; i < components; ++i) force[i] = gravity[i] * value(rho);
    return force;
  }

  /// Adds what one component of curl B gives to curl B x B. B_i and B_j lie in that component's plane.
  template <class Force, class Number>
  MCMHD_INLINE static void add_lorentz_force(Force& force, Plane plane, Number curl_B, Number B_i, Number B_j) {
    force[plane.i] = force[plane.i] - curl_B * B_j;
    force[plane.j] = force[plane.j] + curl_B * B_i;
  }

  // Wave speeds

  /// rho times the square of the fast speed across the field: the gas's bulk modulus plus |B|^2. `lorentz` multiplies
  /// |B|^2, where B has a unit of its own.
  template <class Value, class Number, class Real = double>
  MCMHD_INLINE static Number fast_modulus(const Value& value, Number bulk_modulus, Real lorentz = 1) {
    MCMHD_UNROLL
    for (int i = 0; i < B_components; ++i) bulk_modulus += lorentz * square(value(B + i));
    return bulk_modulus;
  }
};

}  // namespace mcmhd
