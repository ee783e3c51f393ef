// The weights of the high-order schemes' differences and interpolations: see docs/shock-capturing.md.
//
// Far from a boundary the weights are constants. Near one, and all along a stretched axis, they come from a table, so
// that one kernel serves all meshes. Free of Kokkos, for host-only code.
#pragma once

#include <type_traits>
#include <vector>

#include "kernels/mesh/grid.hpp"

namespace mcmhd {

enum class Operator {
  // 2h times the derivative at a centre. These operators differ in the boundaries that give the value.
  normal_u,
  tangential_B,
  emf,  ///< The emf's derivative, which is also that of the normal B
  stress,
  initial,  ///< The derivative of initial data, of which no boundary gives a value
  // Values on the cell's lower face
  carried,  ///< The interpolation of an advective flux, which crosses no wall
  pressure,
  normal_shear,  ///< h times the gradient of the normal u, whose differences are the Laplacian
  tangential_shear,
  conduction,       ///< The same of the temperature
  normal_gradient,  ///< h times that gradient itself
  tangential_gradient,
  damping,      ///< The odd difference of one more than the order, with the sign of a gradient
  on_boundary,  ///< The lower wall's weight is 1 on a face that is a boundary, and 0 on all others
  // Values at a centre
  from_dual_cells,  ///< The value, from means between the centres k and k + 1
  over_volume,      ///< One over the cell's weight in the sums that the scheme conserves
  over_quadrature,  ///< One over its weight in integrals. Those do not end at the centre of an outflow's cell
  geometry,         ///< No operator: its entries are the Geometric numbers of a stretched axis
  count
};

/// The first three count the axis's side, and the others are coordinates.
enum class Geometric {
  over_width,     ///< The factor of a derivative at the centre
  over_distance,  ///< The factor of the difference across the cell's lower face
  width,
  lower_face,
  centre,
  window_node,  ///< The initial B is a mean between the nodes of the cell's two neighbours, at the cell's own node
};

MCMHD_INLINE constexpr bool is_derivative(Operator op) { return op < Operator::carried; }
MCMHD_INLINE constexpr bool is_interpolation(Operator op) {
  return op == Operator::carried || op == Operator::pressure;
}

/// A weight of the plain interpolation to a face, whose differences are the central derivative.
MCMHD_INLINE constexpr double plain_interpolation_weight(int order, int k) {
  return order == 2 ? (k == 0 ? 0.5 : 0) : k == 0 ? 7. / 12 : k == 1 ? -1. / 12 : 0;
}

/// Central differences let short waves lag, so that they ring behind a front. The fluxes make up for that with this
/// multiple of the second or fourth differences of the face's two cells. -1/12 and 1/60 would mend the longest waves
/// alone, and not the lag of B and of the time step.
MCMHD_INLINE constexpr double lag_correction(int order) { return order == 2 ? -5. / 48 : 1. / 48; }

/// An operator's weight in the interior. k = 0 is the nearest cell above the centre or the face, and the cells below
/// mirror those above.
MCMHD_INLINE constexpr double interior_weight(int order, Operator op, int k) {
  const auto of = [k](double first, double second = 0, double third = 0) {
    return k == 0 ? first : k == 1 ? second : k == 2 ? third : 0;
  };
  if (op == Operator::damping) return order == 2 ? of(3, -1) : of(10, -5, 1);
  if (is_interpolation(op))
    return plain_interpolation_weight(order, k) + lag_correction(order) * (order == 2 ? of(-1, 1) : of(2, -3, 1));
  if (order == 2) return of(1);
  if (is_derivative(op)) return of(4. / 3, -1. / 6);
  return op < Operator::normal_gradient ? of(15. / 12, -1. / 12) : of(27. / 24, -1. / 24);
}

/// The cells at each end whose weights differ from the interior's.
MCMHD_INLINE constexpr int closure_depth(int order) { return order; }

/// The fourth order extrapolates to a boundary from so many cells.
constexpr int extrapolated_cells = 3;

/// One cell between two boundaries has no derivative, and so no field from a potential.
inline int fewest_cells(const Grid& grid, int axis) { return grid.order == 4 && grid.closed(axis) ? 2 : 1; }

/// The weights of one cell along one axis. Those of the next cell follow at the next address.
///
/// A value that a boundary gives is the mean of the ghost's and the last cell's, and its weight is shared between those
/// two. The walls' own entries repeat that weight. `carried` has it in those alone.
template <class Real>
struct CellWeights {
  static constexpr int reach = 3, lower_wall = reach + 1, upper_wall = reach + 2, slots = 2 * reach + 3;
  /// An axis keeps the cells at its ends and enough between them for a pack, and margins for packs that overhang.
  static constexpr int kept = 48, margin = 16, pitch = kept + 3 * margin;
  static constexpr int axis_size = static_cast<int>(Operator::count) * slots * pitch;

  /// A stretched axis keeps all its cells, in blocks of so many. Each has the next one's in its margin.
  static constexpr int block = 32;

  Real* own;

  MCMHD_INLINE CellWeights(Real* table, int axis, int cell, int cells, bool is_stretched) {
    const int number = is_stretched ? larger(cell, 0) / block : 0;
    const int place = is_stretched      ? cell - number * block
                      : cell < kept / 2 ? cell
                                        : larger(cell - larger(cells - kept, 0), kept / 2);
    own = table + Index{3 * number + axis} * axis_size + margin + place;
  }
  MCMHD_INLINE CellWeights(Real* table, const Grid& grid, int axis, int cell)
      : CellWeights(table, axis, cell, grid.cells_along(axis), grid.is_stretched(axis)) {}

  MCMHD_INLINE Real& geometry(Geometric number) const {
    return weight(Operator::geometry, static_cast<int>(number) - reach);
  }

  /// The weight of the cell `k` further along, or of one of the walls' values.
  MCMHD_INLINE Real& weight(Operator op, int k) const {
    const int entry = (static_cast<int>(op) * slots + reach + k) * pitch;
    return own[entry];
  }

  /// The weight for a value that is zero wherever a boundary gives it. `beyond_end` says that k is a ghost, which is
  /// then to be read as the last cell.
  MCMHD_INLINE std::remove_const_t<Real> weight_with_zero_walls(Operator op, int k, bool beyond_end) const {
    return beyond_end && weight(op, k < 0 ? +lower_wall : +upper_wall) != 0 ? -weight(op, k) : weight(op, k);
  }
};

/// The table of CellWeights for all axes of the mesh; empty for a uniform mesh at first order.
std::vector<double> stencil_weights(const Grid& grid);

/// One of the first three Geometric numbers, on any axis.
MCMHD_INLINE double geometric(const double* table, const Grid& grid, int axis, int cell, Geometric number) {
  return grid.is_stretched(axis) ? CellWeights<const double>(table, grid, axis, cell).geometry(number) : 1;
}

MCMHD_INLINE double centre_along(const double* table, const Grid& grid, int axis, int cell) {
  return grid.is_stretched(axis) ? CellWeights<const double>(table, grid, axis, cell).geometry(Geometric::centre)
                                 : grid.lower_end(axis) + (cell + 0.5) * grid.side(axis);
}

/// The number over the cell's width along each axis, as Grid::over_sides() has it for equal cells.
MCMHD_INLINE Array<double, 3> over_widths(const double* table, const Grid& grid, const Cell& cell, double number) {
  Array<double, 3> result = grid.over_sides(number);
  MCMHD_UNROLL
  for (int axis = 0; axis < 3; ++axis)
    result[axis] *= geometric(table, grid, axis, grid.position(cell, axis), Geometric::over_width);
  return result;
}

/// The cell's volume, over Grid::cell_volume().
MCMHD_INLINE double volume_in_sides(const double* table, const Grid& grid, const Cell& cell) {
  double product = 1;
  MCMHD_KEEP_ROLLED
  for (int axis = 0; axis < grid.dim; ++axis)
    product *= geometric(table, grid, axis, grid.position(cell, axis), Geometric::width);
  return product;
}

/// A cell's weight along one axis, over the axis's side. On a uniform axis it differs from 1 near the fourth order's
/// ends. `inverse` is `over_volume` or `over_quadrature`.
MCMHD_INLINE double weight_along(const double* table, const Grid& grid, int axis, int cell,
                                 Operator inverse = Operator::over_quadrature) {
  if (grid.order < 4 && !grid.is_stretched(axis)) return 1;
  return 1 / CellWeights<const double>(table, grid, axis, cell).weight(inverse, 0);
}

MCMHD_INLINE double weight_in_integrals(const double* table, const Grid& grid, const Cell& cell,
                                        Operator inverse = Operator::over_quadrature) {
  if (grid.order < 4 && !grid.is_stretched()) return 1;
  double weight = 1;
  MCMHD_KEEP_ROLLED
  for (int axis = 0; axis < grid.dim; ++axis)
    weight *= weight_along(table, grid, axis, grid.position(cell, axis), inverse);
  return weight;
}

}  // namespace mcmhd
