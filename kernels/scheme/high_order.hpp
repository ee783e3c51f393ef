// The fluxes and differences of orders 2 and 4, which differ in their weights alone: see docs/shock-capturing.md.
#pragma once

#include "kernels/base/pack.hpp"
#include "kernels/scheme/sensors.hpp"
#include "kernels/scheme/stencil_weights.hpp"

namespace mcmhd {

// InteriorWeights and BoundaryWeights both have sum(op, value, wall). There value(k) is the value of the cell k further
// along the axis, and wall(upper) the value that a boundary may give. carried(value) is the flux through the cell's
// lower face, from the fluxes at the centres.

template <int Order, class Real>
struct InteriorWeights {
  static constexpr bool near_boundary = false;

  MCMHD_INLINE Real over_volume() const { return 1; }

  template <class Value, class Wall>
  MCMHD_INLINE auto sum(Operator op, const Value& value, const Wall& /*wall*/) const {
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
    return sum(Operator::carried, value, /*wall=*/0);
  }
};

/// The weights near a boundary, read from the table for N neighbouring cells along x.
template <int Order, class Real, int N>
struct BoundaryWeights {
  static constexpr bool near_boundary = true;

  CellWeights<const Real> table;
  bool along_x;

  MCMHD_INLINE Pack<Real, N> weight(Operator op, int k) const {
    return along_x ? Lanes<N>{0}.load(&table.weight(op, k)) : Lanes<N>::all(table.weight(op, k));
  }

  template <class Value>
  MCMHD_INLINE auto carried(const Value& value) const {
    constexpr int below = Order / 2 + 1;
    auto total = weight(Operator::carried, -below) * value(-below);
    MCMHD_UNROLL
    for (int k = 1 - below; k < below; ++k) total = total + weight(Operator::carried, k) * value(k);
    return total;
  }

  MCMHD_INLINE Pack<Real, N> over_volume() const { return weight(Operator::over_volume, 0); }

  /// The sum is formed from differences from the cell's own value, so that a uniform state stays exactly uniform.
  template <class Value, class Wall>
  MCMHD_INLINE auto sum(Operator op, const Value& value, const Wall& wall) const {
    constexpr int below = Order / 2 + 1;
    const auto own = value(0);
    auto total = weight(op, -below) * (value(-below) - own);
    MCMHD_UNROLL
    for (int k = 1 - below; k <= below; ++k) {
      if (k != 0 && (k < below || is_derivative(op))) total = total + weight(op, k) * (value(k) - own);
    }
    if (op == Operator::pressure) return total + own;
    if (op == Operator::damping || op == Operator::stress) return total;
    return total - weight(op, table.lower_wall) * (own - wall(0)) - weight(op, table.upper_wall) * (own - wall(1));
  }
};

/// Gives local(term, value) the fluxes of rho and m through the cell's lower face, the pressure's among them.
///
/// The fluxes are central, with a high difference that damps the shortest waves, and with the sensors' viscosity and
/// diffusion. `dissipation` is a stencil of the Dissipation, and wall_u(upper) is the velocity of a wall.
template <class Eq, int Order, class Stencil, class DissipationStencil, class Weights, class WallU, class Real,
          class StoreLocal>
MCMHD_INLINE void high_order_fluxes(const Stencil& s, const DissipationStencil& dissipation, int axis,
                                    const Weights& weights, const WallU& wall_u, const Factors<Real>& c,
                                    const StoreLocal& local) {
  using Number = decltype(s(Eq::rho));
  const auto along = [&](int field) { return [&s, field, axis](int k) MCMHD_INLINED { return s(field, axis, k); }; };
  const auto jump = [&](int field) MCMHD_INLINED { return s(field) - s(field, axis, -1); };
  const auto mean = [&](int field) MCMHD_INLINED { return Real{0.5} * (s(field, axis, -1) + s(field)); };
  const auto no_wall = [](int /*upper*/) { return Real{}; };
  const auto speed = [&](int coefficient) MCMHD_INLINED {
    return c.mesh_speed * (dissipation(coefficient, axis, -1) + dissipation(coefficient));
  };

  Array<Number, Eq::advected> advective;
  MCMHD_UNROLL
  for (int field = 0; field < Eq::advected; ++field) {
    if constexpr (Order == 4 && sizeof(Real) == 8) forget_loads();
    const bool is_density = Eq::role(field) == Role::density;
    const Number central = weights.carried([&](int k) MCMHD_INLINED {
      return is_density ? s(Eq::m + axis, axis, k)
                        : s(Eq::m + axis, axis, k) * s(Eq::u + Eq::component(field), axis, k);
    });
    advective[field] = central - speed(is_density ? +Dissipation::rho_damping : +Dissipation::m_damping) *
                                     weights.sum(Operator::damping, along(field), no_wall);
  }
  Number pressure = weights.sum(Operator::pressure, along(Eq::p), no_wall);

  // Few faces have a share of the first order's fluxes, unless the step has fallen back.
  const auto share_below = dissipation(Dissipation::upwinding, axis, -1), share = dissipation(Dissipation::upwinding);
  if (__builtin_expect(c.diffusion > 0 || any_lane_is_set(share_below + share), 0)) {
    auto central_share = (1 - share_below) * (1 - share);
    pressure = central_share * pressure + (1 - central_share) * mean(Eq::p);
    Number upwinded = (1 - central_share) * face_velocity<Eq, Real>(s, axis);
    // Order 4 keeps its wide stencils for the face's velocity and pressure when it falls back: by a wall the mean of
    // two cells does not suit the cells' volumes, and in slow flow that error becomes a false strain.
    if (Order == 4 && c.diffusion > 0) {
      upwinded = upwinded + central_share * weights.carried(along(Eq::u + axis));
      central_share = decltype(central_share){};
    }
    const Array<Number, 2> upwind = upwind_weights(upwinded, c.diffusion);
    MCMHD_UNROLL
    for (int field = 0; field < Eq::advected; ++field)
      advective[field] = central_share * advective[field] + upwind[0] * s(field, axis, -1) + upwind[1] * s(field);
  }

  auto normal_viscosity = speed(Dissipation::normal_viscosity);
  auto diffusion = Real(SensorConstants<Order>::diffusion) * normal_viscosity;
  // A viscosity turns part of a leaving wave into an entering one, which an outflow would keep for ever. So the face
  // before it has Rusanov's diffusion instead, which upwinds both waves.
  if constexpr (Weights::near_boundary) {
    const auto beside_outflow = weights.weight(Operator::beside_outflow, 0);
    const auto fast = fast_speed_from<Order>(speed(Dissipation::rho_damping), speed(Dissipation::m_damping));
    normal_viscosity = (1 - beside_outflow) * normal_viscosity;
    diffusion = (1 - beside_outflow) * diffusion + beside_outflow * (Real{0.5} * fast);
  }
  const Number face_rho = mean(Eq::rho);
  const auto viscous = [&](int i) MCMHD_INLINED {
    const Operator shear = i == axis ? Operator::normal_shear : Operator::tangential_shear;
    const auto added = i == axis ? normal_viscosity : speed(Dissipation::shear_viscosity);
    return added * face_rho * jump(Eq::u + i) +
           c.mu_over_h[axis] * weights.sum(shear, along(Eq::u + i), [&](int upper) { return wall_u(upper)[i]; });
  };
  Eq::template face_fluxes<true>(
      axis, [&](int field) MCMHD_INLINED { return advective[field] - diffusion * jump(field); }, viscous,
      [&]() MCMHD_INLINED { return pressure; },
      [&](int field, Number flux) MCMHD_INLINED { local(Local<Eq>::flux(axis, field), flux); });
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

template <class Eq, class Stencil, class Real>
MCMHD_INLINE auto with_less_lag(const Stencil& s, const Factors<Real>& c) {
  return [&s, share = c.field_lag](int field, int axis) MCMHD_INLINED {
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

  template <class Weights, class Wall>
  MCMHD_INLINE void find(int field, int axis, const Weights& weights, Operator op, const Wall& wall) {
    differences[axis][field] = weights.sum(
        op, [&](int k) MCMHD_INLINED { return stencil(field, axis, k); }, wall);
  }
};

template <class Stencil, int Axes, int Fields>
MCMHD_INLINE auto central_difference(const Differenced<Stencil, Axes, Fields>& s, int field, int axis) {
  return s.differences[axis][field];
}

}  // namespace mcmhd
