#include "src/random/random_variable.hpp"

#include <Random123/philox.h>

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <numeric>

namespace mcmhd {
namespace {

/// FNV-1a. Stored results depend on it, so it must never change, as std::hash may.
std::uint64_t hash_of(const std::string& name) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : name) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  return hash;
}

/// The standard normal distribution between two bounds. Each half is found from its own tail, which keeps far tails
/// accurate.
struct TruncatedNormal {
  double below, above, inside;

  TruncatedNormal(double low, double high)
      : below(normal_probability(low)),
        above(normal_probability(-high)),
        inside(low > 0 ? normal_probability(-low) - above : normal_probability(high) - below) {}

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
  if (distribution == Distribution::gamma) return scale * boost::math::gamma_p_inv(alpha, p);
  double value = 0;
  if (distribution == Distribution::normal || distribution == Distribution::lognormal) {
    value = location + scale * standardised(*this).quantile(p);
  } else if (distribution == Distribution::beta) {
    const double share = boost::math::ibeta_inv(alpha, beta, p);
    value = (1 - share) * min + share * max;
  } else {
    value = (min / 2 + max / 2) + (2 * p - 1) * (max / 2 - min / 2);
  }
  value = std::clamp(value, min, max);
  return is_logarithmic() ? std::exp(value) : value;
}

std::uint64_t RandomVariable::random_bits(std::uint64_t seed, std::int64_t counter, std::uint64_t stream) const {
  return r123::Philox4x64()({{static_cast<std::uint64_t>(counter), stream, 0, 0}}, {{seed, hash_of(name)}})[0];
}

double RandomVariable::at_fraction(std::uint64_t bits) const {
  // The midpoints of 2^52 equal parts of (0, 1) are all exact, and none is 0 or 1.
  return quantile(std::ldexp(static_cast<double>(bits >> 12) + 0.5, -52));
}

std::vector<double> correlated(const std::vector<RandomVariable>& variables, std::vector<double> draws) {
  for (std::size_t k = variables.size(); k-- > 0;) {
    const std::vector<double>& row = variables[k].loadings;
    if (!row.empty())
      draws[k] = variables[k].mean + std::inner_product(row.begin(), row.end(), &draws[k + 1 - row.size()], 0.0);
  }
  return draws;
}

std::vector<std::vector<double>> cholesky_factor(const std::vector<std::vector<double>>& covariance) {
  // Of an entry's variance. A singular matrix that was typed with few digits may be a little indefinite.
  constexpr double round_off = 1e-13, indefinite = 1e-8;
  std::vector<std::vector<double>> factor;
  for (std::size_t i = 0; i < covariance.size(); ++i) {
    std::vector<double> row;
    const double variance = covariance[i][i];
    for (std::size_t j = 0; j < i; ++j) {
      const double rest = covariance[i][j] - std::inner_product(row.begin(), row.end(), factor[j].begin(), 0.0);
      if (factor[j][j] == 0 && std::abs(rest) > std::sqrt(indefinite * variance) * std::sqrt(covariance[j][j]))
        return {};
      row.push_back(factor[j][j] == 0 ? 0 : rest / factor[j][j]);
    }
    const double rest = variance - std::inner_product(row.begin(), row.end(), row.begin(), 0.0);
    if (!(rest >= -indefinite * variance) || variance < 0) return {};
    row.push_back(rest > round_off * variance ? std::sqrt(rest) : 0);
    factor.push_back(std::move(row));
  }
  return factor;
}

std::vector<std::string> random_groups(const std::vector<RandomVariable>& variables) {
  std::vector<std::string> names;
  for (const RandomVariable& variable : variables) {
    if (variable.distribution != Distribution::fixed && variable.index <= 1) names.push_back(base_name(variable.name));
  }
  return names;
}

std::vector<double> medians_of(const std::vector<RandomVariable>& variables) {
  std::vector<double> medians;
  medians.reserve(variables.size());
  for (const RandomVariable& variable : variables) medians.push_back(variable.quantile(0.5));
  return correlated(variables, medians);
}

}  // namespace mcmhd
