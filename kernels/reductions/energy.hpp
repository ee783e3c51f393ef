// One cell's share of the discrete energy balance, per unit volume. A cell answers for its lower faces.
#pragma once

#include "kernels/equations/barotropic_gas.hpp"
#include "kernels/scheme/state_stencil.hpp"

namespace mcmhd {

template <class Eq>
class CellEnergy {
 public:
  MCMHD_INLINE CellEnergy(const double* table, const Grid& grid, const Scheme& scheme, const Coefficients& c,
                          const StateStencil<Eq>& s, const Cell& cell)
      : s_(s),
        c_(c),
        gas_(Eq::Gas::of(c)),
        wall_field_(grid, c, cell),
        potential_(gas_.potential(s(Eq::rho))),
        over_h_(over_widths(table, grid, cell, 1)),
        over_distance_(grid.over_sides(1)),
        diffusion_(scheme.diffusion) {
    MCMHD_UNROLL
    for (int axis = 0; axis < Eq::axes; ++axis)
      over_distance_[axis] *= geometric(table, grid, axis, grid.position(cell, axis), Geometric::over_distance);
  }

  /// rho |u|^2 / 2 + P(rho) + |B - B_w|^2 / 2
  MCMHD_INLINE double energy() const {
    double sum = potential_.value;
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) sum += (s_(Eq::m + i) * s_(Eq::u + i) + square(B_less_wall_field(i))) / 2;
    return sum;
  }

  /// mu |grad_E u|^2 + nu |div u|^2 + zeta |curl B|^2 - rho g . u + emf . curl B_w, less what enters through walls
  MCMHD_INLINE double physical_loss_rate() const {
    const Array<double, 3> over_2h = scaled<double>(over_h_, 0.5);
    double sum = c_.nu() * square(divergence<Eq>(s_, Eq::u, over_2h));
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) sum -= c_.gravity[i] * s_(Eq::m + i);
    MCMHD_UNROLL
    for (int axis = 0; axis < Eq::axes; ++axis) {
      double jumps = over_distance_[axis] *
                     (s_.has_end(axis, -1) ? viscous_loss_at_wall(axis, -1) : velocity_jump_squared(axis, -1));
      if (s_.has_end(axis, 1)) jumps += over_h_[axis] * viscous_loss_at_wall(axis, 1);
      sum += c_.mu * jumps * over_h_[axis];
    }
    MCMHD_UNROLL
    for (int component = 0; component < Eq::emf_components; ++component) {
      const Plane plane = Eq::plane(component);
      const double curl = curl_B<Eq>(s_, plane, over_2h), emf = Eq::emf(s_, own_field(s_), plane, curl, c_.zeta);
      sum += c_.zeta * square(curl) + emf * curl_B<Eq>(wall_field_, plane, over_2h);
      if (plane.j < Eq::axes) sum -= over_2h[plane.j] * poynting_inflow(plane, plane.j, plane.i, emf);
      if (plane.i < Eq::axes) sum += over_2h[plane.i] * poynting_inflow(plane, plane.i, plane.j, emf);
    }
    return sum;
  }

  /// What backward Euler dissipates in a step: R(rho_old|rho) + rho_old |u - u_old|^2 / 2 + |B - B_old|^2 / 2
  MCMHD_INLINE double time_dissipation(const StateStencil<Eq>& old) const {
    double sum = relative_potential(gas_.potential(old(Eq::rho)), potential_);
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) {
      sum += (old(Eq::rho) * square(s_(Eq::u + i) - old(Eq::u + i)) + square(s_(Eq::B + i) - old(Eq::B + i))) / 2;
    }
    return sum;
  }

  /// The rate at which the diffusive upwind flux dissipates.
  MCMHD_INLINE double flux_dissipation_rate() const {
    double sum = 0;
    MCMHD_UNROLL
    for (int axis = 0; axis < Eq::axes; ++axis) {
      if (s_.has_end(axis, -1)) continue;
      const Potential here = potential_, below = gas_.potential(s_(Eq::rho, axis, -1));
      const double w = face_velocity<Eq, double>(s_, axis);
      const Potential upwind = w > 0 ? below : here, downwind = w > 0 ? here : below;
      sum += over_h_[axis] *
             (diffusion_ * (here.slope - below.slope) * (here.rho - below.rho) +
              std::fabs(w) * relative_potential(upwind, downwind) +
              (upwind.rho * std::fabs(w) + diffusion_ * (here.rho + below.rho)) / 2 * velocity_jump_squared(axis, -1));
    }
    return sum;
  }

  /// The rate at which a forcing adds energy, from a stencil of its sources.
  MCMHD_INLINE double forcing_rate(const StateStencil<Eq>& source) const {
    double sum = potential_.slope * source(Eq::rho);
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) {
      sum += s_(Eq::u + i) * (source(Eq::m + i) - s_(Eq::u + i) / 2 * source(Eq::rho)) +
             B_less_wall_field(i) * source(Eq::B + i);
    }
    return sum;
  }

 private:
  /// The stencil of B_w. If just one axis is closed, and its walls hold the field, B_w runs linearly between them.
  class WallField {
   public:
    MCMHD_INLINE WallField(const Grid& grid, const Coefficients& c, const Cell& cell) : c_(c) {
      int closed = 0;
      for (int axis = 0; axis < Eq::axes; ++axis) {
        closed += grid.closed(axis) ? 1 : 0;
        if (grid.end(axis, 0).mirrors_field() && grid.end(axis, 1).mirrors_field()) axis_ = axis;
      }
      if (closed != 1) axis_ = -1;
      cells_ = grid.cells_along(axis_);
      position_ = grid.position(cell, axis_);
    }

    MCMHD_INLINE double operator()(int field, int axis = 0, int side = 0) const {
      if (axis_ < 0) return 0;
      const double height = (position_ + 0.5 + (axis == axis_ ? side : 0)) / cells_;
      const double lower = c_.boundaries.at(axis_, 0).B[Eq::component(field)],
                   upper = c_.boundaries.at(axis_, 1).B[Eq::component(field)];
      return lower + height * (upper - lower);
    }

   private:
    const Coefficients& c_;
    int axis_ = -1, cells_, position_;
  };

  /// The dissipation in the half box of a wall's face, less the wall's work, in units of mu / h^2.
  MCMHD_INLINE double viscous_loss_at_wall(int axis, int side) const {
    double sum = 0;
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) sum -= s_(Eq::u + i) * (s_(Eq::u + i, axis, side) - s_(Eq::u + i));
    return sum;
  }

  /// What summing (B - B_w)_i times the difference of emf along the axis by parts leaves at the cell's walls.
  MCMHD_INLINE double poynting_inflow(Plane plane, int axis, int i, double emf) const {
    double sum = 0;
    MCMHD_UNROLL
    for (int upper = 0; upper < 2; ++upper) {
      const int side = 2 * upper - 1;
      if (!s_.has_end(axis, side)) continue;
      const double ghost = ghost_emf(plane, emf, s_(Eq::B + axis), axis, s_.end(axis, side), s_.given(axis, upper).u);
      sum += side *
             (B_less_wall_field(i) * ghost + (s_(Eq::B + i, axis, side) - wall_field_(Eq::B + i, axis, side)) * emf);
    }
    return sum;
  }

  MCMHD_INLINE double B_less_wall_field(int i) const { return s_(Eq::B + i) - wall_field_(Eq::B + i); }

  MCMHD_INLINE double velocity_jump_squared(int axis, int side) const {
    double sum = 0;
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) sum += square(s_(Eq::u + i, axis, side) - s_(Eq::u + i));
    return sum;
  }

  const StateStencil<Eq>& s_;
  const Coefficients& c_;
  typename Eq::Gas gas_;
  WallField wall_field_;
  Potential potential_;
  Array<double, 3> over_h_, over_distance_;  // Of the cell, and across its lower faces
  double diffusion_;
};

}  // namespace mcmhd
