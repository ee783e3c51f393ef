// Samples' states at the output times. They enter the statistics only once the sample is known to have finished.
#pragma once

#include "kernels/scheme/batch.hpp"
#include "kernels/time/progress.hpp"

namespace mcmhd {

/// How a sample counts at one output.
enum class Contribution : int { none, state, zero };

struct Snapshots {
  Snapshots(const Grid& mesh, Index slots, int output_count);
  /// The batch's present states as one output, with no copy.
  explicit Snapshots(const Batch& batch);

  /// Copies the states of those of the batch's samples that have not gone beyond the output's time, which counts the
  /// case's steps.
  void take(const Space& space, const Batch& batch, const DeviceArray<SolverProgress*>& progress, int output,
            double time) const;

  /// Copies the states in some slots of `from` into those from `first_slot` on.
  void copy(const Space& space, const Snapshots& from, const std::vector<Index>& slots, Index first_slot) const;

  /// The values of one slot: [output][unknown].
  MCMHD_INLINE Index slot_length() const { return outputs * grid.unknowns(); }
  MCMHD_INLINE double* slot(Index number) const { return states.data() + number * slot_length(); }

  /// `snapshot` is slot * outputs + output.
  MCMHD_INLINE const Coefficients& coefficients_of(Index snapshot) const {
    return coefficients(snapshot / (outputs / coefficients_per_slot));
  }

  Grid grid;
  int outputs;
  int coefficients_per_slot;  ///< One for each output if the boundaries' values vary, and else one
  Fields states;              ///< The states, each at the sample number slot * outputs + output
  DeviceArray<Coefficients*> coefficients;
  BoundaryTables boundaries;                  ///< One for each of the coefficients, if their values vary
  DeviceArray<Contribution**> contributions;  ///< [slot][output]
  DeviceArray<double*> weights;               ///< The stencil weights of the fourth order or a stretched mesh
};

}  // namespace mcmhd
