// Registers of 32 lanes, and how an expression becomes an instruction on all of them.
#pragma once

#ifdef __AVX512F__
#include <immintrin.h>
#endif

#include <cmath>
#include <type_traits>

#include "tests/gpu/interpreter/program.hpp"

namespace mcmhd::ptx {

// Between a value and the bits of a register.
template <class T>
inline T get(u64 bits) {
  if constexpr (std::is_integral_v<T>) {
    return static_cast<T>(bits);
  } else {
    const std::conditional_t<sizeof(T) == 4, u32, u64> word = bits;
    T x;
    memcpy(&x, &word, sizeof x);
    return x;
  }
}

template <class T>
inline u64 put(T x) {
  if constexpr (std::is_integral_v<T>) {
    return static_cast<u64>(x);
  } else {
    std::conditional_t<sizeof(T) == 4, u32, u64> word;
    memcpy(&word, &x, sizeof x);
    return word;
  }
}

inline u64 extend(u64 v, int type) {
  switch (type) {
    case Type::b8:
      return u8(v);
    case Type::b16:
      return u16(v);
    case Type::b32:
    case Type::f32:
      return u32(v);
    case Type::s8:
      return s8(v);
    case Type::s16:
      return s16(v);
    case Type::s32:
      return s32(v);
    default:
      return v;
  }
}

inline u64 low_bits(int n) { return n >= 64 ? ~0ull : (1ull << n) - 1; }

// Writes the lanes of `mask`.
inline void commit(Register& to, const Register& from, u32 mask) {
#ifdef __AVX512F__
  for (int k = 0; k < 32; k += 8) _mm512_mask_store_epi64(to.v + k, mask >> k, _mm512_load_epi64(from.v + k));
#else
  if (mask == ~0u)
    to = from;
  else
    for (const int lane : Lanes{mask}) to.v[lane] = from.v[lane];
#endif
}

inline u32 true_lanes(const Register& predicate) {
  u32 mask = 0;
#ifdef __AVX512F__
  for (int k = 0; k < 32; k += 8)
    mask |= u32(_mm512_test_epi64_mask(_mm512_load_epi64(predicate.v + k), _mm512_set1_epi64(1))) << k;
#else
  for (int lane = 0; lane < 32; ++lane) mask |= u32(predicate.v[lane] & 1) << lane;
#endif
  return mask;
}

inline void broadcast(Register& to, u64 value, u32 mask) {
  Register r;
  for (u64& v : r.v) v = value;
  commit(to, r, mask);
}

// An Action from an expression of the inputs a, b, c as type T. It is vectorised, so it runs on idle lanes too.
#define ALL_LANES(T, expression)                                                                 \
  [](Register* regs, const Instruction& instr, u32 mask) {                                       \
    Register r;                                                                                  \
    const u64 *as = regs[instr.in[0]].v, *bs = regs[instr.in[1]].v, *cs = regs[instr.in[2]].v;   \
    for (int lane = 0; lane < 32; ++lane) {                                                      \
      [[maybe_unused]] const T a = get<T>(as[lane]), b = get<T>(bs[lane]), c = get<T>(cs[lane]); \
      r.v[lane] = (expression);                                                                  \
    }                                                                                            \
    commit(regs[instr.out[0]], r, mask);                                                         \
  }

// The same from the raw bits a, b, c, d, one active lane at a time.
#define EACH_LANE(expression)                                                                  \
  [](Register* regs, const Instruction& instr, u32 mask) {                                     \
    for (const int lane : Lanes{mask}) {                                                       \
      [[maybe_unused]] const u64 a = regs[instr.in[0]].v[lane], b = regs[instr.in[1]].v[lane], \
                                 c = regs[instr.in[2]].v[lane], d = regs[instr.in[3]].v[lane]; \
      regs[instr.out[0]].v[lane] = (expression);                                               \
    }                                                                                          \
  }

// `names` has them with spaces between.
inline bool is_one_of(const string& op, const string& names) {
  return (' ' + names + ' ').find(' ' + op + ' ') != string::npos;
}

#define TYPED(name, expression) \
  if (is_one_of(op, name)) return ALL_LANES(T, put<T>(expression))
#define TEST(name, expression) \
  if (is_one_of(op, name)) return ALL_LANES(T, u64(expression))

template <class T>
Action comparison(const string& op) {
  TEST("eq", a == b);
  TEST("ne", a < b || a > b);
  TEST("lt lo", a < b);
  TEST("le ls", a <= b);
  TEST("gt hi", a > b);
  TEST("ge hs", a >= b);
  if constexpr (std::is_floating_point_v<T>) {
    TEST("equ", !(a < b || a > b));
    TEST("neu", a != b);
    TEST("ltu", !(a >= b));
    TEST("leu", !(a > b));
    TEST("gtu", !(a <= b));
    TEST("geu", !(a < b));
    TEST("num", a == a && b == b);
    TEST("nan", a != a || b != b);
    TEST("finite", std::isfinite(a));
    TEST("infinite", std::isinf(a));
    TEST("number", a == a);
    TEST("notanumber", a != a);
  }
  return nullptr;
}

}  // namespace mcmhd::ptx
