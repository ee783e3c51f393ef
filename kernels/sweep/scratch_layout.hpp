// Where a sweep's rings lie in its team's scratch. Free of Kokkos, for host-only code.
//
// Either way one pointer reaches all of a cell's fields and its neighbours along x by constant offsets. A CPU has a row
// of fixed length for each field. A GPU keeps a cell's fields together, so its rings are only as wide as the tile.
#pragma once

#include "kernels/base/hardware.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {

/// A cell's residual reaches two cells each way.
constexpr int halo = 2;

/// Sweeps in single precision have the preconditioner, which adds a cell to that.
MCMHD_INLINE constexpr int sweep_reach(int real_bytes) { return real_bytes == 4 ? halo + 1 : halo; }

/// The number of sums that a sweep returns: a product's five, or a residual's six and one for each field.
MCMHD_INLINE constexpr int sweep_sums(int components, int real_bytes) {
  return real_bytes == 4 ? 5 : 7 + 2 * components;
}

/// On either side of a CPU's tile, for the halo and the rest of its last pack.
constexpr int cpu_margin = 16;

/// A CPU streams whole rows much faster than parts of them. An odd number of cache lines spreads them over its sets.
MCMHD_INLINE constexpr int cpu_pitch(int axes) { return axes == 2 ? 688 : 112; }

/// From one cell to the next on a GPU. An odd distance puts neighbouring threads into different banks.
MCMHD_INLINE constexpr int gpu_cell_size(int fields) { return fields | 1; }

/// The last few layers of some fields. All sizes count numbers.
struct RingLayout {
  int corner;  ///< Of the tile, in the first slot
  int depth, layer_size, line_size;
  int reciprocal;  ///< Of the depth, times 2^16

  /// A GPU has no instruction for a remainder.
  MCMHD_INLINE int corner_of(int small_number) const {
    return corner + (small_number - (small_number * reciprocal >> 16) * depth) * layer_size;
  }
};

/// What decides the size of a sweep's scratch.
struct TileShape {
  int width, lines;
  bool spans_mesh;  ///< Along a periodic x, where it then needs no halo
  int band;         ///< The layers that the team works on at once
  bool one_layer;   ///< Of a 1D mesh, which is its own neighbour
};

struct ScratchLayout {
  RingLayout primitives, central, local;
  int bytes;

  template <class G>
  static ScratchLayout of(Hardware hardware, TileShape tile, int real_bytes, int order) {
    const bool cpu = hardware == Hardware::cpu;
    // A pack may read a few entries before the first row.
    int used = cpu ? cpu_margin : team_constant_bytes / real_bytes;
    const auto ring = [&](int fields, int layers, int reach) {
      const int margin = tile.spans_mesh ? 0 : reach, extra_lines = G::axes == 3 ? reach : 0;
      const int depth = tile.one_layer ? 1 : layers + tile.band - 1;
      const int line_size = cpu ? fields * cpu_pitch(G::axes) : (tile.width + 2 * margin) * gpu_cell_size(fields);
      const RingLayout layout{used + extra_lines * line_size + (cpu ? cpu_margin : margin * gpu_cell_size(fields)),
                              depth, (tile.lines + 2 * extra_lines) * line_size, line_size, (1 << 16) / depth + 1};
      used += depth * layout.layer_size;
      return layout;
    };
    // The preconditioner adds a layer to the primitives, and so does the second order.
    const int reach = sweep_reach(real_bytes);
    return {ring(Field<G>::primitives, reach + order, reach), ring(Central<G>::count, 3, 1),
            ring(Local<G>::count, 2, 1), used * real_bytes};
  }
};

}  // namespace mcmhd
