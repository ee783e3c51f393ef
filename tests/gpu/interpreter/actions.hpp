// Picks what an instruction does to the registers, and what that costs.
#pragma once

#include "tests/gpu/interpreter/collectives.hpp"
#include "tests/gpu/interpreter/integers.hpp"
#include "tests/gpu/interpreter/statement.hpp"

namespace mcmhd::ptx {

inline Action collective(Instruction& instr, const Statement& s) {
  if (!s.has("sync")) return nullptr;
  if (s.name == "shfl") {
    instr.variant = s.which({"idx", "up", "down", "bfly"});
    return shuffle;
  }
  if (s.name == "vote") {
    instr.variant = s.which({"ballot", "all", "any", "uni"});
    return vote;
  }
  if (s.name == "redux" && instr.type < Type::f32) {
    instr.variant = s.operation();
    return reduce_lanes;
  }
  return nullptr;
}

template <class T>
Action typed_action(Instruction& instr, const Statement& s) {
  if (s.name == "setp" || s.name == "testp") return instr.inputs <= 2 ? comparison<T>(s.modifiers[0]) : nullptr;
  if constexpr (std::is_integral_v<T>)
    return integer_action<T>(s.name, s.modifiers[0]);
  else
    return float_action<T>(s.name, instr, s.has("approx"));
}

inline Action arithmetic(Instruction& instr, const Statement& s) {
  const string& op = s.name;
  if (op == "mov") {
    if (instr.outputs > 1) return unpack;
    if (instr.inputs > 1) return pack;
    return ALL_LANES(u64, a);
  }
  if (instr.outputs != 1 || s.modifiers.empty()) return nullptr;
  if (op == "cvt") {
    instr.variant = s.which({"rni", "rzi", "rmi", "rpi"}) >= 0;
    if (instr.saturates) return EACH_LANE(convert(instr, a));
    if (instr.type == Type::s64 && instr.source_type == Type::s32) return ALL_LANES(s32, u64(s64(a)));
    if (instr.type < Type::f32 && instr.source_type < Type::f32)
      return EACH_LANE(extend(extend(a, instr.source_type), instr.type));
    if (instr.type == Type::f64 && instr.source_type == Type::f32 && !instr.variant)
      return ALL_LANES(float, put(double(a)));
    if (instr.type == Type::f32 && instr.source_type == Type::f64 && !instr.rounding)
      return ALL_LANES(double, put(float(a)));
    return EACH_LANE(convert(instr, a));
  }
  if (instr.saturates) return nullptr;
  const bool in_shared = s.has("shared") || s.has("shared::cta");
  if (op == "cvta") {
    if (!in_shared) return ALL_LANES(u64, a);
    if (s.has("to")) return ALL_LANES(u64, a - shared.base);
    return ALL_LANES(u64, a + shared.base);
  }
  if (op == "isspacep") {
    if (in_shared) return EACH_LANE(shared.holds(a));
    if (s.has("local")) return EACH_LANE(local.holds(a));
    if (s.has("global")) return EACH_LANE(!shared.holds(a) && !local.holds(a));
    return nullptr;
  }
  if (op == "activemask") return EACH_LANE(mask);
  if (op == "selp") return ALL_LANES(u64, c & 1 ? a : b);
  if (op == "prmt") return EACH_LANE(permute_bytes(join(a, b), c));
  if (op == "shf") {
    instr.variant = s.has("wrap");
    if (s.has("l")) return EACH_LANE(join(a, b) << (instr.variant ? c & 31 : min<u32>(c, 32)) >> 32);
    return EACH_LANE(u32(join(a, b) >> (instr.variant ? c & 31 : min<u32>(c, 32))));
  }
  if (s.reads_carry() || s.has("cc")) {
    instr.variant = (op[0] == 'a'   ? carry_add
                     : op[0] == 's' ? carry_sub
                     : s.has("hi")  ? carry_mad_high
                                    : carry_mad_low) |
                    (s.reads_carry() ? carry_in : 0);
    return with_carry;
  }
  switch (instr.type) {
    case Type::b16:
      return typed_action<u16>(instr, s);
    case Type::b32:
      return typed_action<u32>(instr, s);
    case Type::b64:
    case Type::predicate:
      return typed_action<u64>(instr, s);  // Only the lowest bit of a predicate counts.
    case Type::s16:
      return typed_action<s16>(instr, s);
    case Type::s32:
      return typed_action<s32>(instr, s);
    case Type::s64:
      return typed_action<s64>(instr, s);
    case Type::f32:
      return typed_action<float>(instr, s);
    case Type::f64:
      return typed_action<double>(instr, s);
    default:
      return nullptr;
  }
}

// For the timing model. What ptxas usually folds into another instruction is free.
inline void set_cost(Instruction& instr, const string& op) {
  static const std::set<string> folded{"mov", "cvta", "neg", "abs"}, long_ones{"div", "rem", "rcp", "sqrt"},
      special{"ex2", "lg2", "sin", "cos", "tanh", "rsqrt"};
  if (folded.count(op) || (op == "cvt" && instr.type < Type::f32 && instr.source_type < Type::f32)) {
    instr.latency = instr.cost = 0;
    return;
  }
  if (instr.type == Type::f64 && op != "selp") {
    instr.latency = 8;
    instr.is_double = true;
  }
  if (long_ones.count(op)) {
    instr.latency = instr.type == Type::f64 ? 80 : 40;
    instr.cost = 8;
  }
  if (special.count(op)) {
    instr.latency = 20;
    instr.cost = 2;
  }
}

}  // namespace mcmhd::ptx
