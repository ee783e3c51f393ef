// The norms of the error studies, reduced on the device.
#pragma once

#include "kernels/reductions/cell_reduction.hpp"
#include "kernels/reductions/moments.hpp"

namespace mcmhd {

/// The statistics of `samples` samples at one output.
struct Estimate {
  Grid grid;
  Moments moments;
  int output;
  Index samples;
};

class Distances {
 public:
  Distances(const Estimate& reference, double gamma, Shapes shapes);

  /// From the reference's mean, then from its deviation. The estimate's mesh must divide the reference's.
  std::vector<QuantityNorms> from_reference(const Space& space, const Estimate& estimate) const;

 private:
  Estimate reference_;
  double gamma_;
  CellReduction reduction_;
  DeviceArray<QuantityNorms*> norms_;
};

}  // namespace mcmhd
