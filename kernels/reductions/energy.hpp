// One cell's share of the discrete energy balance, per unit volume. A cell answers for its lower faces.
#pragma once

#include "kernels/reductions/state_stencil.hpp"
#include "kernels/scheme/pressure.hpp"

namespace mcmhd {

template <int Dim>
class CellEnergy {
 public:
  MCMHD_INLINE CellEnergy(const Grid& grid, const Scheme& scheme, const Coefficients& c, const StateStencil<Dim>& s,
                          int layer)
      : s_(s),
        c_(c),
        gas_{c.a, c.b, scheme.gamma},
        wall_field_{c, grid.walls ? grid.layers : 0, layer},
        potential_(gas_.potential(s(F::rho))),
        h_(grid.h),
        diffusion_(scheme.diffusion) {}

  /// rho |u|^2 / 2 + P(rho) + |B - B_w|^2 / 2
  MCMHD_INLINE double energy() const {
    double sum = potential_.value;
    MCMHD_UNROLL
    for (int i = 0; i < Dim; ++i) sum += (s_(F::m + i) * s_(F::u + i) + square(B_less_wall_field(i))) / 2;
    return sum;
  }

  /// mu |grad_E u|^2 + nu |div u|^2 + zeta |curl B|^2 - rho g . u + f . curl B_w
  MCMHD_INLINE double physical_loss_rate() const {
    double jumps = 0, sum = c_.nu() * square(divergence<Dim>(s_, F::u, 0.5 / h_));
    MCMHD_UNROLL
    for (int axis = 0; axis < Dim; ++axis) {
      // A wall face has half a box.
      jumps += (s_.has_wall(axis, -1) ? 0.5 : 1) * velocity_jump_squared(axis, -1);
      if (s_.has_wall(axis, 1)) jumps += 0.5 * velocity_jump_squared(axis, 1);
      sum -= c_.gravity[axis] * s_(F::m + axis);
    }
    MCMHD_UNROLL
    for (int component = 0; component < planes<Dim>; ++component) {
      const Plane plane = plane_of<Dim>(component);
      const double curl = curl_B<Dim>(s_, plane, 0.5 / h_);
      sum += c_.zeta * square(curl) +
             electromotive_force<Dim>(s_, plane, curl, c_.zeta) * curl_B<Dim>(wall_field_, plane, 0.5 / h_);
    }
    return sum + c_.mu * jumps / square(h_);
  }

  /// What backward Euler dissipates in a step: R(rho_old|rho) + rho_old |u - u_old|^2 / 2 + |B - B_old|^2 / 2
  MCMHD_INLINE double time_dissipation(const StateStencil<Dim>& old) const {
    double sum = relative_potential(gas_.potential(old(F::rho)), potential_);
    MCMHD_UNROLL
    for (int i = 0; i < Dim; ++i) {
      sum += (old(F::rho) * square(s_(F::u + i) - old(F::u + i)) + square(s_(F::B + i) - old(F::B + i))) / 2;
    }
    return sum;
  }

  /// The rate at which the diffusive upwind flux dissipates.
  MCMHD_INLINE double flux_dissipation_rate() const {
    double sum = 0;
    MCMHD_UNROLL
    for (int axis = 0; axis < Dim; ++axis) {
      if (s_.has_wall(axis, -1)) continue;
      const Potential here = potential_, below = gas_.potential(s_(F::rho, axis, -1));
      const double w = face_velocity<Dim, double>(s_, axis);
      const Potential upwind = w > 0 ? below : here, downwind = w > 0 ? here : below;
      sum += diffusion_ * (here.slope - below.slope) * (here.rho - below.rho) +
             std::fabs(w) * relative_potential(upwind, downwind) +
             (upwind.rho * std::fabs(w) + diffusion_ * (here.rho + below.rho)) / 2 * velocity_jump_squared(axis, -1);
    }
    return sum / h_;
  }

  /// The rate at which a forcing adds energy, from a stencil of its sources.
  MCMHD_INLINE double forcing_rate(const StateStencil<Dim>& source) const {
    double sum = potential_.slope * source(F::rho);
    MCMHD_UNROLL
    for (int i = 0; i < Dim; ++i) {
      sum += s_(F::u + i) * (source(F::m + i) - s_(F::u + i) / 2 * source(F::rho)) +
             B_less_wall_field(i) * source(F::B + i);
    }
    return sum;
  }

 private:
  using F = Field<Dim>;

  /// The stencil of B_w, which runs linearly from one wall's value to the other's.
  struct WallField {
    const Coefficients& c;
    int layers, layer;  // No layers, no walls

    MCMHD_INLINE double operator()(int field, int axis = 0, int side = 0) const {
      const int i = field - F::B;
      if (layers == 0 || i == Dim - 1) return 0;
      const double height = (layer + 0.5 + (axis == Dim - 1 ? side : 0)) / layers;
      return c.wall_B[0][i] + height * (c.wall_B[1][i] - c.wall_B[0][i]);
    }
  };

  MCMHD_INLINE double B_less_wall_field(int i) const { return s_(F::B + i) - wall_field_(F::B + i); }

  MCMHD_INLINE double velocity_jump_squared(int axis, int side) const {
    double sum = 0;
    MCMHD_UNROLL
    for (int i = 0; i < Dim; ++i) sum += square(s_(F::u + i, axis, side) - s_(F::u + i));
    return sum;
  }

  const StateStencil<Dim>& s_;
  const Coefficients& c_;
  PressureLaw gas_;
  WallField wall_field_;
  Potential potential_;
  double h_, diffusion_;
};

}  // namespace mcmhd
