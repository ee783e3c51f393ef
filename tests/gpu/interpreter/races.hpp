// Finds accesses to one word by two threads, one of them a write, that nothing puts in order.
// Blocks run one after another, and a clock ticks at each start of a block, barrier and fence.
#pragma once

#include "tests/gpu/interpreter/findings.hpp"

namespace mcmhd::ptx {

class RaceDetector {
 public:
  void start_launch() {
    launch_start_ = now_ + 1;
    published_.clear();
  }

  void start_block() {
    block_start_ = last_barrier_ = ++now_;
    last_fence_ = acquired_ = 0;
  }

  u32 block_stamp() const { return block_start_; }
  void barrier() { last_barrier_ = ++now_; }

  // `members` holds the mask that each of the lanes in `mask` has given.
  void warp_barrier(int warp, u32 mask, const Register& members) {
    ++now_;
    for (const int lane : Lanes{mask}) {
      for (const int other : Lanes{u32(members.v[lane] & mask)}) met_[warp * 32 + lane][other] = now_;
    }
  }

  // A fence and then an atomic publish what a block did before the fence, to the blocks that do an atomic later.
  // That is more than the hardware promises, but lets the last block of a launch add up the others' results.
  void fence() { last_fence_ = ++now_; }
  void atomic(bool returns_value) {
    if (last_fence_) published_[block_start_] = last_fence_;
    acquired_ |= returns_value;
  }

  void read(History& h, bool in_shared, const Instruction& instr, u64 address, int thread) {
    const u32 start = in_shared ? block_start_ : launch_start_;
    if (h.write_time >= start && !ordered(h.write_time, h.writer, thread))
      report("race (read after write)", instr, address, thread);
    const int warp = thread / 32;
    if (h.read_time >= start && (h.read_time < block_start_ || h.read_warp == other_blocks)) {
      if (h.read_time < block_start_) h.read_lanes = h.read_time;  // Here it holds the other block's time.
      h.read_warp = other_blocks;
      h.read_time = now_;
      return;
    }
    if (h.read_time < last_barrier_) {
      h.read_warp = warp;
      h.read_lanes = 0;
    } else if (h.read_warp != warp) {
      h.read_warp = several_warps;
    } else if (h.read_time != now_) {
      h.read_lanes = unordered_readers(h, thread);
    }
    h.read_lanes |= 1u << thread % 32;
    h.read_time = now_;
  }

  // A write that changes nothing is harmless in either order, and is only noted.
  void write(History& h, bool in_shared, bool changes, const Instruction& instr, u64 address, int thread) {
    const u32 start = in_shared ? block_start_ : launch_start_;
    const bool after_write = h.write_time >= start && !ordered(h.write_time, h.writer, thread);
    const bool after_read = h.read_time >= start && !reads_ordered(h, thread);
    if (changes && after_write) report("race (write after write)", instr, address, thread);
    if (changes && after_read) report("race (write after read)", instr, address, thread);
    if (!changes && (after_write || after_read)) note("unordered write of the same value", instr, address, thread);
    h.write_time = now_;
    h.writer = thread;
  }

 private:
  static constexpr u16 several_warps = 0xffff, other_blocks = 0xfffe;

  // Kokkos's own reductions count on the lanes of a warp keeping in step, which the program cannot mend.
  static void report(const char* what, const Instruction& instr, u64 address, int thread) {
    if (shared.holds(address) && in_kokkos_reduction(instr))
      note("race within a reduction of Kokkos", instr, address, thread);
    else
      error(what, instr, address, thread);
  }

  bool handed_over(u32 time) const {
    auto block = published_.upper_bound(time);
    return acquired_ && block != published_.begin() && time < (--block)->second;
  }

  // Whether what `other` did at `time` comes before what `thread` does now.
  bool ordered(u32 time, int other, int thread) const {
    if (time < block_start_) return handed_over(time);
    return time < last_barrier_ || other == thread || (other / 32 == thread / 32 && time < met_[thread][other % 32]);
  }

  u32 unordered_readers(const History& h, int thread) const {
    u32 lanes = 0;
    for (const int lane : Lanes{h.read_lanes})
      lanes |= u32(!ordered(h.read_time, h.read_warp * 32 + lane, thread)) << lane;
    return lanes;
  }

  bool reads_ordered(const History& h, int thread) const {
    if (h.read_warp == other_blocks && !handed_over(h.read_lanes)) return false;
    if (h.read_time < block_start_) return handed_over(h.read_time);
    if (h.read_time < last_barrier_ || h.read_warp == other_blocks) return true;
    return h.read_warp != several_warps && !unordered_readers(h, thread);
  }

  u32 now_ = 0, launch_start_ = 0, block_start_ = 0, last_barrier_ = 0, last_fence_ = 0;
  bool acquired_ = false;
  u32 met_[1024][32] = {};   // When a thread last met each lane of its warp
  map<u32, u32> published_;  // From the start of a block to its fence
};

inline RaceDetector races;

}  // namespace mcmhd::ptx
