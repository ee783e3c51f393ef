// The statistics of an expansion of many entries over some points, found on the device. Free of Kokkos, for host-only
// code.
#pragma once

#include <memory>
#include <vector>

#include "kernels/reductions/records.hpp"

namespace mcmhd {

class Surrogate {
 public:
  /// Takes the coefficients of all terms but the constant. Each term's lie `stride` after the last's.
  Surrogate(const double* coefficients, int terms, Index entries, Index stride);

  /// The sum of the terms, for each entry.
  std::vector<double> value(const std::vector<double>& basis) const;

  /// The weighted means over the points of that sum's CentralMoments, each [entry]: the deviation alone, unless there
  /// are `over_spreads`. The basis is [point][term].
  std::vector<std::vector<double>> moments(const std::vector<double>& basis, const std::vector<double>& weights,
                                           const std::vector<double>& over_spreads = {}) const;

 private:
  struct OnDevice;
  std::shared_ptr<const OnDevice> device_;
};

}  // namespace mcmhd
