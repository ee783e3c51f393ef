// Dual numbers. The scheme's formulas, evaluated on them, give the exact action of its Jacobian, and the compiler
// drops the values that no derivative needs.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

struct Dual {
  float value, derivative;
};

MCMHD_INLINE Dual operator+(Dual a, Dual b) { return {a.value + b.value, a.derivative + b.derivative}; }
MCMHD_INLINE Dual operator-(Dual a, Dual b) { return {a.value - b.value, a.derivative - b.derivative}; }
MCMHD_INLINE Dual operator+(Dual a, float b) { return {a.value + b, a.derivative}; }
MCMHD_INLINE Dual operator-(Dual a, float b) { return {a.value - b, a.derivative}; }
MCMHD_INLINE Dual operator*(float a, Dual b) { return {a * b.value, a * b.derivative}; }
MCMHD_INLINE Dual operator*(Dual a, Dual b) {
  return {a.value * b.value, a.value * b.derivative + a.derivative * b.value};
}

/// max(w, 0)
MCMHD_INLINE double positive_part(double w) { return w > 0 ? w : 0; }
MCMHD_INLINE Dual positive_part(Dual w) { return {w.value > 0 ? w.value : 0, w.value > 0 ? w.derivative : 0}; }

/// What a sweep passes on: the value in the residual, the derivative in the Jacobian.
MCMHD_INLINE double result_of(double number) { return number; }
MCMHD_INLINE float result_of(Dual number) { return number.derivative; }

}  // namespace mcmhd
