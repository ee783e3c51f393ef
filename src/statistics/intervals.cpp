#include "src/statistics/intervals.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>

namespace mcmhd {

double confidence_factor(double degrees_of_freedom) {
  return degrees_of_freedom >= 1 ? quantile(boost::math::students_t(degrees_of_freedom), 0.975) : std::nan("");
}

void PooledVariance::add(double variance_of_mean, double degrees_of_freedom) {
  sum_ += variance_of_mean;
  spread_ = std::hypot(spread_, variance_of_mean / std::sqrt(std::max(degrees_of_freedom, 1.0)));
}

double PooledVariance::degrees_of_freedom() const {
  constexpr double as_good_as_known = 1e9;
  return sum_ > 0 ? std::clamp(square(sum_ / spread_), 1.0, as_good_as_known) : 1;
}

Fraction wilson_interval(double count, double total) {
  constexpr double z = 1.959963984540054;
  const double p = count / total, spread = z * z / total;
  const double centre = (p + spread / 2) / (1 + spread),
               half = std::sqrt(spread * (p * (1 - p) + spread / 4)) / (1 + spread);
  return {p, count == 0 ? 0 : centre - half, count == total ? 1 : centre + half};
}

Fraction exact_interval(double count, double total) {
  // Below this the interval's end underflows.
  constexpr double next_to_none = 0.01;
  const double misses = total - count;
  return {count / total, count < next_to_none ? 0 : boost::math::ibeta_inv(count, misses + 1, 0.025),
          misses < next_to_none ? 1 : boost::math::ibeta_inv(count + 1, misses, 0.975)};
}

}  // namespace mcmhd
