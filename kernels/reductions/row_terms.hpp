// Turns rows of samples' values into the terms of the sums that follow the mean's. All pointers are the device's.
#pragma once

#include "kernels/base/backend.hpp"

namespace mcmhd {

/// The shape of all the arrays of rows below.
struct RowShape {
  Index rows, entries, stride;
};

/// Some arrays of entries, and a factor for each of them and each row.
struct RowCombination {
  const double* arrays;
  int count;
  Index array_stride;
  const double* factors;  ///< The factors as [array][row]; all 1 if null
};

/// to = from - the combination, where `to` may be `from`.
void subtract_combination(const Space& space, RowShape shape, const double* from, const RowCombination& combination,
                          double* to);

void find_squares(const Space& space, RowShape shape, const double* from, double* to);

struct MomentTerms {
  int kind;  ///< The kind of CentralMoment
  const double *distances, *over_spreads;
  /// If there are residuals, the moment of distance - factor[row] * residual is taken off, as a control variate.
  const double *residuals = nullptr, *factors = nullptr;
};

void find_moment_terms(const Space& space, RowShape shape, const MomentTerms& terms, double* to);

}  // namespace mcmhd
