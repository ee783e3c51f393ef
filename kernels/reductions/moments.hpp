// The ensemble's statistics, reduced on the device.
//
// One thread owns each cell and takes the samples in the order of their numbers, so no result depends on how they
// were batched or on the number of threads.
#pragma once

#include "kernels/reductions/records.hpp"
#include "kernels/reductions/snapshots.hpp"

namespace mcmhd {

/// Some samples of a set of snapshots.
struct Selection {
  Index begin, end;
  const Index* slots = nullptr;  ///< If given, begin and end count along this list on the device
  int first_output = 0;          ///< The one that becomes output 0 of the moments
  Index stride = 1;
};

class Moments {
 public:
  enum Kind { mean, squared_deviations, absolute_deviations, kinds };

  Moments(const Grid& grid, int outputs, bool with_deviation);

  /// The first pass, by Welford's update. `counted` samples have been added before.
  void add(const Space& space, const Snapshots& snapshots, const Selection& samples, Index counted) const;

  /// The same for each sample less its twin on the mesh of twice the cell size, which lies `shift` slots further on.
  void add_differences(const Space& space, const Snapshots& snapshots, const Selection& samples, Index counted,
                       const Snapshots& coarse, Index shift) const;

  /// The second pass, once the mean is final.
  void add_deviations(const Space& space, const Snapshots& snapshots, const Selection& samples) const;

  void clear(const Space& space) const;
  void clear_deviations(const Space& space) const;

  MCMHD_INLINE double at(Kind kind, int output, int component, Index place) const {
    return sums_(+kind, output, component, place);
  }

  /// The first `count` places of one component.
  std::vector<double> download(Kind kind, int output, int component, Index count) const;

  /// The sums of the kinds before `end`, and all places.
  std::vector<double> save(Kind end) const;
  /// Kinds that were not saved stay as they are.
  void restore(const std::vector<double>& sums) const;

 private:
  template <bool SecondPass, bool Differences>
  void reduce(const Space& space, const Snapshots& snapshots, const Selection& samples, Index counted,
              const Snapshots& coarse, Index shift) const;

  DeviceArray<double****> sums_;  // [kind][output][component][place]
};

}  // namespace mcmhd
