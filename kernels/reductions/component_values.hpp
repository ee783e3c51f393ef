// The statistics' components of some samples at one output, as plain rows of numbers.
#pragma once

#include "kernels/reductions/records.hpp"
#include "kernels/reductions/snapshots.hpp"

namespace mcmhd {

struct ComponentValues {
  ComponentValues(const Grid& mesh, Index rows);

  /// Fills one row for each of so many slots, which are listed on the device. A sample that counts as zero gives zeros.
  void find(const Space& space, const Snapshots& snapshots, const Index* slots, Index rows, int output) const;

  /// Takes off the same rows of the mesh of twice the cell size, interpolated linearly.
  void subtract(const Space& space, const ComponentValues& coarse, Index rows) const;

  Grid grid;
  Index places, entries;         ///< The places of a component, and the entries of a row
  DeviceArray<double**> values;  ///< [row][component][place], padded
};

}  // namespace mcmhd
