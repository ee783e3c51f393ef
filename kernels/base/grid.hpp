// The mesh, and where a sample's values lie in memory.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

/// A mesh is a stack of layers along its last axis, which is the one that walls close. A layer holds `lines` rows
/// of `width` cells along x; in 2D that is one row.
struct Grid {
  int dim = 2;
  int width = 1, lines = 1, layers = 1;
  bool walls = false;
  double h = 1;
  Array<double, 3> lower{};

  MCMHD_INLINE int fields() const { return 1 + 2 * dim; }
  MCMHD_INLINE Index rows() const { return Index{lines} * layers; }
  MCMHD_INLINE Index cells() const { return rows() * width; }
  /// The number of values in one sample.
  MCMHD_INLINE Index unknowns() const { return cells() * fields(); }
  /// About where a sample's Krylov vectors no longer fit one core's share of a CPU's cache.
  MCMHD_INLINE bool outgrows_cache() const { return cells() > 16'000; }
  MCMHD_INLINE int cells_along(int axis) const { return axis == 0 ? width : axis == dim - 1 ? layers : lines; }
  MCMHD_INLINE double cell_volume() const { return dim == 2 ? h * h : h * h * h; }
  MCMHD_INLINE double centre(int axis, int cell) const { return lower[axis] + (cell + 0.5) * h; }
  MCMHD_INLINE bool beyond_wall(int layer) const { return walls && (layer < 0 || layer >= layers); }

  /// The fields of one row lie side by side, so a sweep reads each vector as one stream.
  MCMHD_INLINE Index offset(int field, int layer, int line, int x) const {
    return ((Index{layer} * lines + line) * fields() + field) * width + x;
  }

  /// The layer whose values a layer outside the mesh takes.
  MCMHD_INLINE int image_of_layer(int layer) const {
    return walls ? clamped(layer, 0, layers - 1) : wrapped(layer, layers);
  }

  /// The periodic image of a cell at most three beyond the ends. Three turns cover an axis of one cell.
  MCMHD_INLINE static int wrapped(int cell, int count) {
    for (int turn = 0; turn < 3; ++turn) cell += cell < 0 ? count : cell >= count ? -count : 0;
    return cell;
  }
};

struct Cell {
  int layer, line, x;
};

/// Cells are numbered with x fastest.
MCMHD_INLINE Cell cell_at(const Grid& grid, Index number) {
  const Index row = number / grid.width;
  return {static_cast<int>(row / grid.lines), static_cast<int>(row % grid.lines),
          static_cast<int>(number % grid.width)};
}

MCMHD_INLINE Index number_of(const Grid& grid, const Cell& cell) {
  return (Index{cell.layer} * grid.lines + cell.line) * grid.width + cell.x;
}

/// The neighbour's periodic image, or beyond a wall the cell itself.
MCMHD_INLINE Cell neighbour_inside(const Grid& grid, Cell cell, int axis, int side) {
  if (axis == grid.dim - 1) return {grid.image_of_layer(cell.layer + side), cell.line, cell.x};
  if (axis == 0) return {cell.layer, cell.line, Grid::wrapped(cell.x + side, grid.width)};
  return {cell.layer, Grid::wrapped(cell.line + side, grid.lines), cell.x};
}

/// rho, m and B, which differ in their units.
constexpr int field_blocks = 3;

/// Numbers of the fields: first the unknowns (rho, m, B), then the primitives derived from them (u, p).
template <int Dim>
struct Field {
  static constexpr int rho = 0, m = 1, B = 1 + Dim, unknowns = 1 + 2 * Dim;
  static constexpr int u = unknowns, p = u + Dim, primitives = p + 1;

  MCMHD_INLINE static constexpr int block_of(int unknown) { return (unknown + Dim - 1) / Dim; }
};

}  // namespace mcmhd
