// The fluxes and differences of orders 2 and 4, which differ in their weights alone: see docs/shock-capturing.md.
#pragma once

#include "kernels/base/pack.hpp"
#include "kernels/scheme/sensors.hpp"
#include "kernels/scheme/stencil_weights.hpp"

namespace mcmhd {

// InteriorWeights and BoundaryWeights both have sum(op, value). There value(k) is the value of the cell k further along
// the axis, or of the ghost beyond a boundary. carried(value) is the flux through the cell's lower face, from the
// fluxes at the centres.

template <int Order, class Real>
struct InteriorWeights {
  static constexpr bool near_boundary = false;

  MCMHD_INLINE Real over_volume() const { return 1; }
  MCMHD_INLINE Real over_distance() const { return 1; }

  template <class Value>
  MCMHD_INLINE auto sum(Operator op, const Value& value) const {
    const auto term = [&](int k) MCMHD_INLINED {
      const auto above = value(is_derivative(op) ? k + 1 : k), below = value(-1 - k);
      return Real(interior_weight(Order, op, k)) * (is_interpolation(op) ? above + below : above - below);
    };
    auto total = term(0);
    MCMHD_UNROLL
    for (int k = 1; k <= Order / 2; ++k) {
      if (interior_weight(Order, op, k) != 0) total = total + term(k);
    }
    return total;
  }

  template <class Value>
  MCMHD_INLINE auto carried(const Value& value) const {
    return sum(Operator::carried, value);
  }
};

/// The weights near a boundary or on a stretched axis, read from the table for N neighbouring cells along x.
template <int Order, class Real, int N>
struct BoundaryWeights {
  static constexpr bool near_boundary = true;

  CellWeights<const Real> table;
  bool along_x;

  MCMHD_INLINE Pack<Real, N> load(const Real& first) const {
    return along_x ? Lanes<N>{0}.load(&first) : Lanes<N>::all(first);
  }
  MCMHD_INLINE Pack<Real, N> weight(Operator op, int k) const { return load(table.weight(op, k)); }

  template <class Value>
  MCMHD_INLINE auto carried(const Value& value) const {
    constexpr int below = Order / 2 + 1;
    auto total = weight(Operator::carried, -below) * value(-below);
    MCMHD_UNROLL
    for (int k = 1 - below; k < below; ++k) total = total + weight(Operator::carried, k) * value(k);
    return total;
  }

  MCMHD_INLINE Pack<Real, N> over_volume() const { return weight(Operator::over_volume, 0); }
  MCMHD_INLINE Pack<Real, N> over_distance() const { return load(table.geometry(Geometric::over_distance)); }
  /// 0 on a face that is a boundary, and 1 on all others.
  MCMHD_INLINE Pack<Real, N> is_inner_face() const { return 1 - weight(Operator::on_boundary, table.lower_wall); }

  /// The sum is formed from differences from the cell's own value, so that a uniform state stays exactly uniform.
  template <class Value>
  MCMHD_INLINE auto sum(Operator op, const Value& value) const {
    constexpr int below = Order / 2 + 1;
    const auto own = value(0);
    auto total = weight(op, -below) * (value(-below) - own);
    MCMHD_UNROLL
    for (int k = 1 - below; k <= below; ++k) {
      if (k != 0 && (k < below || is_derivative(op))) total = total + weight(op, k) * (value(k) - own);
    }
    return op == Operator::pressure ? total + own : total;
  }
};

/// The flux of energy by conduction and by the work of mu grad u, where shear(i) is h times the gradient of u_i. As
/// `central_share` falls, these take the forms of the first order, which cool no cold cell.
template <class Eq, int Order, class Stencil, class Weights, class Shear, class Share, class Real>
MCMHD_INLINE auto diffusive_energy_flux(const Stencil& s, int axis, const Weights& weights, const Shear& shear,
                                        Share central_share, const Factors<Real>& c) {
  using Number = decltype(s(Eq::rho));
  const auto T_jump = [&]() MCMHD_INLINED { return weights.over_distance() * (s(Eq::T) - s(Eq::T, axis, -1)); };
  const auto twice_work_on_face = [&]() MCMHD_INLINED {
    Number sum{};
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) sum = sum + (s(Eq::u + i, axis, -1) + s(Eq::u + i)) * shear(i);
    return sum;
  };
  if constexpr (Order == 2) {
    return -c.over_2h[axis] * (2 * c.kappa * T_jump() + c.mu * twice_work_on_face());
  } else {
    Number flux{};
    if (c.kappa > 0) {
      Number of_T = weights.sum(Operator::conduction, [&](int k) MCMHD_INLINED { return s(Eq::T, axis, k); });
      if (__builtin_expect(any_lane_is_set(1 - central_share), 0))
        of_T = central_share * of_T + (1 - central_share) * T_jump();
      flux = -c.kappa_over_h(axis) * of_T;
    }
    if (c.mu > 0) {
      const auto speed_squared = [&](int k) MCMHD_INLINED {
        return Eq::speed_squared([&](int field) MCMHD_INLINED { return s(field, axis, k); });
      };
      Number twice_work = weights.sum(Operator::tangential_shear, speed_squared);
      if constexpr (Weights::near_boundary) {
        // The mean of the squares in a ghost and its cell is more than the square at the wall.
        MCMHD_UNROLL
        for (int upper = 0; upper < 2; ++upper) {
          const auto jump = [&](int field)
                                MCMHD_INLINED { return s(field, axis, 2 * upper - 1) - s(field, axis, 2 * upper - 2); };
          twice_work = twice_work - Real{0.25} *
                                        weights.weight(Operator::tangential_shear, weights.table.lower_wall + upper) *
                                        Eq::speed_squared(jump);
        }
        // A wall's work is its own velocity times the stress, and so exactly zero at rest.
        central_share *= weights.is_inner_face();
      }
      if (__builtin_expect(any_lane_is_set(1 - central_share), 0)) {
        forget_loads();
        twice_work = central_share * twice_work + (1 - central_share) * twice_work_on_face();
      }
      flux = flux - c.mu * c.over_2h[axis] * twice_work;
    }
    return flux;
  }
}

/// Gives local(term, value) the fluxes of rho, m and E through the cell's lower face, the pressure's among them.
///
/// The fluxes are central, with a high difference that damps the shortest waves, and with the sensors' viscosity and
/// diffusion. `dissipation` is a stencil of the Dissipation.
template <class Eq, int Order, class Stencil, class DissipationStencil, class Weights, class Real, class StoreLocal>
MCMHD_INLINE void high_order_fluxes(const Stencil& s, const DissipationStencil& dissipation, int axis,
                                    const Weights& weights, const Factors<Real>& c, const StoreLocal& local) {
  using Number = decltype(s(Eq::rho));
  const auto along = [&](int field) { return [&s, field, axis](int k) MCMHD_INLINED { return s(field, axis, k); }; };
  const auto jump = [&](int field) MCMHD_INLINED { return s(field) - s(field, axis, -1); };
  const auto mean = [&](int field) MCMHD_INLINED { return Real{0.5} * (s(field, axis, -1) + s(field)); };
  const auto speed = [&](int coefficient) MCMHD_INLINED {
    return c.mesh_speed * (dissipation(coefficient, axis, -1) + dissipation(coefficient));
  };

  const auto advected = [&](int field, int k) MCMHD_INLINED { return advected_value<Eq>(s, field, axis, k); };
  Array<Number, Eq::advected> advective;
  [[maybe_unused]] Number excess_mass{};  // What is damped of rho beyond the rate at which m is
  MCMHD_UNROLL
  for (int field = 0; field < Eq::advected; ++field) {
    if constexpr (Eq::has_energy || (Order == 4 ? sizeof(Real) == 8 : sizeof(Real) == 4 && Eq::axes == 3))
      forget_loads();
    const bool is_density = Eq::role(field) == Role::density, is_energy = Eq::role(field) == Role::energy;
    const Number central = weights.carried([&](int k) MCMHD_INLINED {
      if (is_energy) return s(Eq::H, axis, k) * s(Eq::u + axis, axis, k);
      return is_density ? s(Eq::m + axis, axis, k)
                        : s(Eq::m + axis, axis, k) * s(Eq::u + Eq::component(field), axis, k);
    });
    const Number high_difference =
        weights.sum(Operator::damping, [&](int k) MCMHD_INLINED { return advected(field, k); });
    advective[field] =
        central - speed(is_density ? +Dissipation::rho_damping : +Dissipation::m_damping) * high_difference;
    if constexpr (Eq::has_energy) {
      // rho and e are damped faster than the motion. That mass takes its momentum and kinetic energy along, or a
      // contact would disturb u and p.
      const auto excess = speed(Dissipation::rho_damping) - speed(Dissipation::m_damping);
      if (is_density) {
        excess_mass = excess * high_difference;
      } else if (is_energy) {
        advective[field] = advective[field] - Real{0.5} * Eq::speed_squared(mean) * excess_mass -
                           c.energy_per_pressure * excess * weights.sum(Operator::damping, along(Eq::p));
      } else {
        advective[field] = advective[field] - mean(Eq::u + Eq::component(field)) * excess_mass;
      }
    }
  }
  Number pressure = weights.sum(Operator::pressure, along(Eq::p));

  // Few faces have a share of the first order's fluxes, unless the step has fallen back.
  const auto share_below = dissipation(Dissipation::upwinding, axis, -1), share = dissipation(Dissipation::upwinding);
  auto central_share = decltype(share){} + 1;
  if (__builtin_expect(c.diffusion > 0 || any_lane_is_set(share_below + share), 0)) {
    central_share = (1 - share_below) * (1 - share);
    const Number wide_pressure = pressure;
    pressure = central_share * pressure + (1 - central_share) * mean(Eq::p);
    Number upwinded = (1 - central_share) * face_velocity<Eq, Real>(s, axis);
    // This work, (p_L u_R + p_R u_L) / 2, cools a cell by its own p div u.
    [[maybe_unused]] Number work =
        upwinded * mean(Eq::p) - Real{0.25} * (1 - central_share) * jump(Eq::p) * jump(Eq::u + axis);
    // What an inflow carries is given.
    if constexpr (Weights::near_boundary) {
      upwinded = weights.is_inner_face() * upwinded;
      work = weights.is_inner_face() * work;
    }
    // Order 4 keeps its wide stencils for the face's velocity and pressure when it falls back: by a wall the mean of
    // two cells does not suit the cells' volumes, and in slow flow that error becomes a false strain.
    if (Order == 4 && c.diffusion > 0) {
      const Number wide_velocity = central_share * weights.carried(along(Eq::u + axis));
      upwinded = upwinded + wide_velocity;
      work = work + wide_velocity * wide_pressure;
      central_share = decltype(central_share){};
    }
    const Array<Number, 2> upwind = upwind_weights(upwinded, c.diffusion);
    MCMHD_UNROLL
    for (int field = 0; field < Eq::advected; ++field)
      advective[field] =
          central_share * advective[field] + upwind[0] * advected(field, -1) + upwind[1] * advected(field, 0);
    if constexpr (Eq::has_energy) advective[Eq::E] = advective[Eq::E] + work;
  }

  const auto normal_viscosity = speed(Dissipation::normal_viscosity);
  const auto diffusion = Real(SensorConstants<Order>::diffusion) * normal_viscosity;
  const Number face_rho = mean(Eq::rho);
  const auto shear = [&](int i) MCMHD_INLINED {
    return weights.sum(i == axis ? Operator::normal_shear : Operator::tangential_shear, along(Eq::u + i));
  };
  const auto added_stress = [&](int i) MCMHD_INLINED {
    return (i == axis ? normal_viscosity : speed(Dissipation::shear_viscosity)) * face_rho * jump(Eq::u + i);
  };
  const auto diffused = [&](int field) MCMHD_INLINED {
    return advective[field] - diffusion * (advected(field, 0) - advected(field, -1));
  };
  const auto store = [&](int field, Number flux) MCMHD_INLINED { local(Local<Eq>::flux(axis, field), flux); };
  if constexpr (Eq::has_energy) {
    forget_loads();
    Number flux = diffused(Eq::E);
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) flux = flux - mean(Eq::u + i) * added_stress(i);
    store(Eq::E, flux + diffusive_energy_flux<Eq, Order>(s, axis, weights, shear, central_share, c));
  }
  Eq::template face_fluxes<true>(
      axis, diffused, [&](int i) MCMHD_INLINED { return added_stress(i) + c.mu_over_h[axis] * shear(i); },
      [&]() MCMHD_INLINED { return pressure; }, store);
}

/// The fluid's resistivity plus the sensors'. Diffusing B through the emf keeps div B.
template <class DissipationStencil, class Real>
MCMHD_INLINE auto total_resistivity(const DissipationStencil& dissipation, const Factors<Real>& c) {
  return c.zeta + c.side * c.mesh_speed * dissipation(Dissipation::resistivity);
}

/// Central differences let a field lag, and ripple behind a current sheet. So the second order's flow carries B less
/// this share of its second difference. A sixth would mend the longest waves alone, and not the lag of an implicit
/// step.
MCMHD_INLINE double field_lag_share(bool is_explicit, bool fallen_back) {
  return is_explicit ? 0.2 : fallen_back ? 0 : 0.25;
}

/// The correction takes its energy from the gas, so a cell whose pressure is at risk goes without it.
template <class Eq, class Stencil, class DissipationStencil, class Real>
MCMHD_INLINE auto with_less_lag(const Stencil& s, const DissipationStencil& dissipation, const Factors<Real>& c) {
  const auto share = [&]() MCMHD_INLINED {
    if constexpr (Eq::has_energy) {
      return c.field_lag * (1 - dissipation(Dissipation::upwinding));
    } else {
      return c.field_lag;
    }
  }();
  return [&s, share](int field, int axis) MCMHD_INLINED {
    const auto own = s(field);
    return axis < Eq::axes ? own - share * ((s(field, axis, 1) - own) + (s(field, axis, -1) - own)) : own;
  };
}

/// A cell whose central differences have been found by a wider stencil than its nearest neighbours.
template <class Stencil, int Axes, int Fields>
struct Differenced {
  const Stencil& stencil;
  Array<Array<decltype(stencil(0)), Fields>, Axes> differences{};

  MCMHD_INLINE auto operator()(int field) const { return stencil(field); }

  template <class Weights>
  MCMHD_INLINE void find(int field, int axis, const Weights& weights, Operator op) {
    differences[axis][field] = weights.sum(op, [&](int k) MCMHD_INLINED { return stencil(field, axis, k); });
  }
};

template <class Stencil, int Axes, int Fields>
MCMHD_INLINE auto central_difference(const Differenced<Stencil, Axes, Fields>& s, int field, int axis) {
  return s.differences[axis][field];
}

}  // namespace mcmhd
