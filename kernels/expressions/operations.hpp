// The operations of the expression language, for the host and the device alike.
#pragma once

#include <cmath>

#include "kernels/base/small.hpp"

namespace mcmhd {

// clang-format off
enum class Op {
  constant, coordinate, parameter,
  negate, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, asinh, acosh, atanh, exp, log, log2, log10, sqrt, cbrt,
  abs, sign, floor, ceil, erf, erfc,
  add, subtract, multiply, divide, power, min, max, atan2, hypot, mod,
  less, less_equal, greater, greater_equal, equal, not_equal,
  where,
  table,  // A value that was tabulated before, which only programs have
  data    // An array from a file, at a point
};
// clang-format on

constexpr bool is_comparison(Op op) { return op >= Op::less && op <= Op::not_equal; }
constexpr bool is_discontinuous(Op op) {
  return is_comparison(op) || op == Op::sign || op == Op::floor || op == Op::ceil || op == Op::mod || op == Op::atan2;
}

/// NaN passes through comparisons, min, max and conditions, so that an undefined value is never hidden.
MCMHD_INLINE double apply(Op op, double a, double b = 0, double c = 0) {
  const auto defined = [&](double result) { return a != a || b != b ? a + b : result; };
  // clang-format off
  switch (op) {
    case Op::negate: return -a;
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tan: return std::tan(a);
    case Op::asin: return std::asin(a);
    case Op::acos: return std::acos(a);
    case Op::atan: return std::atan(a);
    case Op::sinh: return std::sinh(a);
    case Op::cosh: return std::cosh(a);
    case Op::tanh: return std::tanh(a);
    case Op::asinh: return std::asinh(a);
    case Op::acosh: return std::acosh(a);
    case Op::atanh: return std::atanh(a);
    case Op::exp: return std::exp(a);
    case Op::log: return std::log(a);
    case Op::log2: return std::log2(a);
    case Op::log10: return std::log10(a);
    case Op::sqrt: return std::sqrt(a);
    case Op::cbrt: return std::cbrt(a);
    case Op::abs: return std::fabs(a);
    case Op::sign: return a > 0 ? 1 : a < 0 ? -1 : a;
    case Op::floor: return std::floor(a);
    case Op::ceil: return std::ceil(a);
    case Op::erf: return std::erf(a);
    case Op::erfc: return std::erfc(a);
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::power: return b == 2 ? a * a : defined(std::pow(a, b));
    case Op::min: return defined(smaller(a, b));
    case Op::max: return defined(larger(a, b));
    case Op::atan2: return std::atan2(a, b);
    case Op::hypot: return defined(std::hypot(a, b));
    case Op::mod: return a - b * std::floor(a / b);
    case Op::less: return defined(a < b ? 1 : 0);
    case Op::less_equal: return defined(a <= b ? 1 : 0);
    case Op::greater: return defined(a > b ? 1 : 0);
    case Op::greater_equal: return defined(a >= b ? 1 : 0);
    case Op::equal: return defined(a == b ? 1 : 0);
    case Op::not_equal: return defined(a != b ? 1 : 0);
    case Op::where: return a != a ? a : a != 0 ? b : c;
    default: return a;
  }
  // clang-format on
}

}  // namespace mcmhd
