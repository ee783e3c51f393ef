// The address spaces of the device. Device pointers lie in a range that the host cannot touch; the bytes are elsewhere.
#pragma once

#include <execinfo.h>
#include <signal.h>
#include <sys/mman.h>

#include "tests/gpu/interpreter/program.hpp"

namespace mcmhd::ptx {

// Kokkos puts a header with a label before the data of a View. Copies may touch it, but kernels may not.
struct Byte {
  enum : u8 { outside, header, unset, set };
};
constexpr int header_bytes = 128;

// The last write of a 4-byte word, and the reads since. See races.hpp.
struct History {
  u32 write_time, read_time, read_lanes;
  u16 writer, read_warp;
};

template <class T>
T* reserve(u64 count, int protection = PROT_READ | PROT_WRITE) {
  void* p = mmap(nullptr, count * sizeof(T), protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (p == MAP_FAILED) unsupported("machine: too little virtual address space");
  return static_cast<T*>(p);
}

struct Space {
  u64 base = 0, size = 0, top = 0;
  u8 *bytes = nullptr, *state = nullptr;
  History* history = nullptr;
  map<u64, u64> allocations;  // Offset and size

  void open(u64 at, u64 length, u64 first) {
    base = at;
    size = length;
    top = first;
    bytes = reserve<u8>(size);
    state = reserve<u8>(size);
    history = reserve<History>(size / 4);
  }
  bool holds(u64 address) const { return address - base < size; }
  u8* at(u64 address) const { return bytes + (address - base); }

  // Unset bytes read as NaN or -1.
  void poison(u64 offset, u64 n) { memset(bytes + offset, 0xff, n), memset(state + offset, Byte::unset, n); }

  // A gap follows each allocation, and no address is used twice.
  u64 allocate(u64 n, u64 gap) {
    const u64 offset = top;
    top += round_up(n, gap) + gap;
    if (top > size) unsupported("amount of memory");
    poison(offset, n);
    allocations[offset] = n;
    return base + offset;
  }
};

constexpr u64 page = 4096, max_shared = 166912, dynamic_shared_start = page;
constexpr u64 local_stride = (1 << 20) + 64;

inline Space global, shared, local;  // `local` is the layout, which all threads share.
inline u8* local_bytes;
inline u32* sector_stamps;      // For each 32 bytes, the last blocks that read and wrote them
inline map<u64, u64> pinned;    // Host memory that kernels may use
inline map<u64, u64> constant;  // The parts of `global` that are constant memory

inline u8* local_at(int thread, u64 address) { return local_bytes + thread * local_stride + (address - local.base); }

inline bool within(const map<u64, u64>& ranges, u64 address, u64 n) {
  auto range = ranges.upper_bound(address);
  return range != ranges.begin() && (--range, address + n <= range->first + range->second);
}

inline u64 allocate_zeroed(u64 n) {
  const u64 address = global.allocate(n, page);
  memset(global.at(address), 0, n);
  memset(global.state + (address - global.base), Byte::set, n);
  return address;
}

// A View's header holds a host pointer and a label. Empty if these bytes look otherwise.
inline string view_label(const void* header) {
  u64 pointer;
  memcpy(&pointer, header, 8);
  const char* text = static_cast<const char*>(header) + 8;
  const string label(text, strnlen(text, header_bytes - 8));
  const bool printable = std::all_of(label.begin(), label.end(), [](u8 c) { return isprint(c); });
  return printable && pointer >= page && pointer % 8 == 0 && pointer >> 47 == 0 ? label : "";
}

// An address in words.
inline string describe(u64 address) {
  if (shared.holds(address)) {
    const u64 offset = address - shared.base;
    if (offset < 2 * page + max_shared) return "dynamic shared byte " + to_string(s64(offset - dynamic_shared_start));
    return "static shared byte " + to_string(offset - (--shared.allocations.upper_bound(offset + 512))->first);
  }
  auto allocation = global.allocations.upper_bound(address - global.base);
  if (!global.holds(address) || allocation == global.allocations.begin()) return "";
  const auto [start, size] = *--allocation;
  const s64 header = global.state[start] == Byte::header ? header_bytes : 0;
  return "byte " + to_string(s64(address - global.base - start) - header) + " of " + to_string(size - header) +
         (header ? " in " + view_label(global.bytes + start) : "");
}

inline void on_segmentation_fault(int number, siginfo_t* info, void*) {
  const u64 address = reinterpret_cast<u64>(info->si_addr);
  void* frames[40];
  backtrace_symbols_fd(frames, backtrace(frames, 40), 2);
  if (global.holds(address)) stop(status_fault, "ERROR host access to device memory, " + describe(address));
  signal(number, SIG_DFL);
  raise(number);
}

inline void open_memory() {
  if (global.size) return;
  constexpr u64 arena = 64ull << 30;
  global.open(reinterpret_cast<u64>(reserve<u8>(arena, PROT_NONE)), arena, page);
  shared.open(0x61ull << 56, 64 << 20, 3 * page + max_shared);
  local.open(0x62ull << 56, 1 << 20, 64);
  local_bytes = reserve<u8>(1024 * local_stride);
  sector_stamps = reserve<u32>(arena / 16);
  struct sigaction action {};
  action.sa_sigaction = on_segmentation_fault;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGSEGV, &action, nullptr);
}

}  // namespace mcmhd::ptx
