// The energy that crosses a boundary, against which a run's total energy is checked.
#pragma once

#include "kernels/scheme/ghosts.hpp"
#include "kernels/scheme/stencil_weights.hpp"

namespace mcmhd {

/// The cells at some depth from one end of an axis.
struct EndOfAxis {
  /// The fourth order extrapolates the work of the stress and the Poynting flux from three cells. All else is in the
  /// first.
  MCMHD_INLINE static int depths(const Grid& grid, int order, int axis, int upper) {
    return order == 4 && grid.end(axis, upper).holds_flow() ? smaller(grid.cells_along(axis), +extrapolated_cells) : 1;
  }

  EndOfAxis() = default;
  MCMHD_INLINE EndOfAxis(const Grid& grid, int order, const double* table, int along, int upper, int cells_inside)
      : boundary(grid.end(along, upper)), axis(along), side(2 * upper - 1), depth(cells_inside) {
    const int cells = grid.cells_along(axis);
    reads_ghosts = order < 4 && cells > 1;
    const int cell = upper == 0 ? depth : cells - 1 - depth;
    if (order < 4) {
      over_volume = share = geometric(table, grid, axis, cell, Geometric::over_width);
      return;
    }
    const CellWeights<const double> weights(table, grid, axis, cell);
    over_volume = weights.weight(Operator::over_volume, 0);
    share =
        boundary.holds_flow() ? side * weights.weight(Operator::normal_u, weights.lower_wall + upper) / 2 : over_volume;
  }

  Boundary boundary;
  int axis = 0, side = 0, depth = 0;
  double over_volume = 1;
  double share = 1;           ///< The cell's weight in the extrapolation, over its volume
  bool reads_ghosts = false;  ///< The differences of u and B read ghosts, which may continue a slope
};

/// The flux of energy into a cell through the boundary, over the cell's weight along that axis.
///
/// primitives(k) and terms(k) are the primitives and the central terms of the cell k further out, and `face` has the
/// local terms of the cell whose lower face is the outer one.
template <class Eq, class Primitives, class CentralTerms, class LocalTerms>
MCMHD_INLINE auto energy_inflow(const EndOfAxis& end, const BoundaryValues<double>& given, const Primitives& primitives,
                                const CentralTerms& terms, const LocalTerms& face) {
  using Values = decltype(primitives(0)(0));
  const int axis = end.axis;
  // What a central term and its field leave of a sum by parts. The boundary gives at most one of the two.
  const auto of_pair = [&](int term, bool gives_term, int field, bool gives_field, double given_field) MCMHD_INLINED {
    const Values own = primitives(0)(field), last = terms(end.depth)(term), ghost = terms(end.depth + 1)(term);
    Values on_face = gives_field ? Values{} + given_field : gives_term ? Values{} : own;
    const Boundary boundary = per_thread(end.boundary);
    const bool continues =
        term == Central<Eq>::stress ? boundary.type == Boundary::outflow : boundary.continues_field();
    if (per_thread(int{end.reads_ghosts}) != 0 && continues) on_face += (own - primitives(-1)(field)) / 2;
    return end.share * (terms(0)(term) * on_face + own * (gives_term ? ghost + last : ghost - last) / 2);
  };
  Values flux = of_pair(Central<Eq>::stress, false, Eq::u + axis, end.boundary.holds_flow(), given.u[axis]);
  if (end.depth == 0) flux += end.over_volume * face(Local<Eq>::flux(axis, Eq::E));
  MCMHD_KEEP_ROLLED
  for (int i = 0; i < Eq::B_components; ++i) {
    if (i == axis) continue;
    const EmfOfFlux emf = emf_of_flux<Eq>(per_thread(axis), i);
    const Boundary boundary = per_thread(end.boundary);
    flux += emf.sign * of_pair(emf.term, boundary.conducting, Eq::B + i, boundary.holds_field(), given.B[i]);
  }
  return -1.0 * end.side * flux;
}

}  // namespace mcmhd
