// Small values and helpers that work alike on the host and on a device.
#pragma once

#include <cstdint>

#include "kernels/base/attributes.hpp"

namespace mcmhd {

/// Offsets and counts of cells: they pass 2^31 on a large GPU.
using Index = std::int64_t;

template <class T, int N>
struct Array {
  T entries[N];
  MCMHD_INLINE constexpr T& operator[](int i) { return entries[i]; }
  MCMHD_INLINE constexpr const T& operator[](int i) const { return entries[i]; }
};

/// A number that a generic lambda gets as a constant.
template <int N>
struct FixedInt {
  static constexpr int value = N;
  MCMHD_INLINE constexpr operator int() const { return N; }
};

/// The integers from `begin` up to, and without, `end`.
struct Range {
  int begin = 0, end = 0;
  MCMHD_INLINE constexpr int size() const { return end - begin; }
  MCMHD_INLINE constexpr bool contains(int i) const { return begin <= i && i < end; }
};

template <class T>
MCMHD_INLINE constexpr T smaller(T a, T b) {
  return b < a ? b : a;
}

template <class T>
MCMHD_INLINE constexpr T larger(T a, T b) {
  return a < b ? b : a;
}

template <class T>
MCMHD_INLINE constexpr T clamped(T value, T low, T high) {
  return smaller(larger(value, low), high);
}

template <class T>
MCMHD_INLINE constexpr T square(T value) {
  return value * value;
}

template <class T>
MCMHD_INLINE constexpr T divide_up(T value, T divisor) {
  return (value + divisor - 1) / divisor;
}

template <class T>
MCMHD_INLINE constexpr T round_up(T value, T multiple) {
  return divide_up(value, multiple) * multiple;
}

constexpr double machine_epsilon = 0x1p-52;

/// False for NaN and for both infinities.
MCMHD_INLINE bool is_finite(double value) {
  constexpr double largest = 1.7976931348623157e308;
  return value >= -largest && value <= largest;
}

}  // namespace mcmhd
