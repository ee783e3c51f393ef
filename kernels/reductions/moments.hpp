// The ensemble's statistics, reduced on the device.
//
// One thread owns each cell and takes the samples in the order of their numbers, so no result depends on how they
// were batched or on the number of threads.
#pragma once

#include "kernels/reductions/records.hpp"
#include "kernels/reductions/snapshots.hpp"

namespace mcmhd {

class Moments {
 public:
  enum Kind { mean, squared_deviations, absolute_deviations };

  Moments(const Grid& grid, int outputs, bool with_deviation);

  /// The first pass, by Welford's update. `counted` samples have been added before.
  void add(const Space& space, const Snapshots& snapshots, Index first_slot, int samples, Index counted) const;

  /// The second pass, once the mean is final.
  void add_deviations(const Space& space, const Snapshots& snapshots, Index first_slot, int samples) const;

  /// The first `count` places of one component.
  std::vector<double> download(Kind kind, int output, int component, Index count) const;

 private:
  template <bool SecondPass>
  void reduce(const Space& space, const Snapshots& snapshots, Index first_slot, int samples, Index counted) const;

  DeviceArray<double****> sums_;  // [kind][output][component][place]
};

}  // namespace mcmhd
