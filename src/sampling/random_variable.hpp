// Random variables and their draws.
#pragma once

#include <cmath>
#include <cstdint>
#include <string>

namespace mcmhd {

enum class Distribution { fixed, uniform, normal, lognormal };

struct RandomVariable {
  std::string name;
  Distribution distribution = Distribution::fixed;
  double location = 0, scale = 0;  ///< Of the normal law, for a lognormal variable too; or the fixed value
  double min = -HUGE_VAL, max = HUGE_VAL;

  /// False if a normal law is truncated so far out that no probability is left.
  bool has_probability() const;

  /// The inverse distribution function, for 0 < p < 1.
  double quantile(double p) const;

  /// Depends on the seed, the sample's number and the variable's name, and on nothing else.
  double draw(std::uint64_t seed, std::int64_t sample) const;
};

}  // namespace mcmhd
