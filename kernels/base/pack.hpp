// Packs of neighbouring values: SIMD registers on a CPU, and single numbers on a GPU.
//
// The compilers' vector types take the ordinary operators, so one formula serves every width. GCC's auto-vectoriser
// is no substitute: it spills a pointer for each field of a stencil, and gives up in silence after small edits.
#pragma once

#include <type_traits>
#include <utility>

#include "kernels/base/small.hpp"

#if defined(__AVX512F__) && !defined(__CUDACC__) && !defined(__HIPCC__)
#include <immintrin.h>
#endif

namespace mcmhd {

#if defined(__CUDACC__) || defined(__HIPCC__)
constexpr int register_bytes = 0;
#elif defined(__AVX512F__)
constexpr int register_bytes = 64;
#elif defined(__AVX__)
constexpr int register_bytes = 32;
#else
constexpr int register_bytes = 16;
#endif

template <class Real>
constexpr int native_lanes = larger<int>(register_bytes / sizeof(Real), 1);

template <class T, int N>
struct PackType {
  using Type [[gnu::vector_size(N * sizeof(T))]] = T;
};

template <class T>
struct PackType<T, 1> {
  using Type = T;
};

template <class T, int N>
using Pack = typename PackType<T, N>::Type;

template <class To, class From>
MCMHD_INLINE To with_bits_of(From from) {
  To to;
  __builtin_memcpy(&to, &from, sizeof to);
  return to;
}

/// Hides how a pointer was found. GCC then reaches its neighbours by constant offsets, and not by a spilled pointer
/// each.
template <class T>
MCMHD_INLINE T* opaque(T* pointer) {
#if !MCMHD_DEVICE_CODE
  asm("" : "+r"(pointer));
#endif
  return pointer;
}

/// Hides how an index was found. A GPU's compiler would else keep a pointer for each field of each vector in registers,
/// all through a sweep.
template <class Integer>
MCMHD_INLINE Integer unhoisted(Integer index) {
#if defined(__CUDA_ARCH__)
  if constexpr (sizeof index == 8) {
    asm volatile("" : "+l"(index));
  } else {
    asm volatile("" : "+r"(index));
  }
#elif defined(__HIP_DEVICE_COMPILE__)
  asm volatile("" : "+v"(index));
#endif
  return index;
}

/// Makes NVIDIA's compiler read again what it has read before, in the place of holding it in registers.
MCMHD_INLINE void forget_loads() {
#if defined(__CUDA_ARCH__)
  asm volatile("" ::: "memory");
#endif
}

/// A copy that AMD's compiler must take as each thread's own, and as new. What follows from a shared value, and every
/// test of a known one, would else stay in the few scalar registers.
template <class T>
MCMHD_INLINE decltype(auto) per_thread(const T& value) {
#if defined(__HIP_DEVICE_COMPILE__)
  int words[sizeof value / 4];
  __builtin_memcpy(words, &value, sizeof value);
  MCMHD_UNROLL
  for (int& word : words) word = unhoisted(word);
  T copy;
  __builtin_memcpy(&copy, words, sizeof value);
  return T(copy);
#else
  return value;
#endif
}

template <int From, class Values, std::size_t... Lane>
MCMHD_INLINE Values interleaved(Values a, Values b, std::index_sequence<Lane...> /*lanes*/) {
  return Values{(Lane % 2 == 0 ? a : b)[From + Lane / 2]...};
}

/// The transpose of N packs of N numbers each.
template <class Values, int N>
MCMHD_INLINE Array<Values, N> transposed(Array<Values, N> rows) {
  if constexpr (N > 1) {
    MCMHD_UNROLL
    for (int round = 1; round < N; round *= 2) {
      const Array<Values, N> before = rows;
      MCMHD_UNROLL
      for (int k = 0; k < N; k += 2) {
        rows[k] = interleaved<0>(before[k / 2], before[(k + N) / 2], std::make_index_sequence<N>{});
        rows[k + 1] = interleaved<N / 2>(before[k / 2], before[(k + N) / 2], std::make_index_sequence<N>{});
      }
    }
  }
  return rows;
}

/// Whether any lane differs from +0.
template <class Values>
MCMHD_INLINE bool any_lane_is_set(Values values) {
  if constexpr (std::is_floating_point_v<Values>) {
    return values != 0;
#if defined(__AVX512F__) && !defined(__CUDACC__) && !defined(__HIPCC__)
  } else if constexpr (sizeof values == sizeof(__m512i)) {
    // GCC would take the lanes out one by one.
    const auto bits = with_bits_of<__m512i>(values);
    return _mm512_test_epi64_mask(bits, bits) != 0;
#endif
  } else {
    std::uint64_t bits = 0;
    for (const std::uint64_t word : with_bits_of<Array<std::uint64_t, sizeof values / 8>>(values).entries) bits |= word;
    return bits != 0;
  }
}

/// The pack of the entries at those places.
template <class T, int N>
MCMHD_INLINE Pack<T, N> gathered(const T* entries, const Array<int, N>& places) {
  Pack<T, N> pack;
  MCMHD_UNROLL
  for (int lane = 0; lane < N; ++lane) pack[lane] = entries[places[lane]];
  return pack;
}

/// N neighbouring entries of a pencil or vector, from `first` on.
template <int N>
struct Lanes {
  static constexpr int count = N;
  Index first;

  MCMHD_INLINE Lanes operator+(Index shift) const { return {first + shift}; }
  /// The cells so many further along a pencil.
  MCMHD_INLINE Lanes beside(int side) const { return {first + side}; }

  template <class T>
  MCMHD_INLINE Pack<T, N> load(const T* entries) const {
    if constexpr (N == 1) {
      return entries[first];
    } else {
      Pack<T, N> pack;
      __builtin_memcpy(&pack, entries + first, sizeof pack);
      return pack;
    }
  }

  /// Asks a CPU for entries that will be needed soon. They may lie beyond the array's end.
  template <class T>
  MCMHD_INLINE void prefetch([[maybe_unused]] const T* entries) const {
    if constexpr (N > 1) __builtin_prefetch(entries + first);
  }

  /// Converts the pack to the array's precision.
  template <class T, class Values>
  MCMHD_INLINE void store(T* entries, Values pack) const {
    const Pack<T, N> values = as<T>(pack);
    if constexpr (N == 1) {
      entries[first] = values;
    } else {
      __builtin_memcpy(entries + first, &values, sizeof values);
    }
  }

  template <class T, class Values>
  MCMHD_INLINE static Pack<T, N> as(Values pack) {
    if constexpr (N == 1) {
      return static_cast<T>(pack);
    } else if constexpr (sizeof(Values) < sizeof(Pack<T, N>)) {
      // GCC 12 widens a whole vector by halves, but its lanes in one instruction.
      Pack<T, N> wide;
      MCMHD_UNROLL
      for (int lane = 0; lane < N; ++lane) wide[lane] = pack[lane];
      return wide;
    } else {
#ifndef __CUDACC__
      return __builtin_convertvector(pack, Pack<T, N>);
#endif
    }
  }

  /// The number of each lane's entry.
  template <class T>
  MCMHD_INLINE Pack<T, N> numbers() const {
    Array<T, N> lanes;
    MCMHD_UNROLL
    for (int lane = 0; lane < N; ++lane) lanes[lane] = static_cast<T>(lane);
    return static_cast<T>(static_cast<int>(first)) + Lanes{0}.load(lanes.entries);
  }

  template <class T>
  MCMHD_INLINE static Pack<T, N> all(T value) {
    return value - Pack<T, N>{};
  }
};

/// Calls body(entry) for each of the entries alone.
template <class Entries, class Body>
MCMHD_INLINE void for_each_lane(Entries entries, const Body& body) {
  MCMHD_KEEP_ROLLED
  for (int lane = 0; lane < Entries::count; ++lane) body(Lanes<1>{entries.first + lane});
}

}  // namespace mcmhd
