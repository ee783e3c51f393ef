// How a mesh is cut into tiles. The cut depends on the mesh and the kind of hardware alone, never on the batch or
// the thread count, so sums over tiles always add up in the same order.
#pragma once

#include "kernels/base/grid.hpp"
#include "kernels/base/shapes.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {

/// A cell's residual reaches two cells each way.
constexpr int halo = 2;

/// The number of sums that a sweep returns: a product's five, or a residual's six and one for each field.
MCMHD_INLINE constexpr int sweep_sums(int dim, int real_bytes) { return real_bytes == 4 ? 5 : 7 + 2 * dim; }

/// The shared memory that every GPU offers a team, less what Kokkos keeps for itself.
constexpr int gpu_scratch_bytes = 48 * 1024 - 2048;

/// The cells that a tile owns.
struct Tile {
  Range x, lines, layers;
};

/// The layout of a row in scratch. The pitch is a compile-time constant, so one pointer reaches all fields of a layer.
struct RowLayout {
  int margin;  ///< Entries on either side of the tile, for the halo and the rest of its last pack
  int pitch;
  MCMHD_INLINE constexpr int widest_tile() const { return pitch - 2 * margin; }
};

MCMHD_INLINE constexpr RowLayout row_layout(Hardware hardware, int dim, int real_bytes) {
  // A CPU streams whole rows much faster than parts of them. An odd number of cache lines spreads the rows over its
  // sets.
  if (hardware == Hardware::cpu) return {16, dim == 2 ? 688 : 112};
  if (real_bytes == 8) return {halo, dim == 2 ? 88 : 12};
  return {halo + 1, dim == 2 ? 126 : 14};
}

/// The rows of scratch that a sweep needs for a tile of so many lines. In single precision the preconditioner adds a
/// layer and a cell to the reach of the primitives. The second order adds a layer too.
template <int Dim>
MCMHD_INLINE constexpr int scratch_rows(int lines, int real_bytes, int order) {
  constexpr int sides = Dim == 3 ? 2 : 0;
  const int lag = real_bytes == 4 ? 1 : 0;
  return (2 + order + lag) * Field<Dim>::primitives * (lines + (halo + lag) * sides) +
         (3 * Central<Dim>::count + 2 * Local<Dim>::count) * (lines + sides) + sweep_sums(Dim, real_bytes) * lines;
}

class Tiling {
 public:
  /// Tiles for sweeps over numbers of `real_bytes` bytes.
  Tiling(const Grid& grid, Hardware hardware, int real_bytes, int order = 1) {
    const RowLayout row = row_layout(hardware, grid.dim, real_bytes);
    int lines = hardware == Hardware::cpu ? 32 : 16;
    while (hardware == Hardware::gpu && grid.dim == 3 &&
           scratch_rows<3>(lines, real_bytes, order) * row.pitch * real_bytes > gpu_scratch_bytes) {
      --lines;
    }
    x_ = cut(grid.width, row.widest_tile(), hardware == Hardware::cpu ? 16 : 4);
    lines_ = cut(grid.lines, lines, 1);
    layers_ = cut(grid.layers, hardware == Hardware::cpu ? cpu_layers(grid) : 16, 1);
    rows_ = grid.dim == 2 ? scratch_rows<2>(1, real_bytes, order) : scratch_rows<3>(lines_.size, real_bytes, order);
  }

  MCMHD_INLINE int count() const { return x_.count * lines_.count * layers_.count; }

  MCMHD_INLINE Tile operator[](int tile) const {
    const int rest = tile / x_.count;
    return {x_[tile % x_.count], lines_[rest % lines_.count], layers_[rest / lines_.count]};
  }

  /// The rows of scratch that the largest tile needs.
  int rows() const { return rows_; }

 private:
  struct Cut {
    int cells, size, count;
    MCMHD_INLINE Range operator[](int i) const { return {i * size, smaller((i + 1) * size, cells)}; }
  };

  /// Every cut costs a halo, so a small mesh has none. A larger one has an even number of tiles, for threads to share.
  static int cpu_layers(const Grid& grid) {
    return grid.layers <= 100 ? grid.layers : divide_up(grid.layers, 2 * divide_up(grid.layers, 160));
  }

  static Cut cut(int cells, int largest, int multiple) {
    const int size = round_up(divide_up(cells, divide_up(cells, largest)), multiple);
    return {cells, size, divide_up(cells, size)};
  }

  Cut x_{}, lines_{}, layers_{};
  int rows_ = 0;
};

}  // namespace mcmhd
