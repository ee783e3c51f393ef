// Finds the Equations type that suits a grid. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/equations/equations.hpp"
#include "kernels/mesh/grid.hpp"

namespace mcmhd {

template <class Gas, bool Magnetic, class Function>
auto with_geometry(const Grid& grid, const Function& function) {
  if (grid.dim == 3) return function(Equations<Geometry<3, 3>, Gas, Magnetic>{});
  if (grid.components() == 3) return function(Equations<Geometry<2, 3>, Gas, Magnetic>{});
  return function(Equations<Geometry<2, 2>, Gas, Magnetic>{});
}

/// Calls function(equations) with the equations of the grid's geometry and gas, with or without a magnetic field.
template <bool Magnetic, class Function>
auto with_gas(const Grid& grid, const Function& function) {
  return grid.layout.has_energy ? with_geometry<IdealGas, Magnetic>(grid, function)
                                : with_geometry<BarotropicGas, Magnetic>(grid, function);
}

/// Calls function(equations) with the equations whose unknowns the grid holds.
template <class Function>
auto with_equations(const Grid& grid, const Function& function) {
  return grid.layout.magnetic ? with_gas<true>(grid, function) : with_gas<false>(grid, function);
}

/// Calls function(equations) with the full equations. A batch's states always hold B, so the kernels that set and
/// reduce them are compiled for these alone.
template <class Function>
auto with_mhd_equations(const Grid& grid, const Function& function) {
  return with_gas<true>(grid, function);
}

}  // namespace mcmhd
