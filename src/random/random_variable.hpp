// Random variables and their draws.
#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

namespace mcmhd {

enum class Distribution { fixed, uniform, normal, lognormal };

struct RandomVariable {
  std::string name;
  Distribution distribution = Distribution::fixed;
  double location = 0, scale = 0;  ///< Of the normal distribution, for a lognormal variable too; or the fixed value
  double min = -HUGE_VAL, max = HUGE_VAL;
  int index = 0;  ///< In its vector, from 1; 0 if it is in none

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

std::vector<double> medians_of(const std::vector<RandomVariable>& variables);

/// "Y" for "Y" and for "Y[3]".
inline std::string base_name(const std::string& name) { return name.substr(0, name.find('[')); }

}  // namespace mcmhd
