// The field that crosses a conductor or an open end is no unknown: the divergence beside it defines that flux.
#pragma once

#include "kernels/scheme/coefficients.hpp"
#include "kernels/scheme/wide_stencil.hpp"

namespace mcmhd {

/// A conductor that moves, or a flow that enters, carries flux along. A given field that varies changes it too.
MCMHD_INLINE bool carries_flux(Boundary end, const BoundaryValues<double>& wall) {
  return end.is_outflow() || end.field_varies ||
         (end.conducting && (wall.u[0] != 0 || wall.u[1] != 0 || wall.u[2] != 0));
}

/// The weight of the flux through one end of an axis, in the fourth order's div B of a cell.
MCMHD_INLINE double weight_of_free_flux(const WeightsAt& at, int axis, int upper) {
  if (at.grid.end_beside(at.cell, axis, upper).is_outflow()) return 1;
  const Boundary end = at.grid.end(axis, upper);
  return end.conducting || end.type == Boundary::inflow
             ? at.along(axis).weight(Operator::normal_u, CellWeights<double>::lower_wall + upper)
             : 0;
}

MCMHD_INLINE Cell end_cell(const Grid& grid, const Cell& cell, int axis, int upper) {
  return grid.moved(cell, axis, upper * (grid.cells_along(axis) - 1));
}

/// The two end cells of a line give its two fluxes. This is the share of one's div B that those fluxes put into a
/// cell's.
MCMHD_INLINE double share_of_end_cell(const WeightsAt& at, int axis, int upper) {
  const WeightsAt near{at.table, at.grid, end_cell(at.grid, at.cell, axis, upper)},
      far{at.table, at.grid, end_cell(at.grid, at.cell, axis, 1 - upper)};
  const auto own = [&](const WeightsAt& in) { return weight_of_free_flux(in, axis, upper); };
  const auto other = [&](const WeightsAt& in) { return weight_of_free_flux(in, axis, 1 - upper); };
  if (own(near) == 0) return 0;
  // Only in a narrow gap does the other flux reach this end.
  const double coupling = other(far) == 0 ? 0 : own(far) / other(far);
  return (own(at) - coupling * other(at)) / (own(near) - coupling * other(near));
}

/// The fourth order's div B, less all that such fluxes explain. The scheme keeps it at zero.
template <class Eq>
MCMHD_INLINE double div_B_without_free_flux(const WideStencil<Eq>& wide) {
  const Grid& grid = wide.grid;
  int choices = 1;
  MCMHD_KEEP_ROLLED
  for (int k = 0; k < 2 * grid.dim; ++k) {
    const bool is_carried = carries_flux(grid.end(k / 2, k % 2), wide.coefficients.boundaries.at(k / 2, k % 2));
    if (is_carried && weight_of_free_flux(wide, k / 2, k % 2) != 0) return 0;
    choices *= k % 2 == 0 ? 3 : 1;
  }
  // Along each axis a term takes the cell itself, or less its share of one of the two end cells.
  double total = 0;
  MCMHD_KEEP_ROLLED
  for (int term = 0; term < choices; ++term) {
    WideStencil<Eq> other = wide;
    double factor = 1;
    MCMHD_KEEP_ROLLED
    for (int axis = 0, digits = term; axis < grid.dim; ++axis, digits /= 3) {
      if (digits % 3 == 0 || factor == 0) continue;
      factor *= -share_of_end_cell(wide, axis, digits % 3 - 1);
      other.cell = end_cell(grid, other.cell, axis, digits % 3 - 1);
    }
    if (factor != 0) total += factor * other.div_B(Operator::emf);
  }
  return total;
}

}  // namespace mcmhd
