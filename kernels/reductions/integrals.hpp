// Integrals and extremes over the box of expressions in the coordinates and the solution.
#pragma once

#include "kernels/expressions/machine.hpp"
#include "kernels/reductions/integrands.hpp"
#include "kernels/reductions/snapshots.hpp"

namespace mcmhd {

/// The coordinates are those of the cell centres. grad u is constant on the boxes about the faces, so with it each cell
/// is taken in halves along those axes.
class Integrals {
 public:
  /// The sum and the maximum of each piece: [snapshot][integrand][piece].
  using PieceTotals = DeviceArray<double*** [2]>;

  /// It keeps a reference to the integrands, and shares the snapshots' memory.
  Integrals(const Integrands& integrands, const Snapshots& snapshots);

  /// The integrals of the leading slots, [slot][output][integrand], at the times [slot][output]. They are NaN for a
  /// snapshot with no contribution, and zero for one that counts as zero.
  std::vector<double> find(const Space& space, const std::vector<double>& variables,
                           const std::vector<double>& times) const;

 private:
  const Integrands& integrands_;
  Snapshots snapshots_;
  DeviceCode code_;
  DeviceArray<Range*> programs_;
  DeviceArray<BoxReduction*> reductions_;
  DeviceArray<int*> face_axes_;
  DeviceArray<double*> variables_, times_, integrals_;
  PieceTotals sums_;
};

}  // namespace mcmhd
