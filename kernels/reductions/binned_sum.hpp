// Sums whose bits do not depend on the order of their terms. Free of Kokkos, for host-only code.
//
// The exponents are cut into fixed bins of 36 bits, and a number into one digit for each bin. An entry keeps the
// integer sums of the digits in the few bins from the highest that any of its terms has reached. Integers add in any
// order, and a bin that a larger term pushes out of the window is dropped whole, whenever that term comes. Terms within
// 2^19 of the largest are summed exactly, and so are their squares: a variance then needs no shift, however large the
// mean.
#pragma once

#include <cmath>

#include "kernels/base/small.hpp"

namespace mcmhd {

struct BinnedSum {
  using Word = std::int64_t;

  static constexpr int bin_bits = 36, sum_bins = 3, square_bins = 5;
  /// The digits of so many terms fit a word.
  static constexpr Index most_terms = Index{1} << (62 - bin_bits + 1);
  /// An entry is its top bin, the digits of the sum, and perhaps those of the sum of squares. Zeros are an empty sum.
  static constexpr int top = 0, sum = 1, squares = sum + sum_bins;
  MCMHD_INLINE static constexpr int words(bool with_squares) { return with_squares ? squares + square_bins : squares; }

  /// The top of an entry that has met a term that is not finite, or next to overflow.
  static constexpr int not_finite = 56;

  /// Terms times two to the minus this are below 1/2.
  MCMHD_INLINE static int exponent(Word top_bin) { return bin_bits * (static_cast<int>(top_bin) - 27); }

  MCMHD_INLINE static Word top_for(double size) {
    if (size == 0 || !is_finite(size)) return size == 0 ? 0 : +not_finite;
    int binary = 0;
    std::frexp(size, &binary);
    return clamped((binary - exponent(0) + bin_bits) / bin_bits, 0, +not_finite);
  }

  /// Moves the window up to that top, if it is not there yet.
  MCMHD_INLINE static void raise(Word* entry, bool with_squares, Word new_top) {
    if (new_top <= entry[top]) return;
    const auto shift = [](Word* digits, int bins, Word by) {
      for (int k = bins - 1; k >= 0; --k) digits[k] = k >= by ? digits[k - by] : 0;
    };
    shift(entry + sum, sum_bins, new_top - entry[top]);
    if (with_squares) shift(entry + squares, square_bins, 2 * (new_top - entry[top]));
    entry[top] = new_top;
  }

  /// Adds the sum `other` to the entry, and leaves `other` changed too.
  MCMHD_INLINE static void merge(Word* entry, Word* other, bool with_squares) {
    raise(entry, with_squares, other[top]);
    raise(other, with_squares, entry[top]);
    for (int k = sum; k < words(with_squares); ++k) entry[k] += other[k];
  }

  /// The unit of the bin with that number, counted from 0 at the top of the window.
  MCMHD_INLINE static constexpr double unit(int bin) {
    double value = 1;
    for (int k = 0; k <= bin; ++k) value /= Word{1} << bin_bits;
    return value;
  }

  /// Hands add(bin, part) the parts of a scaled number, which has none above the bin `First`.
  template <int First, int Bins, class Add>
  MCMHD_INLINE static void split(double value, const Add& add) {
    if constexpr (First < Bins) {
      // The sum's last bit is the bin's unit.
      constexpr double rounder = 0x1.8p52 * unit(First);
      const double part = (value + rounder) - rounder;
      add(First, part);
      split<First + 1, Bins>(value - part, add);
    }
  }

  /// Splits an exact product below 1/2 in the same way.
  template <int Bins, class Add>
  MCMHD_INLINE static void split_product(double a, double b, const Add& add) {
    // Written as a product, the rounded value could be fused into the split, and its error would count twice.
    const double rounded = std::fma(a, b, 0.0);
    split<0, Bins>(rounded, add);
    split<1, Bins>(std::fma(a, b, -rounded), add);
  }
};

}  // namespace mcmhd
