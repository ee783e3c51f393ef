// The mean of one number over the samples, its error, and how far the samples bear that error out.
#pragma once

#include <vector>

#include "kernels/base/small.hpp"

namespace mcmhd {

/// One level's samples on its own mesh, and on the coarser one if it has that. A plain run has a single level.
struct LevelValues {
  std::vector<double> fine, coarse;
};

/// How Sobol points are arranged; empty for independent samples.
struct Scrambling {
  std::vector<int> scramble_of;                  ///< For each sample
  std::vector<std::vector<std::size_t>> orders;  ///< The samples, by the value of each leading random variable
};

struct ScalarEstimate {
  double mean = 0, variance = 0;
  /// Scrambles, or the few samples of a fine level, can all miss a jump or a tail, and then agree too well. So the
  /// variance of the mean allows for one sample of each that differs by this much. Zero for a smooth response.
  double unseen_step = 0;
  double variance_of_mean = 0, degrees_of_freedom = 0;
  /// The standard errors by which the skewness of the mean moves the ends of its 95% interval.
  double skew_allowance = 0;
  bool varies = false;
  bool heavy_tail = false;  ///< A few samples carry the variance, which may therefore be far too small
};

ScalarEstimate estimate_scalar(const std::vector<LevelValues>& levels, const Scrambling& scrambling = {});

/// Under a quadrature rule, which has no error to tell.
ScalarEstimate weighted_estimate(const std::vector<double>& values, const std::vector<double>& weights);

/// The unseen step of scrambles whose means are equal, though the samples are not: a jump is at least twice the
/// standard deviation that it makes. Zero if they differ.
double step_behind_equal_scrambles(double variance_of_mean, double variance, double samples);

}  // namespace mcmhd
