// A power function that works on packs without -ffast-math, which would remove the solver's checks for NaN.
#pragma once

#include <cmath>
#include <cstdint>

#include "kernels/base/pack.hpp"

namespace mcmhd {

template <class Real>
using BitsOf = Pack<std::uint64_t, sizeof(Real) / sizeof(std::uint64_t)>;

/// A polynomial by Estrin's scheme. Its chain of dependent operations, which sets the speed here, is a third of
/// Horner's.
template <int N, class Real, class Coefficient = double>
MCMHD_INLINE Real polynomial(Real x, const Array<Coefficient, N>& coefficients) {
  Array<Real, (N + 1) / 2> pairs;
  MCMHD_UNROLL
  for (int k = 0; k < N / 2; ++k) pairs[k] = coefficients[2 * k] + x * coefficients[2 * k + 1];
  if constexpr (N % 2 == 1) pairs[N / 2] = coefficients[N - 1] - Real{};
  if constexpr (N == 2) {
    return pairs[0];
  } else {
    return polynomial(x * x, pairs);
  }
}

/// base^exponent for a positive, normal base, with a relative error below 4e-16 (1 + |exponent log2(base)|).
template <class Real>
MCMHD_INLINE Real power(Real base, double exponent) {
  using Bits = BitsOf<Real>;
  constexpr double ln2 = 0.6931471805599453, two_52 = 4503599627370496.0;
  constexpr std::uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;

  // base = 2^octave m, with m between sqrt(1/2) and sqrt(2). AVX2 cannot convert 64-bit integers, hence the bits.
  const auto bits = with_bits_of<Bits>(base);
  const Bits biased = (bits + (one - root_half)) >> 52;
  const Real octave = with_bits_of<Real>(biased | with_bits_of<std::uint64_t>(two_52)) - (two_52 + 1023);
  const auto m = with_bits_of<Real>(bits - (biased << 52) + one);

  // log m = 2 atanh(s)
  const Real s = (m - 1) / (m + 1);
  const Real series =
      polynomial<10>(s * s, {{1, 1. / 3, 1. / 5, 1. / 7, 1. / 9, 1. / 11, 1. / 13, 1. / 15, 1. / 17, 1. / 19}});
  const Real log2_result = clamped(exponent * (octave + 2 / ln2 * s * series), Real{} - 1022, Real{} + 1023);

  // Adding 1.5 2^52 leaves the nearest integer in the low bits.
  const Real shifted = log2_result + 1.5 * two_52;
  const Real rest = (log2_result - (shifted - 1.5 * two_52)) * ln2;
  const Real exp_rest =
      polynomial<14>(rest, {{1, 1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880,
                             1. / 3628800, 1. / 39916800, 1. / 479001600, 1. / 6227020800}});
  return exp_rest * with_bits_of<Real>((with_bits_of<Bits>(shifted) << 52) + one);
}

template <class Real>
MCMHD_INLINE Real square_root(Real value) {
  auto lanes = with_bits_of<Array<double, sizeof(Real) / sizeof(std::uint64_t)>>(value);
  MCMHD_UNROLL
  for (double& lane : lanes.entries) lane = std::sqrt(lane);
  return with_bits_of<Real>(lanes);
}

/// base^(-1/3) for a positive, normal base, to round-off, at less than half the cost of power().
template <class Real>
MCMHD_INLINE Real inverse_cube_root(Real base) {
  // A number's bits are nearly its logarithm, so a third of them gives the root within 4%. SIMD cannot divide integers.
  auto third = with_bits_of<BitsOf<Real>>(base) >> 2;
  MCMHD_UNROLL
  for (int shift = 2; shift <= 8; shift *= 2) third += third >> shift;
  auto root = with_bits_of<Real>(std::uint64_t{0x553edbaa00000000} - third);

  // The series of (1 - defect)^(-1/3) raises the error to its fourth power.
  MCMHD_UNROLL
  for (int pass = 0; pass < 2; ++pass) {
    const Real defect = 1 - (base * root) * (root * root);
    root += (root * defect) * (1. / 3 + defect * (2. / 9 + defect * (14. / 81)));
  }
  return root;
}

}  // namespace mcmhd
