// The values that one sample's boundaries give. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/equations/incoming_waves.hpp"
#include "kernels/mesh/grid.hpp"

namespace mcmhd {

/// The velocity, the field and the temperature that a boundary gives. The vectors are whole.
template <class Real>
struct BoundaryValues {
  Array<Real, 3> u{}, B{};
  Real T = 0;
};

/// What a tabulated boundary has for one cell beside it. An outflow's values are the exterior state.
struct BoundaryCell : BoundaryValues<double> {
  double rho = 0, p = 0;
  // Only an outflow has these.
  double sound_speed_squared = 0;
  BoundaryValues<double> slopes;  ///< The initial state's change over one cell, outwards
  double steepness = 0;           ///< The size of that of T, over T
  WaveFluxes<double> waves{};     ///< Of the state that was last swept
};

/// The members of a BoundaryCell that formulas give, by number.
struct BoundaryFields {
  static constexpr int u = 0, B = 3, T = 6, rho = 7, p = 8, count = 9;

  MCMHD_INLINE static double& of(BoundaryCell& cell, int field) {
    if (field < T) return field < B ? cell.u[field] : cell.B[field - B];
    return field == T ? cell.T : field == rho ? cell.rho : cell.p;
  }
};

/// An inflow's velocity may point outwards by this share of its largest, which is round-off.
constexpr double least_outward_share = 1e-9;

/// One sample's tables lie end to end. Entry 2 axis + upper is where one begins, and the last where they all end.
inline Array<int, 7> table_starts(const Grid& grid) {
  Array<int, 7> starts{};
  for (int k = 0; k < 6; ++k) {
    const bool has_table = grid.end(k / 2, k % 2).is_tabulated;
    starts[k + 1] = starts[k] + (has_table ? static_cast<int>(grid.cells() / grid.cells_along(k / 2)) : 0);
  }
  return starts;
}

/// One sample's values at all ends of the box.
class BoundaryData {
 public:
  /// The values of an end that is not tabulated. One that is has its largest here, for choosing units.
  MCMHD_INLINE BoundaryValues<double>& at(int axis, int upper) { return ends_[axis][upper]; }
  MCMHD_INLINE const BoundaryValues<double>& at(int axis, int upper) const { return ends_[axis][upper]; }

  /// The table lies on the device.
  void set_table(int axis, int upper, BoundaryCell* table) { tables_[axis][upper] = table; }

  /// The table's entry for the line of cells along the axis through this cell.
  MCMHD_INLINE BoundaryCell& entry(const Grid& grid, const Cell& cell, int axis, int upper) const {
    return tables_[axis][upper][place_in_table(grid, cell, axis)];
  }

  MCMHD_INLINE const BoundaryValues<double>& beside(const Grid& grid, const Cell& cell, int axis, int upper) const {
    return tables_[axis][upper] == nullptr ? at(axis, upper) : entry(grid, cell, axis, upper);
  }

  MCMHD_INLINE static int place_in_table(const Grid& grid, const Cell& cell, int axis) {
    if (axis == 0) return cell.layer * grid.lines + cell.line;
    return (axis == grid.layer_axis() ? cell.line : cell.layer) * grid.width + cell.x;
  }

  /// The cell beside an end that has this place in the end's table.
  MCMHD_INLINE static Cell cell_of_place(const Grid& grid, int place, int axis, int upper) {
    const int other = place / grid.width;
    const Cell any = axis == 0 ? Cell{place / grid.lines, place % grid.lines, 0}
                               : Cell{other, grid.dim == 3 ? other : 0, place % grid.width};
    return grid.moved(any, axis, upper * (grid.cells_along(axis) - 1));
  }

 private:
  Array<Array<BoundaryValues<double>, 2>, 3> ends_{};
  Array<Array<BoundaryCell*, 2>, 3> tables_{};
};

}  // namespace mcmhd
