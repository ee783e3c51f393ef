// The mesh, and where a sample's values lie in memory.
#pragma once

#include "kernels/equations/field_layout.hpp"
#include "kernels/mesh/axis_metric.hpp"
#include "kernels/mesh/boundary.hpp"

namespace mcmhd {

struct Cell {
  int layer, line, x;
};

/// A mesh is a stack of layers along its last axis. A layer holds `lines` pencils of `width` cells along x; in 2D that
/// is one pencil, and a 1D mesh is one such layer.
struct Grid {
  int dim = 2;
  int width = 1, lines = 1, layers = 1;
  FieldLayout layout{larger(dim, 2)};
  std::uint32_t packed_ends = 0;  ///< The boundaries, in bits, as a GPU cannot index an array in its registers
  /// The scheme's order: 1, 2 or 4. It also decides what a cell's value, a derivative and an integral are.
  int order = 1;
  double h = 1;                                ///< The shortest of the sides
  Array<double, 3> sides{{1, 1, 1}}, lower{};  ///< A stretched axis has the side of its narrowest cell
  std::uint32_t packed_variations = 0;         ///< Each Boundary::variation(), at the place of its code
  std::uint32_t stretched_axes = 0;            ///< A bit for each axis
  Array<const Spacing*, 3> spacings{};         ///< These lie on the host

  /// The values in one cell.
  MCMHD_INLINE int fields() const { return layout.unknowns(); }
  MCMHD_INLINE int components() const { return layout.components; }
  Grid without_magnetic_field() const {
    Grid fluid = *this;
    fluid.layout.magnetic = false;
    return fluid;
  }
  MCMHD_INLINE Index pencils() const { return Index{lines} * layers; }
  MCMHD_INLINE Index cells() const { return pencils() * width; }
  /// The number of values in one sample.
  MCMHD_INLINE Index unknowns() const { return cells() * fields(); }
  /// True from about the size at which a sample's Krylov vectors no longer fit one core's share of a CPU's cache.
  MCMHD_INLINE bool outgrows_cache() const { return cells() > 16'000; }

  MCMHD_INLINE int layer_axis() const { return dim == 3 ? 2 : 1; }
  MCMHD_INLINE int cells_along(int axis) const { return position({layers, lines, width}, axis); }
  MCMHD_INLINE int position(const Cell& cell, int axis) const {
    return axis == 0 ? cell.x : axis == layer_axis() ? cell.layer : cell.line;
  }
  /// The cell with another position along that axis.
  MCMHD_INLINE Cell moved(const Cell& cell, int axis, int to) const {
    return {axis == layer_axis() ? to : cell.layer, axis != 0 && axis != layer_axis() ? to : cell.line,
            axis == 0 ? to : cell.x};
  }

  /// The metric of one axis. An axis that the mesh lacks has one cell of width 1.
  AxisMetric metric(int axis) const { return {cells_along(axis), lower[axis], sides[axis], spacings[axis]}; }
  MCMHD_INLINE bool is_stretched() const { return stretched_axes != 0; }
  MCMHD_INLINE bool is_stretched(int axis) const { return (stretched_axes >> axis & 1) != 0; }
  /// The spacing must outlast the grid. Null gives the axis equal cells of its present side.
  void set_spacing(int axis, const Spacing* spacing) {
    spacings[axis] = spacing;
    stretched_axes = (stretched_axes & ~(1U << axis)) | (spacing == nullptr ? 0 : 1U << axis);
    if (spacing == nullptr) return;
    sides[axis] = metric(axis).width(0);
    for (int cell = 1; cell < cells_along(axis); ++cell) sides[axis] = smaller(sides[axis], metric(axis).width(cell));
  }
  /// These two have constant indices, which keep the arrays in a GPU's registers.
  MCMHD_INLINE double side(int axis) const { return axis == 0 ? sides[0] : axis == 1 ? sides[1] : sides[2]; }
  MCMHD_INLINE double lower_end(int axis) const { return axis == 0 ? lower[0] : axis == 1 ? lower[1] : lower[2]; }
  /// That of the sides. The table of stencil weights has each cell's multiple of it.
  MCMHD_INLINE double cell_volume() const { return sides[0] * sides[1] * sides[2]; }
  double longest_extent() const {
    double longest = 0;
    for (int axis = 0; axis < dim; ++axis) longest = larger(longest, metric(axis).extent());
    return longest;
  }
  /// The number over each side; zero along an axis that the mesh lacks, where nothing varies.
  MCMHD_INLINE Array<double, 3> over_sides(double number) const {
    return {{number / sides[0], dim > 1 ? number / sides[1] : 0, dim > 2 ? number / sides[2] : 0}};
  }
  /// Each side over the shortest; 1 along an axis that the mesh lacks.
  Array<double, 3> relative_sides() const {
    return {{sides[0] / h, dim > 1 ? sides[1] / h : 1, dim > 2 ? sides[2] / h : 1}};
  }

  /// The boundary at the lower or upper end of an axis, where `upper` is 0 or 1.
  MCMHD_INLINE Boundary end(int axis, int upper) const {
    return Boundary::from_code(packed_ends >> place_of_end(axis, upper),
                               packed_variations >> place_of_end(axis, upper));
  }
  void set_end(int axis, int upper, Boundary end) {
    const std::uint32_t own_bits = ((1U << Boundary::code_bits) - 1) << place_of_end(axis, upper);
    packed_ends = (packed_ends & ~own_bits) | end.code() << place_of_end(axis, upper);
    packed_variations = (packed_variations & ~own_bits) | end.variation() << place_of_end(axis, upper);
  }
  MCMHD_INLINE static int place_of_end(int axis, int upper) { return Boundary::code_bits * (2 * axis + upper); }
  /// An axis is closed if it is not periodic.
  MCMHD_INLINE bool closed(int axis) const { return end(axis, 0).type != Boundary::periodic; }
  MCMHD_INLINE bool is_periodic() const { return packed_ends == 0; }
  MCMHD_INLINE bool beyond_end(int axis, int cell) const {
    return closed(axis) && (cell < 0 || cell >= cells_along(axis));
  }
  /// The boundary between the cell and its neighbour on that side; periodic if there is none.
  MCMHD_INLINE Boundary end_beside(const Cell& cell, int axis, int upper) const {
    return position(cell, axis) == upper * (cells_along(axis) - 1) ? end(axis, upper) : Boundary{};
  }
  MCMHD_INLINE bool has_outflow() const {
    return has_end([](Boundary own) { return own.is_outflow(); });
  }
  /// Not zero if there is an inflow. A sweep asks at every layer, so this tests the bits of all ends at once.
  MCMHD_INLINE std::uint32_t inflow_ends() const {
    static_assert(Boundary::inflow == 0b100 && Boundary::copying_outflow == 0b101 && Boundary::code_bits == 5);
    constexpr std::uint32_t lowest_bits = 0b00001'00001'00001'00001'00001'00001;
    return packed_ends >> 2 & ~packed_ends & lowest_bits;
  }
  MCMHD_INLINE bool has_open_end() const {
    return has_end([](Boundary own) { return own.is_open(); });
  }
  /// A wall or an inflow gives values that differ with the place or the time.
  MCMHD_INLINE bool has_varying_end() const {
    return has_end([](Boundary own) { return own.is_tabulated && !own.is_outflow(); });
  }
  MCMHD_INLINE bool has_conductor() const {
    return has_end([](Boundary own) { return own.conducting; });
  }
  template <class Test>
  MCMHD_INLINE bool has_end(const Test& test) const {
    bool found = false;
    for (int place = 0; packed_ends >> place != 0; place += Boundary::code_bits)
      found = found || test(Boundary::from_code(packed_ends >> place, packed_variations >> place));
    return found;
  }

  /// The fields of one pencil lie side by side, so a sweep reads each vector as one stream.
  MCMHD_INLINE Index offset(int field, int layer, int line, int x) const {
    return ((Index{layer} * lines + line) * fields() + field) * width + x;
  }

  /// The cell of the mesh whose values one outside it takes.
  MCMHD_INLINE int image(int axis, int cell, int reach = 3) const {
    return closed(axis) ? clamped(cell, 0, cells_along(axis) - 1) : wrapped(cell, cells_along(axis), reach);
  }

  /// The periodic image of a cell at most `reach` beyond the ends. So many turns cover an axis of one cell.
  MCMHD_INLINE static int wrapped(int cell, int count, int reach = 3) {
    for (int turn = 0; turn < reach; ++turn) cell += cell < 0 ? count : cell >= count ? -count : 0;
    return cell;
  }
};

/// Cells are numbered with x fastest.
MCMHD_INLINE Cell cell_at(const Grid& grid, Index number) {
  const Index pencil = number / grid.width;
  return {static_cast<int>(pencil / grid.lines), static_cast<int>(pencil % grid.lines),
          static_cast<int>(number % grid.width)};
}

/// A cell's volume over the mean of all.
inline double relative_volume(const Grid& grid, Index number) {
  double product = 1;
  for (int axis = 0; axis < grid.dim && grid.is_stretched(); ++axis)
    product *= grid.metric(axis).relative_width(grid.position(cell_at(grid, number), axis));
  return product;
}

MCMHD_INLINE Index number_of(const Grid& grid, const Cell& cell) {
  return (Index{cell.layer} * grid.lines + cell.line) * grid.width + cell.x;
}

/// The neighbour's periodic image, or beyond a boundary the cell itself.
MCMHD_INLINE Cell neighbour_inside(const Grid& grid, Cell cell, int axis, int side) {
  return grid.moved(cell, axis, grid.image(axis, grid.position(cell, axis) + side));
}

}  // namespace mcmhd
