// The mean of one number over the samples, its error, and how far the samples bear that error out.
#pragma once

#include <vector>

#include "kernels/base/small.hpp"
#include "mcmhd/result.hpp"

namespace mcmhd {

/// How Sobol points are arranged; empty for independent samples.
struct Scrambling {
  std::vector<int> scramble_of;                  ///< For each sample
  std::vector<std::vector<std::size_t>> orders;  ///< The samples, by the value of each leading random variable
  bool has_tails = false;                        ///< Some variable has one, which no number of points fills
};

/// One level's samples on its own mesh, and on the coarser one if it has that. A plain run has a single level.
struct LevelValues {
  std::vector<double> fine, coarse;
  const Scrambling* scrambling;
};

struct ScalarEstimate {
  double mean = 0, variance = 0;
  double skewness = 0, kurtosis = 0;  ///< Of the first level's values; NaN if they do not vary
  /// Scrambles, or the few samples of a fine level, can all miss a jump or a tail, and then agree too well. So the
  /// variance of the mean allows for one sample of each level that differs by this much. Zeros for a smooth response.
  std::vector<double> unseen_steps;
  double variance_of_mean = 0, degrees_of_freedom = 0;
  /// The standard errors by which the skewness of the mean moves the ends of its 95% interval.
  double skew_allowance = 0;
  bool varies = false;
  bool heavy_tail = false;  ///< A few samples carry the variance, which may therefore be far too small
};

/// n samples that all miss an event leave it a probability of up to 3/n, and an interval is two standard errors.
constexpr double steps_unseen = 1.5;

/// What the case's formulas tell of a response, whether the samples show it or not.
enum class Jumps { none, possible, of_one };

ScalarEstimate estimate_scalar(const std::vector<LevelValues>& levels, Jumps jumps);

/// The mean of values that are 0 or 1, with its 95% interval.
Fraction estimate_probability(const std::vector<LevelValues>& levels);

/// At the Observable::quantile_levels, linear between the order statistics.
std::vector<double> quantiles_of(std::vector<double> values);

/// Under a quadrature rule, which has no error to tell.
ScalarEstimate weighted_estimate(const std::vector<double>& values, const std::vector<double>& weights);

/// Of draws that have weights.
ScalarEstimate importance_estimate(const std::vector<double>& values, const std::vector<double>& weights);
Fraction importance_probability(const std::vector<double>& values, const std::vector<double>& weights);
std::vector<double> quantiles_of(const std::vector<double>& values, const std::vector<double>& weights);

/// The unseen step of scrambles whose means are equal, though the samples are not: a jump is at least twice the
/// standard deviation that it makes. Zero if they differ.
double step_behind_equal_scrambles(double variance_of_mean, double variance, double samples);

}  // namespace mcmhd
