// Floating-point instructions and conversions.
#pragma once

#include <cfenv>

#include "tests/gpu/interpreter/lanes.hpp"

namespace mcmhd::ptx {

constexpr int rounding_modes[] = {FE_TONEAREST, FE_TOWARDZERO, FE_DOWNWARD, FE_UPWARD};

inline int operation_named(const string& name) {
  static const vector<string> names{"add", "sub", "mul", "fma", "div", "rcp",  "sqrt", "min", "max",
                                    "and", "or",  "xor", "inc", "dec", "exch", "cas",  "popc"};
  return int(std::find(names.begin(), names.end(), name) - names.begin());
}

template <class T>
T with_rounding(const Instruction& instr, u64 a, u64 b, u64 c) {
  volatile T x = get<T>(a), y = get<T>(b), z = get<T>(c), r;
  fesetround(rounding_modes[instr.rounding]);
  switch (instr.variant) {
    case Operation::add:
      r = x + y;
      break;
    case Operation::sub:
      r = x - y;
      break;
    case Operation::mul:
      r = x * y;
      break;
    case Operation::fma:
      r = std::fma(x, y, z);
      break;
    case Operation::div:
      r = x / y;
      break;
    case Operation::reciprocal:
      r = 1 / x;
      break;
    default:
      r = std::sqrt(x);
  }
  fesetround(FE_TONEAREST);
  return r;
}

// The approximate instructions are computed in full precision, but for the seed of a double's reciprocal.
template <class T>
Action float_action(const string& op, Instruction& instr, bool approximate) {
  if (instr.rounding) {
    if ((instr.variant = operation_named(op)) > Operation::sqrt) return nullptr;
    return EACH_LANE(put(with_rounding<T>(instr, a, b, c)));
  }
  if (approximate && sizeof(T) == 8 && op == "rcp")
    return ALL_LANES(double, put(1 / get<double>(as[lane] >> 32 << 32)) >> 32 << 32);
  TYPED("add", a + b);
  TYPED("sub", a - b);
  TYPED("mul", (a * b));
  TYPED("fma mad", std::fma(a, b, c));
  TYPED("div", a / b);
  TYPED("rcp", 1 / a);
  TYPED("sqrt", std::sqrt(a));
  TYPED("rsqrt", 1 / std::sqrt(a));
  TYPED("neg", -a);
  TYPED("abs", std::fabs(a));
  TYPED("min", a != a || b < a ? b : a);
  TYPED("max", a != a || b > a ? b : a);
  TYPED("copysign", std::copysign(b, a));
  if (op == "ex2") return EACH_LANE(put(std::exp2(get<T>(a))));
  if (op == "lg2") return EACH_LANE(put(std::log2(get<T>(a))));
  if (op == "sin") return EACH_LANE(put(std::sin(get<T>(a))));
  if (op == "cos") return EACH_LANE(put(std::cos(get<T>(a))));
  if (op == "tanh") return EACH_LANE(put(std::tanh(get<T>(a))));
  return nullptr;
}

// Any cvt. The variant says whether it rounds to a whole number.
inline u64 convert(const Instruction& instr, u64 a) {
  using Real = long double;
  const int from = instr.source_type;
  Real x = from == Type::f32   ? get<float>(a)
           : from == Type::f64 ? get<double>(a)
           : from >= Type::s8  ? Real(s64(extend(a, from)))
                               : Real(extend(a, from));
  if (from >= Type::f32 && instr.variant)
    x = instr.rounding == 0   ? nearbyintl(x)
        : instr.rounding == 1 ? truncl(x)
        : instr.rounding == 2 ? floorl(x)
                              : ceill(x);
  if (instr.type >= Type::f32) {
    if (instr.saturates) x = x != x ? 0 : std::clamp<Real>(x, 0, 1);
    const bool directed = instr.rounding && !instr.variant;
    if (directed) fesetround(rounding_modes[instr.rounding]);
    volatile Real y = x;
    volatile u64 r = instr.type == Type::f32 ? put(float(y)) : put(double(y));
    if (directed) fesetround(FE_TONEAREST);
    return r;
  }
  const int width = 8 * size_of(instr.type);
  const bool is_signed = instr.type >= Type::s8;
  if (x != x) return from == Type::f64 || width == 64 ? 1ull << (width - 1) : 0;
  x = std::clamp<Real>(x, is_signed ? -ldexpl(1, width - 1) : 0, ldexpl(1, width - is_signed) - 1);
  return is_signed ? u64(s64(x)) : u64(x);
}

}  // namespace mcmhd::ptx
