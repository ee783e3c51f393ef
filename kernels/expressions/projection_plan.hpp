// Expressions made ready for the device: each is a sum of products of tables.
//
// The mean of a product of factors in different coordinates is the product of their means. So each factor is averaged
// over its own axes alone, into a table, and a table that depends on no parameter is filled only once. Within a
// factor of several coordinates, the parts in one coordinate are tabulated first, at the quadrature's nodes.
#pragma once

#include <array>
#include <vector>

#include "kernels/expressions/program.hpp"

namespace mcmhd {

/// A quadrature point, in cells from the centre of the cell that it serves.
struct Node {
  double offset, weight;
};

struct Table {
  Range program;
  Array<Range, 3> nodes;  ///< The quadrature rule along each axis
  Array<int, 3> extents;  ///< The entries along each axis: 1 if the factor does not depend on it
  /// A bit for each axis along which the mean leaves out the half of a window beyond a wall that holds the field.
  int window_axes;
  bool of_windows;  ///< Its points count from a stretched axis's window nodes, and not from the faces
  int set;          ///< The number of the table's TableSet
  Index offset;     ///< The table's start among the shared values, or among one sample's. The means come first

  MCMHD_INLINE Index size() const { return Index{extents[0]} * extents[1] * extents[2]; }
};

/// Tables at nodes have an entry for each node of each cell, and are filled before the means.
struct TableSet {
  static constexpr int count = 4;
  MCMHD_INLINE static int number(bool per_sample, bool at_nodes) { return (per_sample ? 2 : 0) + (at_nodes ? 0 : 1); }
  MCMHD_INLINE static bool is_per_sample(int set) { return set >= 2; }
  MCMHD_INLINE static bool is_at_nodes(int set) { return set % 2 == 0; }

  std::vector<Table> tables;
  Index values = 0;
};

struct ProjectionPlan {
  Code code;
  std::vector<Node> nodes;
  std::array<TableSet, TableSet::count> sets;
  std::vector<Table> parts;  ///< The tables that programs read
  std::vector<Table> factors;
  std::vector<Range> terms;   ///< Each term is a product of factors
  std::vector<Range> fields;  ///< Each field is a sum of terms
  int parameters = 0;

  Index values(bool per_sample) const {
    return sets[TableSet::number(per_sample, true)].values + sets[TableSet::number(per_sample, false)].values;
  }
};

}  // namespace mcmhd
