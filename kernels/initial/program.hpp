// Expressions as programs of a register machine.
#pragma once

#include "kernels/initial/operations.hpp"

namespace mcmhd {

/// registers[target] = op(registers[operands])
struct Instruction {
  Op op;
  int target;
  Array<int, 3> operands;  ///< The first is the number of the axis, parameter or table, where the operation reads one
  double constant;
};

/// Ordering the operands by their needs makes this enough for any expression within the size limit.
constexpr int program_registers = 32;

}  // namespace mcmhd
