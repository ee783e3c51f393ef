// Atomics, and what the lanes of a warp do together.
#pragma once

#include "tests/gpu/interpreter/lanes.hpp"

namespace mcmhd::ptx {

// One step of an atomic or of a reduction.
inline u64 combine(int op, int type, u64 old, u64 x, u64 replacement = 0) {
  old = extend(old, type);
  x = extend(x, type);
  const bool less = type >= Type::s8 ? s64(x) < s64(old) : x < old;
  switch (op) {
    case Operation::add:
      return type == Type::f32   ? put(get<float>(old) + get<float>(x))
             : type == Type::f64 ? put(get<double>(old) + get<double>(x))
                                 : old + x;
    case Operation::min:
      return less ? x : old;
    case Operation::max:
      return less ? old : x;
    case Operation::bit_and:
      return old & x;
    case Operation::bit_or:
      return old | x;
    case Operation::bit_xor:
      return old ^ x;
    case Operation::inc:
      return old >= x ? 0 : old + 1;
    case Operation::dec:
      return old == 0 || old > x ? x : old - 1;
    case Operation::compare_and_swap:
      return old == x ? replacement : old;
    default:
      return x;
  }
}

// The collectives of a warp. Their last input names the lanes that take part.
enum { shuffle_index, shuffle_up, shuffle_down, shuffle_butterfly };
inline void shuffle(Register* regs, const Instruction& instr, u32 mask) {
  Register r, valid;
  for (int lane = 0; lane < 32; ++lane) {
    const int b = s32(regs[instr.in[1]].v[lane]) & 31, c = s32(regs[instr.in[2]].v[lane]), segment = c >> 8 & 31;
    const int limit = (lane & segment) | (c & 31 & ~segment);
    const int from = instr.variant == shuffle_up          ? lane - b
                     : instr.variant == shuffle_down      ? lane + b
                     : instr.variant == shuffle_butterfly ? lane ^ b
                                                          : (lane & segment) | (b & ~segment);
    valid.v[lane] = instr.variant == shuffle_up ? from >= limit : from <= limit;
    const int source = valid.v[lane] ? from : lane;
    r.v[lane] = mask >> source & 1 ? regs[instr.in[0]].v[source] : ~0ull;
  }
  commit(regs[instr.out[0]], r, mask);
  if (instr.outputs > 1) commit(regs[instr.out[1]], valid, mask);
}

enum { vote_ballot, vote_all, vote_any, vote_uniform };
inline void vote(Register* regs, const Instruction& instr, u32 mask) {
  const u32 votes = true_lanes(regs[instr.in[0]]) ^ (instr.input_negated ? ~0u : 0);
  for (const int lane : Lanes{mask}) {
    const u32 members = regs[instr.in[1]].v[lane] & mask, yes = votes & members;
    regs[instr.out[0]].v[lane] = instr.variant == vote_ballot ? yes
                                 : instr.variant == vote_any
                                     ? yes != 0
                                     : yes == members || (instr.variant == vote_uniform && !yes);
  }
}

inline void reduce_lanes(Register* regs, const Instruction& instr, u32 mask) {
  const Register values = regs[instr.in[0]];
  for (const int lane : Lanes{mask}) {
    u64 r = values.v[lane];
    for (const int other : Lanes{u32(regs[instr.in[1]].v[lane] & mask & ~(1u << lane))})
      r = combine(instr.variant, instr.type, r, values.v[other]);
    regs[instr.out[0]].v[lane] = r;
  }
}

}  // namespace mcmhd::ptx
