// The equations that kernels are compiled for: their unknowns, fluxes, sources and wave speeds.
//
//   d rho / dt + div(rho u) = 0
//   d m / dt + div(m u) + grad p = mu Laplace u + nu grad div u + curl B x B + rho g
//   d B / dt = curl emf,  where emf = u x B - zeta curl B
//
// An ideal gas adds the total energy E = e + rho |u|^2 / 2 + |B|^2 / 2, with the viscous stress S:
//
//   d E / dt + div((rho |u|^2 / 2 + e + p) u - S u + B x emf - kappa grad T) = rho g . u
//
// Nothing here knows of a mesh. The formulas take real or dual numbers, one at a time or in packs, and `value(field)`
// reads a field of one cell. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/base/dual.hpp"
#include "kernels/base/power.hpp"
#include "kernels/equations/barotropic_gas.hpp"
#include "kernels/equations/field_layout.hpp"
#include "kernels/equations/geometry.hpp"
#include "kernels/equations/ideal_gas.hpp"

namespace mcmhd {

/// Without `Magnetic` the equations are those of Navier and Stokes: B has no components, so every loop over them is
/// empty.
template <class Geometry, class GasLaw, bool Magnetic>
struct Equations : Geometry {
  using Gas = GasLaw;
  using Geometry::components;
  static constexpr bool magnetic = Magnetic, has_energy = !Gas::is_barotropic;

  MCMHD_INLINE static constexpr FieldLayout layout() { return {components, Magnetic, has_energy}; }

  // The first field of each role
  static constexpr int rho = layout().first(Role::density), m = layout().first(Role::momentum),
                       B = layout().first(Role::magnetic_field), u = layout().first(Role::velocity),
                       p = layout().first(Role::pressure);
  // Only an energy equation has these.
  static constexpr int E = layout().first(Role::energy), T = layout().first(Role::temperature),
                       H = layout().first(Role::enthalpy);

  static constexpr int unknowns = layout().unknowns(), primitives = layout().primitives();
  /// The leading unknowns, which the flow carries through the faces. B changes by a curl instead.
  static constexpr int advected = layout().fields(Role::momentum).end;
  static constexpr int B_components = layout().size(Role::magnetic_field);
  static constexpr int emf_components = Magnetic ? planes_among(components) : 0;

  /// Four bits for each field: its role, and its place in its vector.
  static constexpr std::uint64_t roles = layout().packed_roles(), places = layout().packed_components();

  // A sweep inlines these thousands of times, so they look their answers up. The layout's own would slow the compiler.
  MCMHD_INLINE static constexpr Role role(int field) { return static_cast<Role>(roles >> 4 * field & 15); }
  MCMHD_INLINE static constexpr int component(int field) { return static_cast<int>(places >> 4 * field & 15); }
  MCMHD_INLINE static constexpr int block(int unknown) { return static_cast<int>(role(unknown)); }
  MCMHD_INLINE static constexpr Plane plane(int emf_component) { return plane_among(components, emf_component); }
  /// The field of m that belongs to a field of u.
  MCMHD_INLINE static constexpr int momentum_of(int velocity) { return m + velocity - u; }

  // Primitives

  /// Sets the primitives in a cell that has its unknowns.
  template <class Cell>
  MCMHD_INLINE static void set_primitives(const Cell& cell, const Gas& gas) {
    const auto density = cell(rho), over_density = 1 / density;
    MCMHD_UNROLL
    for (int i = 0; i < components; ++i) cell.set(u + i, cell(m + i) * over_density);
    if constexpr (has_energy) {
      const auto energy = internal_energy(cell, over_density), pressure = gas.pressure(energy);
      cell.set(H, kinetic_energy(cell, over_density) + energy + pressure);
      cell.set(p, pressure);
      cell.set(T, pressure * over_density);
    } else {
      cell.set(p, gas.pressure(density));
    }
  }

  /// |u|^2, from the primitives.
  template <class Value>
  MCMHD_INLINE static auto speed_squared(const Value& value) {
    auto sum = square(value(u));
    MCMHD_UNROLL
    for (int i = 1; i < components; ++i) sum = sum + square(value(u + i));
    return sum;
  }

  // Energies

  // These three read the unknowns. The mechanical energy is the kinetic and the magnetic together.

  template <class Value, class Real>
  MCMHD_INLINE static Real kinetic_energy(const Value& value, Real over_rho) {
    Real twice{};
    MCMHD_UNROLL
    for (int i = 0; i < components; ++i) twice += value(m + i) * over_rho * value(m + i);
    return twice / 2;
  }

  template <class Value, class Real>
  MCMHD_INLINE static Real mechanical_energy(const Value& value, Real over_rho) {
    Real sum = kinetic_energy(value, over_rho);
    MCMHD_UNROLL
    for (int i = 0; i < B_components; ++i) sum += value(B + i) / 2 * value(B + i);
    return sum;
  }

  template <class Value, class Real>
  MCMHD_INLINE static Real internal_energy(const Value& value, Real over_rho) {
    return value(E) - mechanical_energy(value, over_rho);
  }

  /// What small changes of rho and m add to the kinetic energy: u . dm - |u|^2 / 2 drho. `value` reads the primitives.
  template <class Value, class Change>
  MCMHD_INLINE static auto kinetic_change(const Value& value, const Change& change) {
    auto sum = speed_squared(value) / -2 * change(rho);
    MCMHD_UNROLL
    for (int i = 0; i < components; ++i) sum += value(u + i) * change(m + i);
    return sum;
  }

  /// The same for the mechanical energy. `lorentz` multiplies B . dB, where B has a unit of its own.
  template <class Value, class Change, class Real = double>
  MCMHD_INLINE static auto mechanical_change(const Value& value, const Change& change, Real lorentz = 1) {
    auto sum = kinetic_change(value, change);
    MCMHD_UNROLL
    for (int i = 0; i < B_components; ++i) sum += lorentz * value(B + i) * change(B + i);
    return sum;
  }

  /// Gives value(field) of the unknowns and also of u.
  template <class Value, class Real>
  MCMHD_INLINE static auto with_velocity(const Value& value, Real over_rho) {
    return [&value, over_rho](int field) MCMHD_INLINED -> Real {
      return role(field) == Role::velocity ? value(momentum_of(field)) * over_rho : value(field);
    };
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

  /// rho times the square of the speed of sound, from the unknowns.
  template <class Value>
  MCMHD_INLINE static auto bulk_modulus(const Value& value, const Gas& gas) {
    if constexpr (has_energy) {
      return gas.bulk_modulus(internal_energy(value, 1 / value(rho)));
    } else {
      return gas.bulk_modulus(value(rho));
    }
  }

  /// rho times the square of the fast speed across the field: the gas's bulk modulus plus |B|^2. `lorentz` multiplies
  /// |B|^2, where B has a unit of its own.
  template <class Value, class Number, class Real = double>
  MCMHD_INLINE static Number fast_modulus(const Value& value, Number bulk_modulus, Real lorentz = 1) {
    MCMHD_UNROLL
    for (int i = 0; i < B_components; ++i) bulk_modulus += lorentz * square(value(B + i));
    return bulk_modulus;
  }
};

/// The fields of one cell, for Equations::set_primitives().
template <class Eq>
struct CellValues {
  mutable Array<double, Eq::primitives> values;

  MCMHD_INLINE double operator()(int field) const { return values[field]; }
  MCMHD_INLINE void set(int field, double value) const { values[field] = value; }
};

}  // namespace mcmhd
