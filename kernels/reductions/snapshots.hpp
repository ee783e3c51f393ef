// Samples' states at the output times. They enter the statistics only once the sample is known to have finished.
#pragma once

#include "kernels/base/batch.hpp"

namespace mcmhd {

/// How a sample counts at one output.
enum class Contribution : int { none, state, zero };

struct Snapshots {
  Snapshots(const Grid& mesh, Index slots, int output_count);

  /// Copies the batch's states into the slots from `first_slot` on.
  void take(const Space& space, const Batch& batch, Index first_slot, int output) const;

  /// [slot][output][unknown]
  std::vector<double> download(Index first_slot, int samples) const;

  Grid grid;
  int outputs;
  Fields states;  ///< Sample number slot * outputs + output
  DeviceArray<Coefficients*> coefficients;
  DeviceArray<Contribution**> contributions;  ///< [slot][output]
};

}  // namespace mcmhd
