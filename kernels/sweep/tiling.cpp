#include "kernels/sweep/tiling.hpp"

#include "kernels/base/lane_sums.hpp"

namespace mcmhd {
namespace {

/// On a GPU, longer tiles would save little more of the halo, and leave a large mesh too few teams.
constexpr int most_gpu_layers = 48, largest_chunk = 16;

ScratchLayout scratch_for(const Grid& grid, Hardware hardware, TileShape tile, int real_bytes) {
  return with_equations(
      grid, [&](auto equations) { return ScratchLayout::of<decltype(equations)>(grid, hardware, tile, real_bytes); });
}

int bytes_for_sums(const Grid& grid, int real_bytes, int threads) {
  return sums_scratch_bytes(sweep_sums(grid.layout, real_bytes), real_bytes, threads);
}

}  // namespace

Tiling::Tiling(const Grid& grid, Hardware hardware, int real_bytes)
    : may_span_(!grid.closed(0) && !has_rings_in_memory(hardware, grid.order)), one_layer_(grid.dim == 1) {
  if (hardware == Hardware::cpu) {
    cut_for_cpu(grid, real_bytes);
  } else if (has_rings_in_memory(hardware, grid.order)) {
    cut_for_gpu_memory(grid, real_bytes);
  } else {
    cut_for_shared_memory(grid, real_bytes);
  }
}

Tiling::Cut Tiling::cut(int cells, int largest, int multiple) {
  const int size = smaller(round_up(divide_up(cells, divide_up(cells, largest)), multiple), cells);
  return {cells, size, divide_up(cells, size)};
}

void Tiling::cut_for_cpu(const Grid& grid, int real_bytes) {
  x_ = cut(grid.width, pencil_pitch(Hardware::cpu, grid.layer_axis() + 1) - 2 * cpu_margin, 16);
  lines_ = cut(grid.lines, 32);
  // Every cut costs a halo, so a small mesh has none. A larger one has an even number of tiles, for threads to share.
  layers_ = cut(grid.layers, grid.layers <= 100 ? 100 : divide_up(grid.layers, 2 * divide_up(grid.layers, 160)));
  scratch_ = scratch_for(grid, Hardware::cpu, shape(), real_bytes);
  team_scratch_bytes_ = scratch_.bytes;
}

/// A thread has one x of one layer of the chunk, halo included, and in 3D every few lines.
void Tiling::cut_for_gpu_memory(const Grid& grid, int real_bytes) {
  const int margins = 2 * sweep_reach(grid, grid.order, real_bytes);
  x_ = cut(grid.width, pencil_pitch(Hardware::gpu, grid.dim) - margins);
  lines_ = cut(grid.lines, 32);
  layers_ = cut(grid.layers, most_gpu_layers);
  const int columns = x_.size + margins, pencils = largest_team / columns;
  chunk_ = grid.dim == 2 ? smaller(pencils, largest_chunk) : 1;
  threads_ = round_up((grid.dim == 3 ? pencils : chunk_) * columns, wavefront);
  scratch_ = scratch_for(grid, Hardware::gpu, shape(), real_bytes);
  team_scratch_bytes_ = team_constant_bytes + bytes_for_sums(grid, real_bytes, threads_);
  memory_bytes_ = Index{count()} * scratch_.bytes;
}

/// A thread has one cell of one layer of the chunk, halo included. Of the cuts that fit, this takes the one with the
/// least traffic and waiting.
void Tiling::cut_for_shared_memory(const Grid& grid, int real_bytes) {
  constexpr int sector = 8;  // The floats that memory delivers at once
  // A step from one chunk to the next takes about as long as a unit's share of the bandwidth needs for so many cells.
  constexpr double cells_per_step = 150;
  const int reach = sweep_reach(grid, grid.order, real_bytes), extra_lines = grid.dim == 3 ? 2 * reach : 0;
  // A residual's tile that spans the mesh leaves no ghosts in the linearisation, so a product's must span it too.
  const bool must_span = real_bytes == 4 && Tiling(grid, Hardware::gpu, 8).shape().spans_mesh;
  layers_ = cut(grid.layers, most_gpu_layers);

  Tiling trial = *this;
  double least = HUGE_VAL;
  for (int width = must_span ? grid.width : sector; width <= largest_team; width += must_span ? largest_team : sector) {
    trial.x_ = cut(grid.width, width, sector);
    const bool spans = trial.shape().spans_mesh;
    for (int lines = 1; lines <= smaller(grid.lines, largest_team / sector); ++lines) {
      trial.lines_ = cut(grid.lines, lines);
      const int pencils = trial.lines_.size + extra_lines,
                columns = (trial.x_.size + (spans ? 0 : 2 * reach)) * pencils;
      for (trial.chunk_ = 1; trial.chunk_ <= smaller(largest_team / columns, one_layer_ ? 1 : largest_chunk);
           ++trial.chunk_) {
        trial.threads_ = round_up(trial.chunk_ * columns, wavefront);
        trial.scratch_ = scratch_for(grid, Hardware::gpu, trial.shape(), real_bytes);
        trial.team_scratch_bytes_ = larger(trial.scratch_.bytes, bytes_for_sums(grid, real_bytes, trial.threads_));
        const int bytes = trial.team_scratch_bytes_ + reserved_shared_bytes(trial.threads_);
        if (bytes > team_shared_bytes) break;
        const int teams =
            smaller(unit_shared_bytes / bytes, resident_threads(grid.layout, real_bytes, grid.order) / trial.threads_);
        const int layers = one_layer_ ? 1 : layers_.size + 2 * reach;
        const double traffic = 1.0 * (trial.x_.size + (spans ? 0 : 2 * sector)) * pencils * layers;
        const double cost = 1.0 * trial.x_.count * trial.lines_.count *
                            (traffic + cells_per_step * divide_up(layers, trial.chunk_) / teams);
        if (cost >= least) continue;
        least = cost;
        *this = trial;
      }
    }
  }
}

}  // namespace mcmhd
