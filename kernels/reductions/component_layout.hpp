// Which components the statistics have, and where their values lie. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/equations/geometry.hpp"
#include "kernels/mesh/grid.hpp"

namespace mcmhd {

/// The quantities that have statistics, in the order of the components. The first have the numbers of their fields'
/// roles.
enum class Quantity { rho, m, B, u, grad_u, curl_B };
constexpr int quantities = static_cast<int>(Quantity::curl_B) + 1;
static_assert(static_cast<int>(Quantity::u) == static_cast<int>(Role::velocity));

using QuantityNorms = Array<double, quantities>;

struct ComponentLayout {
  FieldLayout fields;
  int dim;

  MCMHD_INLINE constexpr Range components(Quantity quantity) const {
    if (quantity <= Quantity::u) return fields.fields(static_cast<Role>(quantity));
    const int first = fields.fields(Role::velocity).end, after_gradient = first + fields.components * dim;
    return quantity == Quantity::grad_u ? Range{first, after_gradient}
                                        : Range{after_gradient, after_gradient + planes_among(fields.components)};
  }
  MCMHD_INLINE constexpr int count() const { return components(Quantity::curl_B).end; }
  MCMHD_INLINE constexpr Quantity quantity(int component) const {
    if (components(Quantity::curl_B).contains(component)) return Quantity::curl_B;
    return components(Quantity::grad_u).contains(component) ? Quantity::grad_u
                                                            : static_cast<Quantity>(fields.role(component));
  }
  /// The role of the field that the component is, or is a derivative of.
  MCMHD_INLINE constexpr Role role(int component) const {
    const Quantity own = quantity(component);
    return own == Quantity::grad_u   ? Role::velocity
           : own == Quantity::curl_B ? Role::magnetic_field
                                     : fields.role(component);
  }
  /// The block of unknowns from which the component is derived.
  MCMHD_INLINE constexpr int block(int component) const {
    return static_cast<int>(role(component) == Role::velocity ? Role::momentum : role(component));
  }
  /// The axis on whose lower faces the component lies, or -1 for one at the centres.
  MCMHD_INLINE constexpr int face_axis(int component) const {
    const Range gradient = components(Quantity::grad_u);
    return gradient.contains(component) ? (component - gradient.begin) % dim : -1;
  }
};

MCMHD_INLINE ComponentLayout components_of(const Grid& grid) { return {grid.layout, grid.dim}; }

/// The faces at the upper end of an axis, which belong to no cell.
MCMHD_INLINE Index end_faces(const Grid& grid, int axis) {
  return axis >= 0 && grid.closed(axis) ? grid.cells() / grid.cells_along(axis) : 0;
}

/// Each component has a place for every cell, and then whole pencils for the end faces of its axis.
inline Index statistic_places(const Grid& grid) {
  return grid.cells() +
         round_up<Index>(larger(larger(end_faces(grid, 0), end_faces(grid, 1)), end_faces(grid, 2)), grid.width);
}

/// The place of a cell. The cell beyond the upper end of an axis stands for the face there.
MCMHD_INLINE Index place_of(const Grid& grid, const Cell& cell) {
  if (cell.x == grid.width) return grid.cells() + Index{cell.layer} * grid.lines + cell.line;
  if (cell.line == grid.lines) return grid.cells() + Index{cell.layer} * grid.width + cell.x;
  return number_of(grid, cell);
}

/// The cell beyond the end face with that number.
MCMHD_INLINE Cell beyond_end_face(const Grid& grid, int axis, Index face) {
  if (axis == grid.layer_axis()) return cell_at(grid, grid.cells() + face);
  const int run = axis == 0 ? grid.lines : grid.width, layer = static_cast<int>(face / run),
            rest = static_cast<int>(face % run);
  return axis == 0 ? Cell{layer, rest, grid.width} : Cell{layer, grid.lines, rest};
}

}  // namespace mcmhd
