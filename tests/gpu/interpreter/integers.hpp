// Instructions on integers and bits.
#pragma once

#include "tests/gpu/interpreter/lanes.hpp"

namespace mcmhd::ptx {

inline u64 extract_bits(u64 a, int position, int length, int width, bool is_signed) {
  const int present = max(0, min(length, width - position));
  const u64 field = present ? a >> position & low_bits(present) : 0;
  return is_signed && length && (a >> min(position + length - 1, width - 1) & 1) ? field | ~low_bits(present) : field;
}

inline u64 insert_bits(u64 field, u64 into, int position, int length) {
  const u64 mask = position >= 64 ? 0 : low_bits(length) << position;
  return (into & ~mask) | (field << (position & 63) & mask);
}

inline u64 reverse_bits(u64 a, int width) {
  u64 r = 0;
  for (int k = 0; k < width; ++k) r = r << 1 | (a >> k & 1);
  return r;
}

inline u64 join(u64 low, u64 high) { return high << 32 | u32(low); }

inline u64 permute_bytes(u64 bytes, u64 selectors) {
  u64 r = 0;
  for (int k = 0; k < 4; ++k) {
    const u64 selector = selectors >> 4 * k & 15, byte = bytes >> 8 * (selector & 7) & 255;
    r |= (selector & 8 ? (byte & 128 ? 255 : 0) : byte) << 8 * k;
  }
  return r;
}

inline u64 truth_table(u64 a, u64 b, u64 c, u64 table) {
  u64 r = 0;
  for (int k = 0; k < 8; ++k) r |= table >> k & 1 ? (k & 4 ? a : ~a) & (k & 2 ? b : ~b) & (k & 1 ? c : ~c) : 0;
  return r;
}

// `part` is "lo", "hi", "wide" or "shiftamt".
template <class T>
Action integer_action(const string& op, const string& part) {
  using U = std::make_unsigned_t<T>;
  constexpr int N = 8 * sizeof(T);
  constexpr bool is_signed = std::is_signed_v<T>;
  using Wide = std::conditional_t<is_signed, std::conditional_t<N == 64, __int128, s64>,
                                  std::conditional_t<N == 64, unsigned __int128, u64>>;
  TYPED("add", U(a) + U(b));
  TYPED("sub", U(a) - U(b));
  TYPED("and", a & b);
  TYPED("or", a | b);
  TYPED("xor", a ^ b);
  TYPED("not", ~a);
  TYPED("neg", -U(a));
  TYPED("abs", a < 0 ? -U(a) : a);
  TYPED("min", a < b ? a : b);
  TYPED("max", a > b ? a : b);
  TYPED("shl", u32(bs[lane]) >= N ? 0 : U(a) << u32(bs[lane]));
  TYPED("shr", u32(bs[lane]) >= N ? (a < 0 ? -1 : 0) : a >> u32(bs[lane]));
  if (op == "div") return EACH_LANE(put<T>(T(b) == 0 ? -1 : is_signed && T(b) == T(-1) ? -U(a) : T(a) / T(b)));
  if (op == "rem") return EACH_LANE(put<T>(T(b) == 0 ? -1 : is_signed && T(b) == T(-1) ? 0 : T(a) % T(b)));
  if (op == "clz") return EACH_LANE(U(a) ? __builtin_clzll(U(a)) - (64 - N) : N);
  if (op == "popc") return EACH_LANE(__builtin_popcountll(U(a)));
  if (op == "brev") return EACH_LANE(reverse_bits(a, N));
  if (op == "bfe") return EACH_LANE(extract_bits(U(a), b & 255, c & 255, N, is_signed));
  if (op == "bfi") return EACH_LANE(insert_bits(a, b, c & 255, d & 255));
  if (op == "lop3") return EACH_LANE(truth_table(a, b, c, d));
  if (op == "bfind" && !is_signed) {
    if (part == "shiftamt") return EACH_LANE(U(a) ? __builtin_clzll(U(a)) - (64 - N) : -1);
    return EACH_LANE(U(a) ? 63 - __builtin_clzll(U(a)) : -1);
  }
  if (part == "lo") {
    TYPED("mul", u64(a) * u64(b));
    TYPED("mad", u64(a) * u64(b) + u64(c));
  } else if (part == "hi") {
    TYPED("mul", Wide(a) * Wide(b) >> N);
    TYPED("mad", (Wide(a) * Wide(b) >> N) + c);
  } else if (part == "wide") {
    if (op == "mul") return ALL_LANES(T, u64(Wide(a) * Wide(b)));
    if (op == "mad") return ALL_LANES(T, u64(Wide(a) * Wide(b)) + cs[lane]);
  }
  return nullptr;
}

// add.cc, subc, madc and so on. The carry is the fourth input and the second output.
enum { carry_add, carry_sub, carry_mad_low, carry_mad_high, carry_in };
inline void with_carry(Register* regs, const Instruction& instr, u32 mask) {
  using Wide = unsigned __int128;
  const int width = 8 * size_of(instr.type), op = instr.variant & 3;
  const Wide all = low_bits(width);
  for (const int lane : Lanes{mask}) {
    const Wide a = regs[instr.in[0]].v[lane] & all, b = regs[instr.in[1]].v[lane] & all,
               c = regs[instr.in[2]].v[lane] & all;
    const Wide carry = instr.variant & carry_in ? regs[instr.in[3]].v[lane] & 1 : 0;
    const Wide r = op == carry_add   ? a + b + carry
                   : op == carry_sub ? a - b - carry
                                     : (op == carry_mad_low ? a * b & all : a * b >> width) + c + carry;
    regs[instr.out[0]].v[lane] = r & all;
    if (instr.outputs > 1) regs[instr.out[1]].v[lane] = r >> width & 1;
  }
}

// mov between a register and a vector of narrower ones.
inline void unpack(Register* regs, const Instruction& instr, u32 mask) {
  const int width = 8 * size_of(instr.type) / instr.outputs;
  Register whole = regs[instr.in[0]], r;
  for (int k = 0; k < instr.outputs; ++k) {
    for (int lane = 0; lane < 32; ++lane) r.v[lane] = whole.v[lane] >> width * k & low_bits(width);
    commit(regs[instr.out[k]], r, mask);
  }
}

inline void pack(Register* regs, const Instruction& instr, u32 mask) {
  const int width = 8 * size_of(instr.type) / instr.inputs;
  Register r{};
  for (int k = 0; k < instr.inputs; ++k) {
    for (int lane = 0; lane < 32; ++lane) r.v[lane] |= (regs[instr.in[k]].v[lane] & low_bits(width)) << width * k;
  }
  commit(regs[instr.out[0]], r, mask);
}

}  // namespace mcmhd::ptx
