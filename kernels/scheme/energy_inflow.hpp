// The energy that crosses a boundary, against which a run's total energy is checked.
#pragma once

#include "kernels/scheme/ghosts.hpp"
#include "kernels/scheme/stencil_weights.hpp"

namespace mcmhd {

/// The cells at some depth from one end of an axis.
struct EndOfAxis {
  /// The fourth order extrapolates the Poynting flux to a wall from three cells. All else is in the first.
  MCMHD_INLINE static int depths(const Grid& grid, int order, int axis, int upper) {
    return order == 4 && grid.layout.magnetic && grid.end(axis, upper).is_solid() ? smaller(grid.cells_along(axis), 3)
                                                                                  : 1;
  }

  EndOfAxis() = default;
  MCMHD_INLINE EndOfAxis(const Grid& grid, int order, const double* table, int along, int upper, int depth)
      : boundary(grid.end(along, upper)), axis(along), side(2 * upper - 1), is_first(depth == 0) {
    if (order < 4) return;
    const int cells = grid.cells_along(axis);
    const CellWeights<const double> weights(table, axis, upper == 0 ? depth : cells - 1 - depth, cells);
    over_volume = weights.weight(Operator::over_volume, 0);
    const Operator given = boundary.holds_field() ? Operator::tangential_B : Operator::emf;
    poynting_share = boundary.is_solid() ? side * weights.weight(given, weights.lower_wall + upper) / 2 : over_volume;
  }

  Boundary boundary;
  int axis = 0, side = 0;
  bool is_first = false;
  double over_volume = 1;
  double poynting_share = 1;  ///< The cell's weight in the extrapolation, over its volume
};

/// The flux of energy into a cell through the boundary, over the cell's weight along that axis. It reads the cell's
/// primitives and central terms, those terms of the next cell outwards, and the local terms of the cell whose lower
/// face is the outer one.
template <class Eq, class Primitives, class CentralTerms, class LocalTerms>
MCMHD_INLINE auto energy_inflow(const EndOfAxis& end, const BoundaryValues<double>& wall, const Primitives& own,
                                const CentralTerms& terms, const CentralTerms& outer_terms, const LocalTerms& face) {
  const int axis = end.axis;
  const bool is_solid = end.boundary.is_solid();
  decltype(own(0)) flux{};
  if (end.is_first) {
    flux = face(Local<Eq>::flux(axis, Eq::E));
    if (!is_solid) flux += terms(Central<Eq>::stress) * own(Eq::u + axis);
    flux *= end.over_volume;
  }
  MCMHD_UNROLL
  for (int k = 0; k < Eq::emf_components; ++k) {
    const Plane plane = Eq::plane(k);
    if (plane.i != axis && plane.j != axis) continue;
    const int tangential = plane.i + plane.j - axis;
    const auto B = own(Eq::B + tangential), emf = terms(Central<Eq>::emf + k);
    const auto outer_B = end.boundary.holds_field() ? 2 * (plane.i == axis ? wall.B[plane.j] : wall.B[plane.i]) - B : B;
    const auto outer_emf = is_solid ? ghost_emf(plane, emf, own(Eq::B + axis), axis, end.boundary, wall.u)
                                    : outer_terms(Central<Eq>::emf + k);
    flux += (plane.i == axis ? 0.5 : -0.5) * end.poynting_share * (emf * outer_B + outer_emf * B);
  }
  return -1.0 * end.side * flux;
}

}  // namespace mcmhd
