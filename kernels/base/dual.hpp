// Dual numbers. The scheme's formulas, evaluated on them, give the exact action of its Jacobian, and the compiler
// drops the values that no derivative needs.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

/// A value with its derivative along one direction. `Real` is a float, or a pack of them.
template <class Real>
struct Dual {
  Real value, derivative;

  friend MCMHD_INLINE Dual operator+(Dual a, Dual b) { return {a.value + b.value, a.derivative + b.derivative}; }
  friend MCMHD_INLINE Dual operator-(Dual a, Dual b) { return {a.value - b.value, a.derivative - b.derivative}; }
  template <class Plain>
  friend MCMHD_INLINE Dual operator+(Dual a, Plain b) {
    return {a.value + b, a.derivative};
  }
  template <class Plain>
  friend MCMHD_INLINE Dual operator-(Dual a, Plain b) {
    return {a.value - b, a.derivative};
  }
  template <class Plain>
  friend MCMHD_INLINE Dual operator*(Plain a, Dual b) {
    return {a * b.value, a * b.derivative};
  }
  friend MCMHD_INLINE Dual operator*(Dual a, Dual b) {
    return {a.value * b.value, a.value * b.derivative + a.derivative * b.value};
  }
};

/// max(w, 0)
template <class Real>
MCMHD_INLINE Real positive_part(Real w) {
  return w > 0 ? w : Real{};
}

template <class Real>
MCMHD_INLINE Dual<Real> positive_part(Dual<Real> w) {
  return {positive_part(w.value), w.value > 0 ? w.derivative : Real{}};
}

template <class Real>
MCMHD_INLINE Real value_of(Real number) {
  return number;
}

template <class Real>
MCMHD_INLINE Real value_of(Dual<Real> number) {
  return number.value;
}

/// What a sweep passes on: the value in the residual, the derivative in the Jacobian.
template <class Real>
MCMHD_INLINE Real result_of(Real number) {
  return number;
}

template <class Real>
MCMHD_INLINE Real result_of(Dual<Real> number) {
  return number.derivative;
}

}  // namespace mcmhd
