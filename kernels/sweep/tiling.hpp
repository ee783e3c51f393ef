// How a mesh is cut into tiles. The cut depends on the mesh and the kind of hardware alone, never on the batch or
// the thread count, so sums over tiles always add up in the same order. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/sweep/scratch_layout.hpp"

namespace mcmhd {

/// The cells that a tile owns.
struct Tile {
  Range x, lines, layers;
};

/// The threads of a sweep for which a GPU's 65,536 registers do, with none spilled.
constexpr int resident_threads(FieldLayout layout, int real_bytes, int order) {
  if (order == 4 || (layout.has_energy && layout.components == 3)) return 256;
  const bool lightest = real_bytes == 4 && order == 1;
  if (layout.has_energy) return real_bytes == 4 ? 384 : 256;
  return layout.components == 2 ? (lightest ? 512 : 384) : (real_bytes == 4 ? 384 : 256);
}

class Tiling {
 public:
  /// Tiles for sweeps over numbers of `real_bytes` bytes.
  Tiling(const Grid& grid, Hardware hardware, int real_bytes);

  MCMHD_INLINE int count() const { return x_.count * lines_.count * layers_.count; }

  MCMHD_INLINE Tile operator[](int tile) const {
    const int rest = tile / x_.count;
    return {x_[tile % x_.count], lines_[rest % lines_.count], layers_[rest / lines_.count]};
  }

  /// The shape of the largest tile.
  MCMHD_INLINE TileShape shape() const {
    return {x_.size, lines_.size, may_span_ && x_.count == 1, chunk_, one_layer_};
  }
  MCMHD_INLINE const ScratchLayout& scratch() const { return scratch_; }
  int threads() const { return threads_; }
  int team_scratch_bytes() const { return team_scratch_bytes_; }
  /// The memory for all tiles' rings, if those are not in the teams' scratch.
  Index memory_bytes() const { return memory_bytes_; }

 private:
  struct Cut {
    int cells, size, count;
    MCMHD_INLINE Range operator[](int i) const { return {i * size, smaller((i + 1) * size, cells)}; }
  };

  /// Cuts the cells into equal parts, whose size is a multiple of `multiple` unless there is only one.
  static Cut cut(int cells, int largest, int multiple = 1);

  void cut_for_cpu(const Grid& grid, int real_bytes);
  void cut_for_shared_memory(const Grid& grid, int real_bytes);
  void cut_for_gpu_memory(const Grid& grid, int real_bytes);

  Cut x_{}, lines_{}, layers_{};
  int chunk_ = 1, threads_ = 1, team_scratch_bytes_ = 0;
  Index memory_bytes_ = 0;
  bool may_span_, one_layer_;
  ScratchLayout scratch_{};
};

}  // namespace mcmhd
