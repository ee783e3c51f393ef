// Complex numbers whose parts may be packs, which Kokkos::complex does not allow.
#pragma once

#include "kernels/base/pack.hpp"
#include "kernels/fourier/fourier_layout.hpp"

namespace mcmhd {

/// The modes of a group that a thread has at once.
constexpr int mode_lanes = smaller(native_lanes<float>, mode_group);

template <class Real>
struct Complex {
  Real re{}, im{};

  MCMHD_INLINE Complex operator+(const Complex& other) const { return {re + other.re, im + other.im}; }
  MCMHD_INLINE Complex operator-(const Complex& other) const { return {re - other.re, im - other.im}; }
  template <class Other>
  MCMHD_INLINE Complex operator*(const Complex<Other>& other) const {
    return {re * other.re - im * other.im, re * other.im + im * other.re};
  }
  MCMHD_INLINE Complex operator*(float factor) const { return {factor * re, factor * im}; }

  MCMHD_INLINE Complex conjugate() const { return {re, -im}; }
  MCMHD_INLINE Complex times_i() const { return {-im, re}; }
  MCMHD_INLINE Complex inverse() const {
    const Real over_square = 1 / (re * re + im * im);
    return {re * over_square, -im * over_square};
  }
};

using ComplexPack = Complex<Pack<float, mode_lanes>>;

/// Complex numbers of neighbouring modes or lines, one after the other.
template <class Float>
struct ComplexPacks {
  Float* first;
  int pitch = group_floats, to_imaginary = mode_group;

  MCMHD_INLINE ComplexPack operator[](Index k) const {
    const Lanes<mode_lanes> at{k * pitch};
    return {at.load(first), at.load(first + to_imaginary)};
  }
  MCMHD_INLINE void set(Index k, const ComplexPack& value) const {
    const Lanes<mode_lanes> at{k * pitch};
    at.store(first, value.re);
    at.store(first + to_imaginary, value.im);
  }
  MCMHD_INLINE ComplexPacks from(Index k) const { return {first + k * pitch, pitch, to_imaginary}; }
};

}  // namespace mcmhd
