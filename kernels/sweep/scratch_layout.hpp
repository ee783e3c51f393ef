// Where a sweep's rings lie in its team's scratch. Free of Kokkos, for host-only code.
//
// On any hardware one pointer reaches all of a cell's fields and its neighbours along x by constant offsets. A CPU has
// a pencil of fixed length for each field. A GPU keeps a cell's fields together, so its rings are only as wide as the
// tile.
#pragma once

#include "kernels/base/hardware.hpp"
#include "kernels/scheme/order.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {

/// The cells that a sweep reads about its tile: the halo, and in single precision one more for the preconditioner.
MCMHD_INLINE int sweep_reach(const Grid& grid, int order, int real_bytes) {
  return halo_of(grid, order) + (real_bytes == 4 ? 1 : 0);
}

constexpr int longest_sweep_reach = 7;

/// The fourth order's rings are too large for a GPU's shared memory. They lie in its main memory, in pencils for each
/// field.
MCMHD_INLINE constexpr bool has_rings_in_memory(Hardware hardware, int order) {
  return hardware == Hardware::gpu && order == 4;
}

/// The number of sums that a sweep returns: a product's five, or a residual's two, one for each block and field, and
/// two for an energy equation.
MCMHD_INLINE constexpr int sweep_sums(FieldLayout layout, int real_bytes) {
  return real_bytes == 4 ? 5 : 2 + layout.blocks() + layout.unknowns() + (layout.has_energy ? 2 : 0);
}

/// Rings in memory leave the team's scratch free for the sums of a state with an energy or three components, whose
/// sweep has no registers for them.
MCMHD_INLINE constexpr bool has_sums_in_scratch(Hardware hardware, int order, FieldLayout layout, int real_bytes) {
  return has_rings_in_memory(hardware, order) && (layout.has_energy || layout.components == 3) && real_bytes == 8;
}

/// The room on either side of a CPU's tile, for the halo and the rest of its last pack.
constexpr int cpu_margin = 16;

/// The length of a pencil in scratch. A CPU streams whole pencils much faster than parts of them, and an odd number of
/// cache lines spreads them over its sets. On a GPU a pencil in memory is a wavefront.
MCMHD_INLINE constexpr int pencil_pitch(Hardware hardware, int axes) {
  return hardware == Hardware::gpu ? wavefront : axes == 2 ? 688 : 112;
}

/// The distance from one cell to the next on a GPU. An odd one puts neighbouring threads into different banks.
MCMHD_INLINE constexpr int gpu_cell_size(int fields) { return fields | 1; }

/// The last few layers of some fields. All sizes count numbers.
struct RingLayout {
  int corner;  ///< Where the tile's corner lies, in the first slot
  int depth, layer_size, line_size;
  int reciprocal;  ///< 2^16 over the depth

  /// Where the tile's corner lies in a layer's slot. The slot is a remainder, for which a GPU has no instruction.
  MCMHD_INLINE int corner_of(int small_number) const {
    return corner + (small_number - (small_number * reciprocal >> 16) * depth) * layer_size;
  }
};

/// What decides the size of a sweep's scratch.
struct TileShape {
  int width, lines;
  bool spans_mesh;  ///< The tile covers a periodic x, and so needs no halo along it
  int chunk;        ///< The layers that the team works on at once
  bool one_layer;   ///< The mesh is 1D, so its one layer is its own neighbour
};

struct ScratchLayout {
  RingLayout primitives, central, local;
  RingLayout losses;  ///< The fourth order's losses, which it finds in a loop of their own
  int bytes;

  template <class Eq>
  static ScratchLayout of(const Grid& grid, Hardware hardware, TileShape tile, int real_bytes) {
    const bool cpu = hardware == Hardware::cpu;
    const bool in_pencils = cpu || has_rings_in_memory(hardware, grid.order);
    // A pack may read a few entries before the first pencil.
    int used = cpu ? cpu_margin : team_constant_bytes / real_bytes;
    const auto ring = [&](int fields, int layers, int reach) {
      const int margin = tile.spans_mesh ? 0 : reach, extra_lines = Eq::axes == 3 ? reach : 0;
      const int depth = tile.one_layer ? 1 : layers + tile.chunk - 1, cell = in_pencils ? 1 : gpu_cell_size(fields);
      const int line_size = in_pencils ? fields * pencil_pitch(hardware, Eq::axes) : (tile.width + 2 * margin) * cell;
      const RingLayout layout{used + extra_lines * line_size + (cpu ? cpu_margin : margin * cell), depth,
                              (tile.lines + 2 * extra_lines) * line_size, line_size, (1 << 16) / depth + 1};
      used += depth * layout.layer_size;
      return layout;
    };
    const int terms = term_reach(grid, grid.order), all = sweep_reach(grid, grid.order, real_bytes);
    const int below_face = grid.order / 2 + 1;
    return {ring(Eq::primitives, all - terms + 1 + below_face, all), ring(Central<Eq>::count, 2 * terms + 1, terms),
            ring(Local<Eq>::count, terms + 1, terms), grid.order == 4 ? ring(Losses<Eq>::count, 1, 0) : RingLayout{},
            used * real_bytes};
  }
};

}  // namespace mcmhd
