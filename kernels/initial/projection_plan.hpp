// Expressions made ready for the device: each is a sum of products of tables.
//
// The mean of a product of factors in different coordinates is the product of their means. So each factor is averaged
// over its own axes alone, into a table, and a table that depends on no parameter is filled only once.
#pragma once

#include <vector>

#include "kernels/initial/operations.hpp"

namespace mcmhd {

/// A register machine's step: registers[target] = op(registers[operands]).
struct Instruction {
  Op op;
  int target;
  Array<int, 3> operands;  ///< The first is the axis or the parameter's number, where the operation reads one
  double constant;
  bool varies_along_x;
};

/// Ordering the operands by their needs makes this enough for any expression within the size limit.
constexpr int program_registers = 32;

/// A quadrature point, in cells from the centre of the cell that it serves.
struct Node {
  double offset, weight;
};

struct Table {
  Range program;
  Array<Range, 3> nodes;  ///< The quadrature rule along each axis
  Array<int, 3> extents;  ///< 1 along an axis on which the factor does not depend
  bool stops_at_walls;    ///< Leaves out the half of a window that straddles a wall
  bool per_sample;
  Index offset;  ///< Among the shared values, or among one sample's

  MCMHD_INLINE Index size() const { return Index{extents[0]} * extents[1] * extents[2]; }
};

struct ProjectionPlan {
  std::vector<Instruction> instructions;
  std::vector<Node> nodes;
  std::vector<Table> shared_tables, sample_tables;
  std::vector<Table> factors;
  std::vector<Range> terms;   ///< Each is a product of factors
  std::vector<Range> fields;  ///< Each is a sum of terms
  Index shared_values = 0, sample_values = 0;
  int parameters = 0;
};

}  // namespace mcmhd
