// Which components the statistics have, and where their values lie. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/equations/geometry.hpp"
#include "kernels/mesh/grid.hpp"

namespace mcmhd {

/// The quantities that have statistics. Only an ideal gas has components of the last three.
enum class Quantity { rho, m, B, u, grad_u, curl_B, E, p, T };
constexpr int quantities = static_cast<int>(Quantity::T) + 1;

using QuantityNorms = Array<double, quantities>;

/// The first components are fields, with those fields' numbers. grad u and curl B follow.
struct ComponentLayout {
  FieldLayout fields;
  int dim;

  /// The components that are fields. The pressure of a barotropic gas is none.
  MCMHD_INLINE constexpr int plain() const { return fields.first(fields.has_energy ? Role::enthalpy : Role::pressure); }

  MCMHD_INLINE constexpr Range components(Quantity quantity) const {
    const int after_gradient = plain() + fields.components * dim;
    if (quantity == Quantity::grad_u) return {plain(), after_gradient};
    if (quantity == Quantity::curl_B) return {after_gradient, after_gradient + planes_among(fields.components)};
    if (quantity >= Quantity::E && !fields.has_energy) return {};
    return fields.fields(quantity == Quantity::rho ? Role::density
                         : quantity == Quantity::m ? Role::momentum
                         : quantity == Quantity::B ? Role::magnetic_field
                         : quantity == Quantity::u ? Role::velocity
                         : quantity == Quantity::E ? Role::energy
                         : quantity == Quantity::p ? Role::pressure
                                                   : Role::temperature);
  }
  MCMHD_INLINE constexpr int count() const { return components(Quantity::curl_B).end; }
  /// The role of the field that the component is, or is a derivative of.
  MCMHD_INLINE constexpr Role role(int component) const {
    if (component < plain()) return fields.role(component);
    return components(Quantity::grad_u).contains(component) ? Role::velocity : Role::magnetic_field;
  }
  /// The block of unknowns from which the component is derived.
  MCMHD_INLINE constexpr int block(int component) const {
    const Role own = role(component);
    return static_cast<int>(own == Role::velocity ? Role::momentum : own > Role::velocity ? Role::energy : own);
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
