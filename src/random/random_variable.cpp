#include "src/random/random_variable.hpp"

#include <Random123/philox.h>

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>

namespace mcmhd {
namespace {

/// FNV-1a. Stored results depend on it, so it must never change, as std::hash may.
std::uint64_t hash_of(const std::string& name) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : name) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  return hash;
}

double probability_below(double z) { return std::erfc(-z / std::sqrt(2.0)) / 2; }

/// The standard normal distribution between two bounds. Each half is found from its own tail, which keeps far tails
/// accurate.
struct TruncatedNormal {
  double below, above, inside;

  TruncatedNormal(double low, double high)
      : below(probability_below(low)),
        above(probability_below(-high)),
        inside(low > 0 ? probability_below(-low) - above : probability_below(high) - below) {}

  double quantile(double p) const {
    const double from_below = below + p * inside, from_above = above + (1 - p) * inside;
    const double distance = std::sqrt(2.0) * boost::math::erfc_inv(2 * std::min(from_below, from_above));
    return from_below < from_above ? -distance : distance;
  }
};

TruncatedNormal standardised(const RandomVariable& v) {
  return {(v.min - v.location) / v.scale, (v.max - v.location) / v.scale};
}

}  // namespace

bool RandomVariable::has_probability() const { return standardised(*this).inside > 1e-290; }

double RandomVariable::quantile(double p) const {
  if (distribution == Distribution::fixed) return location;
  if (distribution == Distribution::uniform)
    return std::clamp((min / 2 + max / 2) + (2 * p - 1) * (max / 2 - min / 2), min, max);
  const double normal = std::clamp(location + scale * standardised(*this).quantile(p), min, max);
  return distribution == Distribution::normal ? normal : std::exp(normal);
}

std::uint64_t RandomVariable::random_bits(std::uint64_t seed, std::int64_t counter, std::uint64_t stream) const {
  return r123::Philox4x64()({{static_cast<std::uint64_t>(counter), stream, 0, 0}}, {{seed, hash_of(name)}})[0];
}

double RandomVariable::at_fraction(std::uint64_t bits) const {
  // The midpoints of 2^52 equal parts of (0, 1) are all exact, and none is 0 or 1.
  return quantile(std::ldexp(static_cast<double>(bits >> 12) + 0.5, -52));
}

std::vector<double> medians_of(const std::vector<RandomVariable>& variables) {
  std::vector<double> medians;
  medians.reserve(variables.size());
  for (const RandomVariable& variable : variables) medians.push_back(variable.quantile(0.5));
  return medians;
}

}  // namespace mcmhd
