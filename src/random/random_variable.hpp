// Random variables and their draws.
#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

namespace mcmhd {

enum class Distribution { fixed, uniform, normal, lognormal, log_uniform, beta, gamma };

/// That a standard normal variable lies below z.
inline double normal_probability(double z) { return std::erfc(-z / std::sqrt(2.0)) / 2; }

struct RandomVariable {
  std::string name;
  Distribution distribution = Distribution::fixed;
  double location = 0, scale = 0;  ///< Of the normal distribution, for a lognormal variable too; or the fixed value
  double min = -HUGE_VAL, max = HUGE_VAL;  ///< Of the logarithm, if it is logarithmic
  int index = 0;                           ///< In its vector, from 1; 0 if it is in none
  double alpha = 1, beta = 1;  ///< The shapes of a beta distribution. A gamma distribution has the first, and a scale

  /// An entry of a correlated vector is drawn as a standard normal one. Its value is its mean, plus its row of the
  /// covariance's Cholesky factor times the vector's draws.
  double mean = 0;
  std::vector<double> loadings{};

  bool is_logarithmic() const {
    return distribution == Distribution::lognormal || distribution == Distribution::log_uniform;
  }

  /// False if a normal distribution is truncated so far out that no probability is left.
  bool has_probability() const;

  /// The inverse distribution function, for 0 < p < 1.
  double quantile(double p) const;

  /// The quantile of a binary fraction.
  double at_fraction(std::uint64_t bits) const;

  /// Random bits that are this variable's own. Stream 0 gives its plain draws.
  std::uint64_t random_bits(std::uint64_t seed, std::int64_t counter, std::uint64_t stream = 0) const;

  /// Depends on the seed, the sample's number and the variable's name, and on nothing else.
  double draw(std::uint64_t seed, std::int64_t sample) const { return at_fraction(random_bits(seed, sample)); }
};

/// The values, from a draw of each variable.
std::vector<double> correlated(const std::vector<RandomVariable>& variables, std::vector<double> draws);

/// The rows of the lower triangle. None if the matrix is not positive semi-definite.
std::vector<std::vector<double>> cholesky_factor(const std::vector<std::vector<double>>& covariance);

std::vector<double> medians_of(const std::vector<RandomVariable>& variables);

/// "Y" for "Y" and for "Y[3]".
inline std::string base_name(const std::string& name) { return name.substr(0, name.find('[')); }

/// The base names of those that are not fixed: a vector or a field counts as one.
std::vector<std::string> random_groups(const std::vector<RandomVariable>& variables);

}  // namespace mcmhd
