// 95% confidence intervals.
#pragma once

#include "kernels/base/small.hpp"
#include "mcmhd/result.hpp"

namespace mcmhd {

/// The standard errors that such an interval of a mean reaches each way, by Student's distribution. NaN below one
/// degree.
double confidence_factor(double degrees_of_freedom);

/// The variance of a sum of independent means.
class PooledVariance {
 public:
  void add(double variance_of_mean, double degrees_of_freedom);

  /// A term that was not estimated from a spread.
  void add_known(double variance_of_mean) { sum_ += variance_of_mean; }

  double variance() const { return sum_; }
  /// Satterthwaite's.
  double degrees_of_freedom() const;

 private:
  double sum_ = 0, spread_ = 0;  // The second is a root, as a variance's square could overflow
};

/// What one scramble, with that share of the samples, adds to the scatter of the scrambles' means.
inline double scatter_of_scramble(double share, double own_mean, double mean) {
  return square(share * (own_mean - mean));
}

/// The variance of the mean, from the scatter of two or more scrambles.
inline double variance_from_scatter(double scatter, double scrambles) { return scatter * scrambles / (scrambles - 1); }

// In these two a weighted sample counts as its weight. That is at most 1, so they err on the wide side.

/// Unlike the normal interval it has a width when the count is none or all.
Fraction wilson_interval(double count, double total);

/// Clopper and Pearson's, which covers at any probability, however rare the event.
Fraction exact_interval(double count, double total);

}  // namespace mcmhd
