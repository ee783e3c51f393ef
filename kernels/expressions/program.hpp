// Expressions as programs of a register machine.
#pragma once

#include <map>
#include <vector>

#include "kernels/expressions/operations.hpp"

namespace mcmhd {

/// registers[target] = op(registers[operands])
struct Instruction {
  Op op;
  int target;
  Array<int, 3> operands;  ///< The first is the number of the axis, parameter or table, where the operation reads one
  double constant;         ///< The value of a constant, or where the array of a `data` starts
};

/// Some programs, and the arrays that they read.
struct Code {
  std::vector<Instruction> instructions;
  std::vector<double> arrays;
  std::map<const void*, std::size_t> array_starts;
};

/// Ordering the operands by their needs makes so many registers enough for any expression within the size limit.
constexpr int program_registers = 32;

}  // namespace mcmhd
