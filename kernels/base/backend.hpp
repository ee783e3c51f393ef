// All that depends on the back end or on the version of Kokkos.
#pragma once

#include <sys/mman.h>

#include <Kokkos_Core.hpp>
#include <chrono>
#include <cmath>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "kernels/base/hardware.hpp"
#include "kernels/base/small.hpp"

#if defined(__SSE__) && !MCMHD_DEVICE_CODE
#include <xmmintrin.h>
#endif

namespace mcmhd {

using Space = Kokkos::DefaultExecutionSpace;
/// The launch bounds leave each thread as many registers as lets `ResidentThreads` fit one multiprocessor. Without a
/// bound, CUDA's assembler spills to fit more threads, and HIP's to fit a team of 1,024.
#ifdef KOKKOS_ENABLE_CUDA
template <int ResidentThreads>
using Bounds = Kokkos::LaunchBounds<ResidentThreads, 1>;
#else
// If the bounds asked for several teams, Kokkos would refuse to launch one whose scratch leaves room for no second.
template <int ResidentThreads>
using Bounds = Kokkos::LaunchBounds<largest_team, 1>;
#endif
/// Without this hint, a functor of 512 bytes goes through CUDA's constant memory, and waits for the launch before it.
using AsArgument = Kokkos::Experimental::WorkItemProperty::HintLightWeight_t;
template <int ResidentThreads = largest_team>
using TeamPolicy = Kokkos::TeamPolicy<Space, Kokkos::Schedule<Kokkos::Dynamic>, Bounds<ResidentThreads>, AsArgument>;
using Team = TeamPolicy<>::member_type;
using RangePolicy = Kokkos::RangePolicy<Space, Kokkos::IndexType<Index>, Bounds<largest_team>, AsArgument>;

constexpr bool on_cpu = Kokkos::SpaceAccessibility<Space, Kokkos::HostSpace>::accessible;
constexpr Hardware this_hardware = on_cpu ? Hardware::cpu : Hardware::gpu;

/// The shared memory that the teams on one multiprocessor have between them: an A100's, or that of any of AMD's GPUs.
#ifdef KOKKOS_ENABLE_CUDA
constexpr int unit_shared_bytes = 160 * 1024;
#else
constexpr int unit_shared_bytes = 64 * 1024;
#endif

/// The scratch is shared memory on a GPU. On a CPU both levels are ordinary memory, and level 0 is capped at a small
/// size.
constexpr int scratch_level = on_cpu ? 1 : 0;

/// Tells a GPU's compiler that the pointer is into shared memory. It then uses the short addresses, and knows that no
/// other pointer is an alias.
MCMHD_INLINE void assume_shared([[maybe_unused]] const void* scratch) {
#if defined(__CUDA_ARCH__)
  __builtin_assume(__isShared(scratch));
#elif defined(__HIP_DEVICE_COMPILE__)
  __builtin_assume(__builtin_amdgcn_is_shared(scratch));
#endif
}

template <class Data>
using DeviceArray = Kokkos::View<Data, Kokkos::LayoutRight, Space>;

/// Large pages spare a CPU most of its page faults and address translations. It is only advice, and may be ignored.
inline void ask_for_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  if (on_cpu && std::align(huge_page, huge_page, start, bytes) != nullptr) madvise(start, bytes, MADV_HUGEPAGE);
#endif
}

template <class Data, class... Extents>
DeviceArray<Data> uninitialised(const std::string& label, Extents... extents) {
  DeviceArray<Data> array(Kokkos::view_alloc(Kokkos::WithoutInitializing, label), extents...);
  ask_for_huge_pages(array.data(), array.span() * sizeof(*array.data()));
  return array;
}

template <class T>
using HostSpan = Kokkos::View<T*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;
template <class T>
using DeviceSpan = Kokkos::View<T*, Space::memory_space, Kokkos::MemoryUnmanaged>;

/// An array whose every byte is zero, so that the padding in a struct is defined too.
template <class T>
DeviceArray<T*> zeroed(const std::string& label, std::size_t count) {
  static_assert(sizeof(T) % sizeof(Index) == 0);
  auto array = uninitialised<T*>(label, count);
  Kokkos::deep_copy(DeviceSpan<Index>(reinterpret_cast<Index*>(array.data()), count * sizeof(T) / sizeof(Index)), 0);
  return array;
}

template <class T>
void upload(T* device, const T* host, Index count) {
  Kokkos::deep_copy(DeviceSpan<T>(device, count), HostSpan<const T>(host, count));
}

template <class T>
void upload(T* device, const std::vector<T>& host) {
  upload(device, host.data(), static_cast<Index>(host.size()));
}

template <class T>
DeviceArray<T*> uploaded(const std::string& label, const std::vector<T>& host) {
  auto device = uninitialised<T*>(label, host.size());
  upload(device.data(), host);
  return device;
}

template <class T>
std::vector<T> downloaded(const T* device, Index count) {
  std::vector<T> host(count);
  Kokkos::deep_copy(HostSpan<T>(host.data(), count), DeviceSpan<const T>(device, count));
  return host;
}

/// A clock that kernels can read. Its rate is unknown, so only ratios of its intervals have a meaning.
MCMHD_INLINE Index ticks() {
#if MCMHD_DEVICE_CODE
  return clock64();
#else
  return std::chrono::steady_clock::now().time_since_epoch().count();
#endif
}

/// While a FlushSubnormals lives, its thread treats subnormal numbers as zero. The tails of single-precision updates
/// are full of them, and many x86 cores take a hundred cycles over each.
class FlushSubnormals {
#if defined(__SSE__) && !MCMHD_DEVICE_CODE
 public:
  MCMHD_INLINE FlushSubnormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | flush_inputs_and_results); }
  MCMHD_INLINE ~FlushSubnormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned flush_inputs_and_results = 0x8040;
  unsigned saved_;
#endif
};

}  // namespace mcmhd
