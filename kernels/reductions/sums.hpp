// Adds samples to binned sums on the device. It knows nothing of what the values mean.
#pragma once

#include "kernels/base/backend.hpp"
#include "kernels/reductions/binned_sum.hpp"

namespace mcmhd {

/// The terms to add. All pointers are the device's.
struct Terms {
  const double* values;  ///< [row][entry], with rows `stride` apart
  Index rows, entries, stride;
  const double* weights = nullptr;  ///< [row], at most 1 in size; all 1 if null
  const double* centres = nullptr;  ///< [entry]; if given, the terms are the values' distances from these
};

void add_to_sums(const Space& space, BinnedSum::Word* sums, bool with_squares, Terms terms);

}  // namespace mcmhd
