// A thread's accesses to memory: their checks, and what they cost.
#pragma once

#include "tests/gpu/interpreter/races.hpp"
#include "tests/gpu/interpreter/timing.hpp"

namespace mcmhd::ptx {

inline int access_latency;  // The longest among the lanes of the present instruction

// Whether an address is in constant memory. Kokkos reads a large functor from there through generic pointers.
inline bool is_constant(u64 address) {
  static u64 known_page = 0;
  static bool answer = false;
  if (address / page != known_page) {
    known_page = address / page;
    answer = within(constant, known_page * page, 1);
  }
  return answer;
}

// A block pays once for each 32-byte sector that it reads, and once for each that it writes.
inline void count_traffic(u64 offset, bool writes) {
  u32* stamps = sector_stamps + offset / 32 * 2;
  access_latency = max(access_latency, l1_latency);
  if (stamps[writes] == races.block_stamp()) return;
  stamps[writes] = races.block_stamp();
  work.bytes += 32;
  if (!writes) access_latency = max(access_latency, stamps[1] == races.block_stamp() ? l2_latency : dram_latency);
}

// Where the n bytes at `address` are kept. `value` is what will be written there, or null for a read.
inline u8* locate(u64 address, int n, const u8* value, const Instruction& instr, int thread) {
  if (address & (n - 1)) fatal("misaligned access", instr, address, thread);
  const bool in_shared = shared.holds(address);
  if (in_shared || global.holds(address)) {
    const Space& space = in_shared ? shared : global;
    const u64 offset = address - space.base;
    u8 *bytes = space.bytes + offset, *state = space.state + offset;
    if (state[0] < Byte::unset || state[n - 1] < Byte::unset)
      fatal(value ? "out-of-bounds write" : "out-of-bounds read", instr, address, thread);
    if (instr.constant) return bytes;
    if (timed) {
      if (in_shared)
        access_latency = max(access_latency, shared_latency);
      else if (is_constant(address))
        access_latency = max(access_latency, l1_latency);
      else
        count_traffic(offset, value);
    }
    const bool unset = state[0] == Byte::unset || state[n - 1] == Byte::unset;
    if (unset && !value)
      uninitialised(in_shared ? "uninitialised shared read" : "uninitialised global read", instr, address, thread);
    if (unset && value) memset(state, Byte::set, n);
    for (int k = 0; k + 4 <= n && instr.kind != Kind::atomic; k += 4) {
      History& history = space.history[(offset + k) / 4];
      if (value)
        races.write(history, in_shared, unset || memcmp(value, bytes, n) != 0, instr, address, thread);
      else
        races.read(history, in_shared, instr, address, thread);
    }
    return bytes;
  }
  if (local.holds(address)) {
    const u8* state = local.state + (address - local.base);
    if (!state[0] || !state[n - 1]) fatal("out-of-bounds access to local memory", instr, address, thread);
    if (!instr.constant) access_latency = max(access_latency, l1_latency);
    return local_at(thread, address);
  }
  if (!within(pinned, address, n)) fatal("out-of-bounds access (a host or wild address)", instr, address, thread);
  access_latency = max(access_latency, dram_latency);
  return pointer_to<u8>(address);
}

// The cycles for which an access keeps the memory unit busy: bank conflicts in shared memory, lines of 128 bytes in
// global memory.
inline int memory_cycles(const u64* addresses, u32 mask, int n) {
  const u64 first = addresses[first_lane(mask)];
  if (local.holds(first)) return (n + 3) / 4;
  int cycles = 0;
  if (shared.holds(first)) {
    u32 last_word[32] = {};
    int words[32] = {};
    for (const int lane : Lanes{mask}) {
      const u32 word = addresses[lane] / 4, bank = word % 32;
      if (last_word[bank] == word) continue;
      last_word[bank] = word;
      cycles = max(cycles, ++words[bank]);
    }
  } else {
    u64 last_line = 0;
    for (const int lane : Lanes{mask}) {
      cycles += addresses[lane] / 128 != last_line;
      last_line = addresses[lane] / 128;
    }
  }
  return cycles;
}

inline u64 load(const u8* p, int type) {
  u64 value = 0;
  const int n = size_of(type);
  n == 8 ? memcpy(&value, p, 8) : n == 4 ? memcpy(&value, p, 4) : memcpy(&value, p, n);
  return extend(value, type);
}

}  // namespace mcmhd::ptx
