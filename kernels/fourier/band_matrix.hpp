// The LU factors of some modes' banded matrices.
//
// There is no pivoting, which would make each mode take its own way. The matrix is the identity plus terms that keep
// or lose energy, so no pivot vanishes.
#pragma once

#include "kernels/fourier/complex.hpp"

namespace mcmhd {

/// The matrix has a block for each pair of slices within `reach` of each other.
class BandMatrix {
 public:
  MCMHD_INLINE BandMatrix(const FourierLayout& layout, int reach, float* factors, int mode)
      : size_(layout.unknowns()),
        block_(layout.fields),
        half_(layout.half_band(reach)),
        lower_{factors + Index{2} * (mode / mode_group) * size_ * half_ * group_floats + mode % mode_group},
        upper_(lower_.from(Index{size_} * half_)) {}

  /// Factors the matrix whose entries are entry(r, c). U's diagonal is stored as its inverse.
  template <class Entry>
  MCMHD_INLINE void factor(const Entry& entry) const {
    MCMHD_KEEP_ROLLED
    for (int r = 0; r < size_; ++r) {
      const Range columns = band_of(r);
      MCMHD_KEEP_ROLLED
      for (int c = columns.begin; c < columns.end; ++c) {
        const int k = larger(columns.begin, band_of(c).begin);
        const ComplexPack value = entry(r, c) - dot(L(r, k), U(k, c), half_ - 1, smaller(r, c) - k);
        if (c < r) {
          L(r, c).set(0, value * U(c, c)[0]);
        } else {
          U(r, c).set(0, c == r ? value.inverse() : value);
        }
      }
    }
  }

  MCMHD_INLINE void solve(ComplexPacks<float> x) const {
    MCMHD_KEEP_ROLLED
    for (int r = 0; r < size_; ++r) {
      const int first = band_of(r).begin;
      x.set(r, x[r] - dot(L(r, first), x.from(first), 1, r - first));
    }
    MCMHD_KEEP_ROLLED
    for (int r = size_ - 1; r >= 0; --r) {
      // The sum runs from the far end, so that the newest unknown is needed last.
      const int last = band_of(r).end - 1;
      x.set(r, (x[r] - dot<-1>(U(r, last), x.from(last), -1, last - r)) * U(r, r)[0]);
    }
  }

 private:
  using Packs = ComplexPacks<float>;

  /// The factors outgrow a CPU's cache, so it asks for them so many entries early.
  static constexpr int ahead = 48;

  MCMHD_INLINE Range band_of(int r) const {
    const int start = r - r % block_;
    return {larger(start + block_ - half_, 0), smaller(start + half_, size_)};
  }

  MCMHD_INLINE Packs L(int r, int c) const { return lower_.from(Index{r} * half_ + (c - r + half_ - 1)); }
  MCMHD_INLINE Packs U(int r, int c) const { return upper_.from(Index{r} * half_ + (c - r)); }

  /// The dot product of complex packs. Four sums keep the additions from waiting for each other.
  template <int Direction = 1>
  MCMHD_INLINE static ComplexPack dot(Packs a, Packs b, Index b_stride, int count) {
    ComplexPack by_real, by_imaginary;
    for (Index k = 0; k < count; ++k) {
      Lanes<mode_lanes>{Direction * (k + ahead) * group_floats}.prefetch(a.first);
      const ComplexPack one = a[Direction * k], other = b[k * b_stride];
      by_real = by_real + ComplexPack{one.re * other.re, one.re * other.im};
      by_imaginary = by_imaginary + ComplexPack{one.im * other.re, one.im * other.im};
    }
    return by_real + by_imaginary.times_i();
  }

  int size_, block_, half_;
  Packs lower_, upper_;
};

}  // namespace mcmhd
