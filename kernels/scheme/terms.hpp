// The terms of the finite volume scheme, for 2D and 3D, on real or dual numbers.
//
// A stencil `s` gives a field in a cell, s(field), and in its neighbours, s(field, axis, side) with side = -1 or 1.
#pragma once

#include "kernels/base/grid.hpp"
#include "kernels/scheme/coefficients.hpp"
#include "kernels/scheme/dual.hpp"

namespace mcmhd {

/// A curl or cross product has one component for each plane: z in 2D; x, y and z in 3D.
template <int Dim>
constexpr int planes = Dim == 2 ? 1 : 3;

struct Plane {
  int i, j;
};

MCMHD_INLINE constexpr Plane plane_in(int dim, int component) {
  return dim == 2 ? Plane{0, 1} : Plane{(component + 1) % 3, (component + 2) % 3};
}

template <int Dim>
MCMHD_INLINE constexpr Plane plane_of(int component) {
  return plane_in(Dim, component);
}

/// One sample's numbers, as the formulas use them.
template <class Real>
struct Factors {
  MCMHD_INLINE Factors(const Coefficients& c, double step, double h_to_epsilon, double h, double lorentz_factor = 1)
      : dt(step),
        dt_over_h(step / h),
        side(h),
        over_2h(0.5 / h),
        diffusion(h_to_epsilon),
        mu_over_h(c.mu / h),
        nu(c.nu()),
        zeta(c.zeta),
        lorentz(lorentz_factor),
        gravity{{Real(c.gravity[0]), Real(c.gravity[1]), Real(c.gravity[2])}} {}

  Real dt, dt_over_h, side, over_2h, diffusion, mu_over_h, nu, zeta;
  Real lorentz;  ///< Multiplies curl B x B, where B has a unit of its own
  Array<Real, 3> gravity;
};

/// 2h times the central derivative.
template <class Stencil>
MCMHD_INLINE auto central_difference(const Stencil& s, int field, int axis) {
  return s(field, axis, 1) - s(field, axis, -1);
}

template <int Dim, class Stencil, class Real>
MCMHD_INLINE auto divergence(const Stencil& s, int vector, Real over_2h) {
  auto sum = central_difference(s, vector, 0);
  MCMHD_UNROLL
  for (int axis = 1; axis < Dim; ++axis) sum = sum + central_difference(s, vector + axis, axis);
  return over_2h * sum;
}

template <int Dim, class Stencil, class Real>
MCMHD_INLINE auto curl_B(const Stencil& s, Plane plane, Real over_2h) {
  constexpr int B = Field<Dim>::B;
  return over_2h * (central_difference(s, B + plane.j, plane.i) - central_difference(s, B + plane.i, plane.j));
}

/// f = u x B - zeta curl B
template <int Dim, class Stencil, class Number, class Real>
MCMHD_INLINE Number electromotive_force(const Stencil& s, Plane plane, Number curl, Real zeta) {
  constexpr int u = Field<Dim>::u, B = Field<Dim>::B;
  return s(u + plane.i) * s(B + plane.j) - s(u + plane.j) * s(B + plane.i) - zeta * curl;
}

/// One plane's share of curl B x B.
template <class Number, int Dim>
MCMHD_INLINE void add_lorentz_force(Array<Number, Dim>& force, Plane plane, Number curl, Number B_i, Number B_j) {
  force[plane.i] = force[plane.i] - curl * B_j;
  force[plane.j] = force[plane.j] + curl * B_i;
}

/// w on the cell's lower face.
template <int Dim, class Real, class Stencil>
MCMHD_INLINE auto face_velocity(const Stencil& s, int axis) {
  return Real{0.5} * (s(Field<Dim>::u + axis, axis, -1) + s(Field<Dim>::u + axis));
}

/// Upwind flux of r across a face with normal velocity w, plus the artificial diffusion h^epsilon.
template <class Number, class Real>
MCMHD_INLINE Number diffusive_upwind_flux(Number r_in, Number r_out, Number w, Real diffusion) {
  const Number outflow = positive_part(w);
  return (outflow + diffusion) * r_in + (w - outflow - diffusion) * r_out;
}

/// The paper's fluxes, and the resistivity as given.
struct FirstOrder {
  /// Gives flux(field), of rho or m through the cell's lower face.
  template <class Stencil, class Number, class Real>
  MCMHD_INLINE auto face(const Stencil& s, int axis, Number w, const Factors<Real>& c) const {
    return [&s, axis, w, diffusion = c.diffusion](int field)
               MCMHD_INLINED { return diffusive_upwind_flux(s(field, axis, -1), s(field), w, diffusion); };
  }

  template <class Real>
  MCMHD_INLINE Real resistivity(const Factors<Real>& c) const {
    return c.zeta;
  }
};

/// The value beyond a wall, from the one inside. rho and m are copied, so that with w = 0 nothing crosses the wall.
template <int Dim, class Number, class Real>
MCMHD_INLINE Number ghost_value(int field, Number inside, const Array<Real, 2>& wall_B) {
  using F = Field<Dim>;
  if (field >= F::u && field < F::u + Dim) return -inside;
  if (field >= F::B && field < F::B + Dim - 1) return 2 * wall_B[field - F::B] - inside;
  return inside;
}

/// Terms that enter by central differences: p - nu div u, and f. Beyond a wall they repeat the value inside.
template <int Dim>
struct Central {
  static constexpr int stress = 0, f = 1, count = 1 + planes<Dim>;
};

/// The force on a cell, and the fluxes of rho and m through its lower faces.
template <int Dim>
struct Local {
  static constexpr int force = 0, count = Dim + Dim * (1 + Dim);
  MCMHD_INLINE static constexpr int flux(int axis, int field) { return Dim + axis * (1 + Dim) + field; }
};

/// Gives central(term, value) and local(term, value) every term of one cell, from a stencil of primitives.
template <int Dim, class Stencil, class Real, class Order, class StoreCentral, class StoreLocal>
MCMHD_INLINE void cell_terms(const Stencil& s, const Factors<Real>& c, const Order& order, const StoreCentral& central,
                             const StoreLocal& local) {
  using F = Field<Dim>;
  using Number = decltype(s(F::rho));
  central(Central<Dim>::stress, s(F::p) - c.nu * divergence<Dim>(s, F::u, c.over_2h));

  // rho g + curl B x B
  Array<Number, Dim> force;
  MCMHD_UNROLL
  for (int i = 0; i < Dim; ++i) force[i] = c.gravity[i] * s(F::rho);
  MCMHD_UNROLL
  for (int component = 0; component < planes<Dim>; ++component) {
    const Plane plane = plane_of<Dim>(component);
    const Number curl = curl_B<Dim>(s, plane, c.over_2h);
    add_lorentz_force(force, plane, c.lorentz * curl, s(F::B + plane.i), s(F::B + plane.j));
    central(Central<Dim>::f + component, electromotive_force<Dim>(s, plane, curl, order.resistivity(c)));
  }
  MCMHD_UNROLL
  for (int i = 0; i < Dim; ++i) local(Local<Dim>::force + i, force[i]);

  // The compact Laplacian of u is a difference of face fluxes too.
  MCMHD_UNROLL
  for (int axis = 0; axis < Dim; ++axis) {
    const auto flux = order.face(s, axis, face_velocity<Dim, Real>(s, axis), c);
    local(Local<Dim>::flux(axis, F::rho), flux(F::rho));
    MCMHD_UNROLL
    for (int i = 0; i < Dim; ++i) {
      local(Local<Dim>::flux(axis, F::m + i), flux(F::m + i) - c.mu_over_h * (s(F::u + i) - s(F::u + i, axis, -1)));
    }
  }
}

/// Adds 2h curl f, times the factor, to the entries for B.
template <int Dim, class Unknowns, class CentralStencil, class Real>
MCMHD_INLINE void add_curl_f(Unknowns& to, const CentralStencil& central, Real factor) {
  MCMHD_UNROLL
  for (int component = 0; component < planes<Dim>; ++component) {
    const Plane plane = plane_of<Dim>(component);
    to[Field<Dim>::B + plane.i] += factor * central_difference(central, Central<Dim>::f + component, plane.j);
    to[Field<Dim>::B + plane.j] -= factor * central_difference(central, Central<Dim>::f + component, plane.i);
  }
}

/// The sum of a field's fluxes over the cell's faces.
template <int Dim, class LocalStencil>
MCMHD_INLINE auto net_outflow(const LocalStencil& local, int field) {
  auto sum = local(Local<Dim>::flux(0, field), 0, 1) - local(Local<Dim>::flux(0, field));
  MCMHD_UNROLL
  for (int axis = 1; axis < Dim; ++axis) {
    sum += local(Local<Dim>::flux(axis, field), axis, 1) - local(Local<Dim>::flux(axis, field));
  }
  return sum;
}

/// What one step takes out of a cell, from stencils of the terms: backward Euler is U - U_old + loss(U) = 0.
template <int Dim, class CentralStencil, class LocalStencil, class Real>
MCMHD_INLINE auto cell_loss(const CentralStencil& central, const LocalStencil& local, const Factors<Real>& c) {
  using F = Field<Dim>;
  const Real dt_over_2h = Real{0.5} * c.dt_over_h;
  Array<decltype(local(0)), F::unknowns> loss{};
  MCMHD_UNROLL
  for (int field = 0; field < F::B; ++field) {
    loss[field] = c.dt_over_h * net_outflow<Dim>(local, field);
  }
  MCMHD_UNROLL
  for (int i = 0; i < Dim; ++i) {
    loss[F::m + i] += dt_over_2h * central_difference(central, Central<Dim>::stress, i);
    loss[F::m + i] -= c.dt * local(Local<Dim>::force + i);
  }
  add_curl_f<Dim>(loss, central, -dt_over_2h);
  return loss;
}

}  // namespace mcmhd
