// The terms of the finite volume scheme, for every geometry, on real or dual numbers.
//
// A stencil `s` gives a field in a cell, s(field), and in its neighbours, s(field, axis, side) with side = -1 or 1.
#pragma once

#include "kernels/base/dual.hpp"
#include "kernels/mesh/dispatch.hpp"
#include "kernels/scheme/coefficients.hpp"
#include "kernels/scheme/energy_terms.hpp"

namespace mcmhd {

/// 2h times the central derivative.
template <class Stencil>
MCMHD_INLINE auto central_difference(const Stencil& s, int field, int axis) {
  return s(field, axis, 1) - s(field, axis, -1);
}

template <class Eq, class Stencil, class Real>
MCMHD_INLINE auto divergence(const Stencil& s, int vector, const Array<Real, 3>& over_2h) {
  auto sum = over_2h[0] * central_difference(s, vector, 0);
  MCMHD_UNROLL
  for (int axis = 1; axis < Eq::axes; ++axis) sum = sum + over_2h[axis] * central_difference(s, vector + axis, axis);
  return sum;
}

template <class Eq, class Stencil, class Real>
MCMHD_INLINE auto curl_B(const Stencil& s, Plane plane, const Array<Real, 3>& over_2h) {
  constexpr int B = Eq::B;
  if (plane.i >= Eq::axes) return -over_2h[plane.j] * central_difference(s, B + plane.i, plane.j);
  const auto first = over_2h[plane.i] * central_difference(s, B + plane.j, plane.i);
  return plane.j >= Eq::axes ? first : first - over_2h[plane.j] * central_difference(s, B + plane.i, plane.j);
}

/// The B that the flow carries at orders 1 and 4: the cell's own.
template <class Stencil>
MCMHD_INLINE auto own_field(const Stencil& s) {
  return [&s](int field, int /*axis*/) MCMHD_INLINED { return s(field); };
}

/// The normal velocity w on the cell's lower face.
template <class Eq, class Real, class Stencil>
MCMHD_INLINE auto face_velocity(const Stencil& s, int axis) {
  return Real{0.5} * (s(Eq::u + axis, axis, -1) + s(Eq::u + axis));
}

/// The weights of the values below and above a face with normal velocity w, in the upwind flux with an artificial
/// diffusion.
template <class Number, class Real>
MCMHD_INLINE Array<Number, 2> upwind_weights(Number w, Real diffusion) {
  const Number outflow = positive_part(w);
  return {{outflow + diffusion, w - outflow - diffusion}};
}

/// Terms that enter by central differences: the stress p - nu div u, and emf. Beyond first order p is in the fluxes.
template <class Eq>
struct Central {
  static constexpr int stress = 0, emf = 1, count = 1 + Eq::emf_components;
};

/// The force on a cell, and the fluxes of the fluid's unknowns through its lower faces.
template <class Eq>
struct Local {
  static constexpr int force = 0;
  // Only an energy equation has these two.
  static constexpr int power = Eq::components;  ///< All that the energy gains, but by its fluxes and the Work
  static constexpr int supplied = power + 1;    ///< The rate at which gravity and the boundaries give the cell energy
  static constexpr int first_flux = Eq::has_energy ? supplied + 1 : power, count = first_flux + Eq::axes * Eq::advected;
  MCMHD_INLINE static constexpr int flux(int axis, int field) { return first_flux + axis * Eq::advected + field; }
};

/// Gives central(term, value) those terms of one cell, and local(term, value) its force and its power, from a stencil
/// of primitives. `velocity_difference` is that of shear_heating(), and `over_2h` has the cell's own widths.
template <class Eq, bool WithPressure, class Stencil, class Real, class Values, class Carried, class Resistivity,
          class Difference, class StoreCentral, class StoreLocal>
MCMHD_INLINE void centred_terms(const Stencil& s, const Factors<Real>& c, const Array<Values, 3>& over_2h,
                                const Carried& carried, Resistivity resistivity, const Difference& velocity_difference,
                                const StoreCentral& central, const StoreLocal& local) {
  using Number = decltype(s(Eq::rho));
  const Number div_u = divergence<Eq>(s, Eq::u, over_2h);
  const Number stress = Eq::template isotropic_stress<WithPressure>(s, div_u, c.nu);
  auto force = Eq::gravity_force(s, c.gravity);
  [[maybe_unused]] Number power{}, supplied{};
  if constexpr (Eq::has_energy) {
    const Number heating = shear_heating<Eq>(velocity_difference, c.mu, over_2h);
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) power = power + s(Eq::u + i) * force[i];
    // That heating's sum is the work of the shear on the open ends.
    supplied = power + c.has_open_end * heating;
    power = power + heating - stress * div_u;
  }
  central(Central<Eq>::stress, stress);

  MCMHD_UNROLL
  for (int component = 0; component < Eq::emf_components; ++component) {
    const Plane plane = Eq::plane(component);
    const Number curl = curl_B<Eq>(s, plane, over_2h);
    Eq::add_lorentz_force(force, plane, c.lorentz * curl, s(Eq::B + plane.i), s(Eq::B + plane.j));
    const Number emf = Eq::emf(s, carried, plane, curl, resistivity);
    central(Central<Eq>::emf + component, emf);
    if constexpr (Eq::has_energy) power = power - emf * (c.lorentz * curl);
  }
  MCMHD_UNROLL
  for (int i = 0; i < Eq::components; ++i) local(Local<Eq>::force + i, force[i]);
  if constexpr (Eq::has_energy) local(Local<Eq>::power, power);
  // A product keeps no accounts.
  if constexpr (Eq::has_energy && sizeof(Real) == 8) local(Local<Eq>::supplied, supplied);
}

/// Gives local(term, value) the paper's fluxes. The compact Laplacian of u is a difference of fluxes too.
/// `over_distance` is the Geometric number of each axis.
template <class Eq, class Stencil, class Real, class Values, class StoreLocal>
MCMHD_INLINE void first_order_fluxes(const Stencil& s, const Factors<Real>& c, const Array<Values, 3>& over_distance,
                                     const StoreLocal& local) {
  MCMHD_UNROLL
  for (int axis = 0; axis < Eq::axes; ++axis) {
    const auto weights = upwind_weights(face_velocity<Eq, Real>(s, axis), c.diffusion);
    const auto stretch = over_distance[axis], mu_over_h = c.mu_over_h[axis] * stretch;
    const auto upwind = [&](int field) MCMHD_INLINED {
      return weights[0] * advected_value<Eq>(s, field, axis, -1) + weights[1] * advected_value<Eq>(s, field, axis, 0);
    };
    if constexpr (Eq::has_energy) {
      const auto below = [&](int field) MCMHD_INLINED { return s(field, axis, -1); };
      local(Local<Eq>::flux(axis, Eq::E),
            upwind(Eq::E) - Real{0.5} * mu_over_h * (Eq::speed_squared(s) - Eq::speed_squared(below)) -
                c.kappa_over_h(axis) * stretch * (s(Eq::T) - below(Eq::T)));
    }
    Eq::template face_fluxes<false>(
        axis, upwind, [&](int i) MCMHD_INLINED { return mu_over_h * (s(Eq::u + i) - s(Eq::u + i, axis, -1)); },
        [&]() MCMHD_INLINED { return s(Eq::p); },
        [&](int field, auto flux) MCMHD_INLINED { local(Local<Eq>::flux(axis, field), flux); });
  }
}

/// Adds curl emf to the entries for B, with `sign` times the factor of an axis in the place of its 1/2h.
template <class Eq, class Unknowns, class CentralStencil, class Values, class Real = double>
MCMHD_INLINE void add_curl_emf(Unknowns& to, const CentralStencil& central, const Array<Values, 3>& factors,
                               Real sign = 1) {
  MCMHD_UNROLL
  for (int component = 0; component < Eq::emf_components; ++component) {
    const Plane plane = Eq::plane(component);
    const int emf = Central<Eq>::emf + component;
    if (plane.j < Eq::axes) to[Eq::B + plane.i] += sign * factors[plane.j] * central_difference(central, emf, plane.j);
    if (plane.i < Eq::axes) to[Eq::B + plane.j] -= sign * factors[plane.i] * central_difference(central, emf, plane.i);
  }
}

/// The sum of a field's fluxes over the cell's faces, each times the factor of its axis.
template <class Eq, class LocalStencil, class Real>
MCMHD_INLINE auto net_outflow(const LocalStencil& local, int field, const Array<Real, 3>& factors) {
  auto sum = factors[0] * (local(Local<Eq>::flux(0, field), 0, 1) - local(Local<Eq>::flux(0, field)));
  MCMHD_UNROLL
  for (int axis = 1; axis < Eq::axes; ++axis)
    sum += factors[axis] * (local(Local<Eq>::flux(axis, field), axis, 1) - local(Local<Eq>::flux(axis, field)));
  return sum;
}

/// A cell's loss is dt times the spatial operator, so that backward Euler is U - U_old + loss(U) = 0. It is found from
/// stencils of the terms, and the factors of the differences have the cell's own widths.
/// The energy's loss still lacks the Work.
template <class Eq, class CentralStencil, class LocalStencil, class Real, class Values, class Halves>
MCMHD_INLINE auto cell_loss(const CentralStencil& central, const LocalStencil& local, const Factors<Real>& c,
                            const Array<Values, 3>& dt_over_h, const Array<Halves, 3>& dt_over_2h) {
  Array<decltype(local(0)), Losses<Eq>::count> loss{};
  MCMHD_UNROLL
  for (int field = 0; field < Eq::advected; ++field) loss[field] = net_outflow<Eq>(local, field, dt_over_h);
  MCMHD_UNROLL
  for (int i = 0; i < Eq::components; ++i) {
    if (i < Eq::axes) {
      const auto by_stress = dt_over_2h[i] * central_difference(central, Central<Eq>::stress, i);
      loss[Eq::m + i] += by_stress;
      if constexpr (Eq::has_energy) loss[Losses<Eq>::by_stress + i] = by_stress;
    }
    loss[Eq::m + i] -= c.dt * local(Local<Eq>::force + i);
  }
  add_curl_emf<Eq>(loss, central, dt_over_2h, Real{-1});
  if constexpr (Eq::has_energy) {
    loss[Eq::E] -= c.dt * local(Local<Eq>::power);
    if constexpr (sizeof(Real) == 8) loss[Losses<Eq>::supplied] = c.dt * local(Local<Eq>::supplied);
  }
  return loss;
}

}  // namespace mcmhd
