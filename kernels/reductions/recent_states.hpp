// The states of the last few steps, from which outputs between two steps are interpolated: see docs/method.md.
#pragma once

#include "kernels/reductions/cell_reduction.hpp"
#include "kernels/reductions/snapshots.hpp"

namespace mcmhd {

class RecentStates {
 public:
  /// Makes room for `kept` states of each sample.
  RecentStates(const Batch& batch, const DeviceArray<SolverProgress*>& progress, int kept);

  /// Keeps the states of those of the leading samples that are at that step.
  void keep(const Space& space, int samples, int step) const;

  /// Sets one output, which lies `place` steps after the start, from the kept states of those steps. The last of them
  /// has just been kept. A sample that has stopped uses those that it has reached.
  void interpolate(const Space& space, int samples, Range steps, double place, const Snapshots& snapshots,
                   int output) const;

  /// The values of one sample, for a checkpoint.
  MCMHD_INLINE Index slot_length() const { return kept_ * batch_.grid.unknowns(); }
  MCMHD_INLINE double* slot(Index sample) const { return states_.data() + sample * slot_length(); }

  struct Keep;
  struct Interpolation;
  template <class Eq>
  struct FindShares;
  struct SetOutput;

 private:
  MCMHD_INLINE double* state(Index sample, int step) const {
    return slot(sample) + step % kept_ * batch_.grid.unknowns();
  }

  Batch batch_;
  DeviceArray<SolverProgress*> progress_;
  int kept_;
  DeviceArray<double*> states_;
  // The share of the curve's distance from the straight line that is taken, for each block of unknowns.
  DeviceArray<double* [most_blocks]> shares_;
  CellReduction reduction_;
};

}  // namespace mcmhd
