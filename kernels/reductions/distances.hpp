// The norms of the error studies, reduced on the device. Free of Kokkos, for host-only code.
#pragma once

#include <memory>
#include <vector>

#include "kernels/reductions/records.hpp"

namespace mcmhd {

/// The statistics at one output, each [component][place].
struct Estimate {
  Grid grid;
  std::vector<double> mean, deviation;
};

class Distances {
 public:
  Distances(const Estimate& reference, double gamma);

  /// The distances from the reference's mean, and then from its deviation. The estimate's mesh must divide the
  /// reference's.
  std::vector<QuantityNorms> from_reference(const Estimate& estimate) const;

 private:
  struct OnDevice;
  std::shared_ptr<const OnDevice> reference_;
  double gamma_;
};

}  // namespace mcmhd
