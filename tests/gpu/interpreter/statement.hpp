// An instruction as it is written.
#pragma once

#include "tests/gpu/interpreter/floats.hpp"
#include "tests/gpu/interpreter/parse.hpp"

namespace mcmhd::ptx {

// ld.global.v2.f32 has the name "ld" and three modifiers.
struct Statement {
  string name;
  vector<string> modifiers;
  vector<vector<string>> operands;  // A vector, an address or a list of arguments has several parts.
  bool negates = false, adds = false;

  bool has(const string& modifier) const { return std::count(modifiers.begin(), modifiers.end(), modifier); }

  bool reads_carry() const { return name == "addc" || name == "subc" || name == "madc"; }

  // The place in `choices` of the first that is there, or -1.
  int which(const vector<string>& choices) const {
    for (int k = 0; k < length(choices); ++k) {
      if (has(choices[k])) return k;
    }
    return -1;
  }

  int operation() const {
    for (const string& modifier : modifiers) {
      if (operation_named(modifier) != Operation::none) return operation_named(modifier);
    }
    return Operation::none;
  }

  // A modifier that is not listed, such as f16, must not be passed over.
  bool modifiers_known() const {
    static const string known =
        " rn rz rm rp rni rzi rmi rpi sat ftz approx full lo hi wide cc shiftamt l r wrap clamp to uni v2 v4 global "
        "shared shared::cta local const param volatile nc ca cg cs lu cv wb wt weak relaxed acquire release acq_rel sc "
        "cta gl gpu sys sync aligned warp red idx up down bfly ballot all any add min max and or xor inc dec exch cas "
        "popc eq ne lt le gt ge ls hs equ neu ltu leu gtu geu num nan finite infinite number notanumber "
        "L1 L2 L2::64B L2::128B L2::256B L1::no_allocate ";
    return std::all_of(modifiers.begin(), modifiers.end(), [](const string& m) {
      return type_named(m) >= 0 || starts_with(m, "L1::evict") || known.find(" " + m + " ") != string::npos;
    });
  }
};

}  // namespace mcmhd::ptx
