// Runs a launch: block by block, and within a block each warp up to the next barrier.
#pragma once

#include "tests/gpu/interpreter/warp.hpp"

namespace mcmhd::ptx {

// __syncthreads_or, _and and _count.
inline void reduce_at_barrier(vector<Warp>& warps, const Instruction& instr) {
  int yes = 0, all = 0;
  for (Warp& w : warps) {
    yes += __builtin_popcount(w.live & (true_lanes(w.registers()[instr.in[0]]) ^ (instr.input_negated ? ~0u : 0)));
    all += __builtin_popcount(w.live);
  }
  for (Warp& w : warps)
    broadcast(w.registers()[instr.out[0]],
              instr.variant == Operation::count     ? yes
              : instr.variant == Operation::bit_and ? yes == all
                                                    : yes > 0,
              w.live);
}

inline void run_block(Function& kernel, vector<Warp>& warps, int threads) {
  const int count = length(warps);
  races.start_block();
  shared.poison(dynamic_shared_start, dynamic_shared_bytes);
  for (const auto& [offset, size] : shared.allocations) shared.poison(offset, size);
  for (int w = 0; w < count; ++w) warps[w].start(kernel, w, low_bits(min(32, threads - 32 * w)));
  for (;;) {
    u32 cycle = 0;
    Warp* waiting = nullptr;
    for (int k = 0; k < count; ++k) {
      Warp& warp = warps[reversed ? count - 1 - k : k];
      warp.run();
      cycle = max(cycle, warp.cycle());
      if (warp.barrier) waiting = &warp;
    }
    if (!waiting) {
      work.team_cycles += cycle;
      return;
    }
    const Instruction& barrier = *waiting->barrier;
    current_function = &waiting->function();
    for (int w = 0; w < count; ++w) {
      if (warps[w].barrier != &barrier)
        fatal("divergent barrier (a warp has ended or waits elsewhere)", barrier, 0, 32 * w);
      warps[w].resume_at(cycle + barrier_latency);
    }
    if (barrier.outputs) reduce_at_barrier(warps, barrier);
    races.barrier();
  }
}

inline int max_threads(const Function& f) { return min({1024, f.max_threads, 32 * warps_per_sm(f)}); }
inline int max_dynamic_shared(const Function& f) {
  return f.max_dynamic_shared < 0 ? 49152 - f.static_shared : f.max_dynamic_shared;
}

inline void launch(Function& kernel, dim3 grid, dim3 block, void** arguments, size_t shared_bytes) {
  const int threads = int(block.x * block.y * block.z);
  const u32 blocks = grid.x * grid.y * grid.z;
  if (!threads || threads > max_threads(kernel) || block.z > 64 || shared_bytes > size_t(max_dynamic_shared(kernel)) ||
      !blocks || grid.x >> 31 || max(grid.y, grid.z) > 65535) {
    stop(status_fault, "ERROR invalid launch of " + short_name(kernel) + ": " + to_string(blocks) + " blocks, " +
                           to_string(threads) + " threads (at most " + to_string(max_threads(kernel)) + "), " +
                           to_string(shared_bytes) + " bytes of dynamic shared memory (at most " +
                           to_string(max_dynamic_shared(kernel)) + ")");
  }
  decode(kernel);
  for (const Variable& parameter : kernel.parameters)
    memcpy(global.at(parameter.address), *arguments++, parameter.size);
  memset(shared.state + dynamic_shared_start, Byte::outside, dynamic_shared_bytes);
  current_kernel = &kernel;
  grid_shape = grid;
  block_shape = block;
  dynamic_shared_bytes = shared_bytes;
  work = {};
  races.start_launch();
  vector<Warp> warps((threads + 31) / 32);
  for (u32 b = 0; b < blocks; ++b) {
    current_block = reversed ? blocks - 1 - b : b;
    run_block(kernel, warps, threads);
  }
  if (!errors.empty()) stop_at_errors();
  earlier_instructions += work.instructions;
  account(kernel, threads, int(shared_bytes));
}

}  // namespace mcmhd::ptx
