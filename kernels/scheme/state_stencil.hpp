// A stencil straight onto a sample's state, with wrap-around and ghosts, for work outside the sweeps.
#pragma once

#include "kernels/base/pack.hpp"
#include "kernels/scheme/free_flux.hpp"
#include "kernels/scheme/ghosts.hpp"

namespace mcmhd {

/// A stencil that gives the unknowns and u.
template <class Eq>
class StateStencil {
 public:
  MCMHD_INLINE StateStencil(const Grid& grid, const double* state, const Coefficients& coefficients, const Cell& cell)
      : grid_(grid),
        cell_(cell),
        state_(state),
        coefficients_(coefficients),
        width_(per_thread(grid.width)),
        centre_(grid.offset(0, cell.layer, cell.line, cell.x)) {
    const Index pencil = Index{Eq::unknowns} * grid.width;
    MCMHD_UNROLL
    for (int axis = 0; axis < Eq::axes; ++axis) {
      const bool last = axis == Eq::axes - 1;
      const int at = axis == 0 ? cell.x
                     : last    ? cell.layer
                               : cell.line,
                count = axis == 0 ? grid.width
                        : last    ? grid.layers
                                  : grid.lines;
      const Index step = axis == 0 ? 1
                         : last    ? pencil * grid.lines
                                   : pencil,
                  around = grid.closed(axis) ? 0 : (count - 1) * step;
      neighbours_[axis][0] = at == 0 ? Place{centre_ + around, grid.end(axis, 0)} : Place{centre_ - step, {}};
      neighbours_[axis][1] = at == count - 1 ? Place{centre_ - around, grid.end(axis, 1)} : Place{centre_ + step, {}};
    }
  }

  /// The same cell of another sample.
  MCMHD_INLINE StateStencil(const StateStencil& other, const double* state, const Coefficients& coefficients)
      : grid_(other.grid_),
        cell_(other.cell_),
        state_(state),
        coefficients_(coefficients),
        width_(other.width_),
        centre_(other.centre_),
        neighbours_(other.neighbours_) {}

  MCMHD_INLINE double operator()(int field) const { return at(centre_, field); }
  MCMHD_INLINE double operator()(int field, int axis, int side) const {
    const int upper = side > 0 ? 1 : 0;
    return has_end(axis, side) ? ghost(field, axis, upper) : at(neighbours_[axis][upper].offset, field);
  }

  /// The values that a boundary gives beside the cell.
  MCMHD_INLINE const BoundaryValues<double>& given(int axis, int upper) const {
    return coefficients_.boundaries.beside(grid_, cell_, axis, upper);
  }

  /// The cell's own pressure, for an ideal gas.
  MCMHD_INLINE double pressure() const {
    return IdealGas::of(coefficients_).pressure(Eq::internal_energy(*this, 1 / (*this)(Eq::rho)));
  }

  /// The boundary on that side of the cell; periodic if there is none.
  MCMHD_INLINE Boundary end(int axis, int side) const { return per_thread(neighbours_[axis][side > 0 ? 1 : 0].end); }
  MCMHD_INLINE bool has_end(int axis, int side) const { return end(axis, side).type != Boundary::periodic; }

  /// Whether the cell touches an end that does not mirror the field. The magnetic flux through such an end is no
  /// unknown, so the ghosts there lack a term, and so does the cell's div B. At a conductor at rest that term is
  /// constant in time.
  MCMHD_INLINE bool has_free_flux() const {
    bool any = false;
    MCMHD_UNROLL
    for (int k = 0; k < 2 * Eq::axes; ++k) any = any || (has_end(k / 2, k % 2) && !end(k / 2, k % 2).mirrors_field());
    return any;
  }

 private:
  struct Place {
    Index offset;
    Boundary end;
  };

  MCMHD_ONE_COPY double ghost(int field, int axis, int upper) const {
    const auto further_inside = [&]() MCMHD_INLINED { return at(neighbours_[axis][1 - upper].offset, field); };
    return ghost_value<Eq>(field, at(centre_, field), further_inside, axis, end(axis, 2 * upper - 1),
                           given(axis, upper));
  }

  MCMHD_INLINE double at(Index offset, int field) const {
    const double* cell = state_ + offset;
    return Eq::role(field) == Role::velocity ? cell[Eq::momentum_of(field) * width_] * (1 / cell[Eq::rho])
                                             : cell[field * width_];
  }

  const Grid& grid_;
  Cell cell_;
  const double* state_;
  const Coefficients& coefficients_;
  Index width_, centre_;
  Array<Array<Place, 2>, Eq::axes> neighbours_;
};

/// The div B of initial data. It is zero where it only defines the flux through a boundary.
template <class Eq>
MCMHD_INLINE double initial_div_B(const WideStencil<Eq>& wide) {
  if (wide.grid.order == 4) return wide.div_B(Operator::initial);
  const StateStencil<Eq> s(wide.grid, wide.state, wide.coefficients, wide.cell);
  return s.has_free_flux() ? 0 : divergence<Eq>(s, Eq::B, over_widths(wide.table, wide.grid, wide.cell, 0.5));
}

/// The size of the initial div B. It is less for a field that the fourth order has made, whose free fluxes are no
/// longer those of data.
template <class Eq>
MCMHD_INLINE double size_of_initial_div_B(const WideStencil<Eq>& wide) {
  const double as_data = std::fabs(initial_div_B(wide));
  if (wide.grid.order < 4 || !(wide.grid.has_conductor() || wide.grid.has_open_end())) return as_data;
  return smaller(as_data, std::fabs(div_B_without_free_flux(wide)));
}

}  // namespace mcmhd
