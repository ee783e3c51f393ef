// The values beyond a boundary, on any axis and side: see docs/boundary-conditions.md.
#pragma once

#include "kernels/scheme/terms.hpp"

namespace mcmhd {

/// The ghost's value of a field, from the value inside, by the table of kernels/mesh/boundary.hpp.
/// further_inside() is the value of the next cell, or of the same if there is no other.
template <class Eq, class Number, class Real, class Further>
MCMHD_INLINE Number ghost_value(int field, Number inside, const Further& further_inside, int axis, Boundary end,
                                const BoundaryValues<Real>& given) {
  const int i = Eq::component(field);
  const bool continues = Eq::role(field) == Role::velocity
                             ? end.type == Boundary::outflow
                             : Eq::role(field) == Role::magnetic_field && end.continues_field();
  if (continues) return inside + (inside - further_inside());
  if (Eq::role(field) == Role::velocity) {
    const bool is_given =
        i == axis ? end.gives<BoundaryQuantity::normal_u>() : end.gives<BoundaryQuantity::tangential_u>();
    return is_given ? 2 * given.u[i] - inside : inside;
  }
  if (Eq::role(field) == Role::magnetic_field) {
    const bool is_given =
        i == axis ? end.gives<BoundaryQuantity::normal_B>() : end.gives<BoundaryQuantity::tangential_B>();
    return is_given ? 2 * given.B[i] - inside : inside;
  }
  if (Eq::role(field) == Role::temperature)
    return end.gives<BoundaryQuantity::temperature>() ? 2 * given.T - inside : inside;
  return inside;
}

/// The flux of a component of B along another axis is a central term times a sign.
struct EmfOfFlux {
  int term, sign;
};

template <class Eq>
MCMHD_INLINE EmfOfFlux emf_of_flux(int axis, int component) {
  EmfOfFlux found{};
  MCMHD_UNROLL
  for (int k = 0; k < Eq::emf_components; ++k) {
    const Plane plane = Eq::plane(k);
    if (plane.i + plane.j == axis + component) found = {Central<Eq>::emf + k, plane.i == axis ? 1 : -1};
  }
  return found;
}

/// The tangential emf that a conductor's own motion induces, over the normal B.
template <class Real>
MCMHD_INLINE Real induced_by_wall(Plane plane, int axis, const Array<Real, 3>& wall_u) {
  return plane.j == axis ? wall_u[plane.i] : plane.i == axis ? -wall_u[plane.j] : 0;
}

/// The ghost's value of a tangential component of the emf.
template <class Number, class Real>
MCMHD_INLINE Number ghost_emf(Plane plane, Number inside, Number normal_B, int axis, Boundary end,
                              const Array<Real, 3>& wall_u) {
  return end.gives<BoundaryQuantity::tangential_emf>() ? 2 * induced_by_wall(plane, axis, wall_u) * normal_B - inside
                                                       : inside;
}

/// Mends a cell at a copying outflow through which the fluid comes in. The differences of emf and B are central, so
/// they would let the cell downstream change what enters, and that feeds on itself.
///
/// The mending reads the primitives and the emf of the cell and of its inner neighbour, and changes the ghost's emf and
/// the cell's force.
template <class Eq, class Primitives, class CentralTerms, class LocalTerms, class Values, class Real>
MCMHD_INLINE void hold_inflow(const Primitives& own, const Primitives& inner, const CentralTerms& own_terms,
                              const CentralTerms& inner_terms, const CentralTerms& ghost_terms, const LocalTerms& local,
                              int axis, int side, Values sound_speed_squared, const Factors<Real>& c) {
  const auto inward = static_cast<Real>(-side);
  const auto speed = positive_part(inward * own(Eq::u + axis));
  const Values rho = value_of(own(Eq::rho));
  const Values modulus = Eq::fast_modulus([&](int field) MCMHD_INLINED { return value_of(own(field)); },
                                          rho * sound_speed_squared, c.lorentz);
  // From 0.7 times the fast speed on, the cell is more and more cut off. The Jacobian takes this share as given.
  const Values held = smaller(positive_part(2 * rho * square(value_of(speed)) / modulus - 1), Values{} + 1);
  MCMHD_KEEP_ROLLED
  for (int k = 0; k < Eq::emf_components; ++k) {
    const Plane plane = Eq::plane(k);
    if (plane.i != axis && plane.j != axis) continue;
    const int B = Eq::B + plane.i + plane.j - axis, emf = Central<Eq>::emf + k;
    const auto curl_times_2h = (plane.i == axis ? inward : -inward) * (inner(B) - own(B));
    const Values upwind = own_terms(emf) + result_of(speed * curl_times_2h);
    ghost_terms.set(emf, upwind + held * (inner_terms(emf) - upwind));
    Array<decltype(own(B)), 2> force{};
    Eq::add_lorentz_force(force, {0, 1}, c.lorentz * c.over_2h[axis] * curl_times_2h, own(Eq::B + plane.i),
                          own(Eq::B + plane.j));
    MCMHD_UNROLL
    for (int i = 0; i < 2; ++i) {
      const int term = Local<Eq>::force + (i == 0 ? plane.i : plane.j);
      local.set(term, local(term) - held * result_of(force[i]));
    }
  }
}

}  // namespace mcmhd
