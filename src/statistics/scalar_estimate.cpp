#include "src/statistics/scalar_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "kernels/reductions/records.hpp"
#include "src/statistics/intervals.hpp"

namespace mcmhd {
namespace {

using Numbers = std::vector<double>;

struct SampleMoments {
  double count, mean = std::nan(""), variance = std::nan(""), skewness = 0, excess_kurtosis = 0;

  explicit SampleMoments(const Numbers& values) : count(static_cast<double>(values.size())) {
    if (values.empty()) return;
    const auto sum_of = [&](const auto& term) {
      return std::accumulate(values.begin(), values.end(), 0.0, [&](double sum, double v) { return sum + term(v); });
    };
    // Equal values have exactly their own mean.
    mean = values.front() + sum_of([&](double v) { return v - values.front(); }) / count;
    const double squares = sum_of([&](double v) { return square(v - mean); }), spread = std::sqrt(squares / count);
    variance = squares / larger(count - 1, 1.0);
    if (!is_signal(spread)) return;
    skewness = sum_of([&](double v) { return square((v - mean) / spread) * ((v - mean) / spread); }) / count;
    excess_kurtosis = sum_of([&](double v) { return square(square((v - mean) / spread)); }) / count - 3;
  }

  bool is_signal(double size) const { return mcmhd::is_signal(size, mean); }

  /// The count over the kurtosis is about the number of samples that carry the variance: of a rare event, its hits.
  bool has_heavy_tail() const { return excess_kurtosis > larger(count / 10, 3.0); }
};

/// The widest gap between the sorted values that is far wider than the gaps on both sides of it.
double widest_jump(Numbers values) {
  constexpr std::size_t side = 3;
  constexpr double far = 8;
  std::sort(values.begin(), values.end());
  double widest = 0;
  for (std::size_t k = side; k + side + 1 < values.size(); ++k) {
    const double gap = values[k + 1] - values[k], around = values[k + side + 1] - values[k - side] - gap;
    if (gap > far * around) widest = larger(widest, gap);
  }
  return widest;
}

/// The largest change between neighbours along a variable, if it stands far out from the others.
double jump_along(const Numbers& values, const std::vector<std::size_t>& order) {
  constexpr double far = 30;
  double largest = 0, sum = 0;
  for (std::size_t k = 1; k < order.size(); ++k) {
    const double change = std::abs(values[order[k]] - values[order[k - 1]]);
    largest = larger(largest, change);
    sum += change;
  }
  return largest * static_cast<double>(order.size()) > far * sum ? largest : 0;
}

/// How far the farthest value lies beyond those of a light tail.
double reach_of_tail(const Numbers& values, const SampleMoments& moments) {
  constexpr double light = 3.5;
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return larger(moments.mean - *least, *most - moments.mean) - light * std::sqrt(moments.variance);
}

/// How far the unseen values of a one-sided tail may lie, from the mean excess of the outermost few over the next.
double reach_of_unseen_tail(Numbers values) {
  const auto few = static_cast<std::size_t>(std::sqrt(static_cast<double>(values.size())));
  if (2 * few >= values.size()) return 0;
  std::sort(values.begin(), values.end());
  double below = 0, above = 0;
  for (std::size_t k = 0; k < few; ++k) {
    below += values[few] - values[k];
    above += values.rbegin()[static_cast<Index>(k)] - values.rbegin()[static_cast<Index>(few)];
  }
  // Two like tails err as often upwards as downwards, which the scrambles show. A heavy one goes on beyond its excess.
  constexpr double alike = 3, heavy = 4;
  return heavy * larger(larger(above - alike * below, below - alike * above), 0.0) / static_cast<double>(few);
}

/// The largest that the values show, as a gap or along a variable.
double jump_in(const Numbers& values, const Scrambling& scrambling) {
  const SampleMoments all(values);
  if (!is_finite(all.variance)) return 0;
  double jump = widest_jump(values);
  for (const std::vector<std::size_t>& order : scrambling.orders) jump = larger(jump, jump_along(values, order));
  return all.is_signal(jump) ? jump : 0;
}

/// The error of one level's mean.
struct LevelError {
  double variance, degrees_of_freedom, unseen_step = 0;
  bool from_scrambles = false;

  LevelError(const Numbers& values, const SampleMoments& all, const Scrambling& scrambling)
      : variance(all.variance / larger(all.count, 1.0)), degrees_of_freedom(all.count - 1) {
    std::map<int, Numbers> scrambles;
    for (std::size_t k = 0; k < scrambling.scramble_of.size(); ++k)
      scrambles[scrambling.scramble_of[k]].push_back(values[k]);
    if (scrambles.size() < 2 || !is_finite(all.variance)) return;
    double scatter = 0;
    for (const auto& [number, own] : scrambles)
      scatter += scatter_of_scramble(static_cast<double>(own.size()) / all.count, SampleMoments(own).mean, all.mean);
    const auto groups = static_cast<double>(scrambles.size());
    variance = variance_from_scatter(scatter, groups);
    degrees_of_freedom = groups - 1;
    const double tail = larger(reach_of_tail(values, all), scrambling.has_tails ? reach_of_unseen_tail(values) : 0);
    unseen_step = larger(all.is_signal(tail) ? steps_unseen * tail : 0,
                         step_behind_equal_scrambles(variance, all.variance, all.count));
    from_scrambles = true;
  }
};

/// With equal weights if there are none.
void set_shape(ScalarEstimate& estimate, const Numbers& values, const Numbers& weights) {
  const auto mean_of = [&](const auto& term) {
    double sum = 0, total = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      total += weights.empty() ? 1 : weights[k];
      sum += (weights.empty() ? 1 : weights[k]) * term(values[k] - estimate.mean);
    }
    return sum / total;
  };
  const double spread = std::sqrt(mean_of([](double distance) { return square(distance); }));
  const double unit = is_signal(spread, estimate.mean) ? 1 / spread : std::nan("");
  estimate.skewness =
      mean_of([&](double distance) { return CentralMoment::of(CentralMoment::skewness, distance, unit); });
  estimate.kurtosis =
      mean_of([&](double distance) { return CentralMoment::of(CentralMoment::kurtosis, distance, unit); });
}

}  // namespace

double step_behind_equal_scrambles(double variance_of_mean, double variance, double samples) {
  constexpr double equal = 1e-9;
  return variance_of_mean * square(samples) <= square(equal) * variance ? steps_unseen * 2 * std::sqrt(variance) : 0;
}

ScalarEstimate weighted_estimate(const Numbers& values, const Numbers& weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  ScalarEstimate estimate;
  estimate.mean = std::inner_product(values.begin(), values.end(), weights.begin(), 0.0) / total;
  for (std::size_t k = 0; k < values.size(); ++k)
    estimate.variance += weights[k] * square(values[k] - estimate.mean) / total;
  estimate.variance_of_mean = std::nan("");
  set_shape(estimate, values, weights);
  return estimate;
}

ScalarEstimate importance_estimate(const Numbers& values, const Numbers& weights) {
  const Scrambling none;
  if (values.empty()) return estimate_scalar({{values, {}, &none}}, Jumps::none);
  // Equal values have exactly their own mean.
  Numbers shifted = values;
  for (double& value : shifted) value -= values.front();
  const ScalarEstimate weighted = weighted_estimate(shifted, weights);
  // To first order the weighted mean is the plain one of these.
  const auto count = static_cast<double>(values.size());
  const double mean = values.front() + weighted.mean,
               mean_weight = std::accumulate(weights.begin(), weights.end(), 0.0) / count;
  Numbers terms;
  for (std::size_t k = 0; k < values.size(); ++k) terms.push_back(mean + weights[k] / mean_weight * (values[k] - mean));
  ScalarEstimate estimate = estimate_scalar({{terms, {}, &none}}, Jumps::none);
  estimate.variance = weighted.variance * count / larger(count - 1, 1.0);
  set_shape(estimate, values, weights);
  // These samples carry the variance. Uneven weights alone give their terms some kurtosis, so the bound is higher.
  for (std::size_t k = 0; k < values.size(); ++k) terms[k] = std::sqrt(weights[k]) * (values[k] - mean);
  estimate.heavy_tail =
      is_signal(std::sqrt(estimate.variance), mean) && SampleMoments(terms).excess_kurtosis > larger(count / 5, 8.0);
  return estimate;
}

Fraction importance_probability(const Numbers& values, const Numbers& weights) {
  const double hits = std::inner_product(values.begin(), values.end(), weights.begin(), 0.0);
  if (values.empty() || !is_finite(hits)) return {std::nan(""), std::nan(""), std::nan("")};
  return exact_interval(hits, std::accumulate(weights.begin(), weights.end(), 0.0));
}

std::vector<double> quantiles_of(const Numbers& values, const Numbers& weights) {
  Numbers quantiles(Observable::quantile_levels.size(), std::nan(""));
  if (values.empty() || std::any_of(values.begin(), values.end(), [](double value) { return std::isnan(value); }))
    return quantiles;
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return values[a] < values[b]; });
  // Each value stands at the middle of its weight.
  Numbers places;
  double total = 0;
  for (const std::size_t k : order) places.push_back((total += weights[k]) - weights[k] / 2);
  for (std::size_t k = 0; k < quantiles.size(); ++k) {
    const double place = Observable::quantile_levels.at(k) * total;
    const std::size_t next = std::upper_bound(places.begin(), places.end(), place) - places.begin();
    const std::size_t below = next - (next > 0 ? 1 : 0), above = std::min(next, places.size() - 1);
    const double share = above == below ? 0 : (place - places[below]) / (places[above] - places[below]);
    quantiles[k] = values[order[below]] + share * (values[order[above]] - values[order[below]]);
  }
  return quantiles;
}

ScalarEstimate estimate_scalar(const std::vector<LevelValues>& levels, Jumps jumps) {
  ScalarEstimate estimate;
  std::vector<SampleMoments> terms;
  std::vector<LevelError> errors;
  double jump = jumps == Jumps::of_one ? 1 : 0;
  for (const auto& [fine, coarse, scrambling] : levels) {
    Numbers differences = fine;
    std::transform(coarse.begin(), coarse.end(), fine.begin(), differences.begin(),
                   [](double c, double f) { return f - c; });
    estimate.mean += terms.emplace_back(differences).mean;
    if (terms.size() == 1) set_shape(estimate, fine, {});
    errors.emplace_back(differences, terms.back(), *scrambling);
    estimate.variance += SampleMoments(fine).variance - (coarse.empty() ? 0 : SampleMoments(coarse).variance);
    estimate.varies =
        estimate.varies || std::adjacent_find(fine.begin(), fine.end(), std::not_equal_to<>()) != fine.end();
    if (levels.size() > 1 || errors.back().from_scrambles) jump = larger(jump, jump_in(fine, *scrambling));
  }
  // As for the fields: see Ensemble::take_errors_from_scrambles.
  if (levels.size() > 1 && errors.front().from_scrambles)
    estimate.variance += errors.front().variance - terms.front().variance / terms.front().count;
  estimate.variance = larger(estimate.variance, 0.0);
  // The first of several levels may have too few points to show a jump among several variables. One is at least twice
  // the spread that it makes.
  if (LevelError& first = errors.front(); jumps == Jumps::possible && levels.size() > 1 && first.from_scrambles)
    first.unseen_step = larger(first.unseen_step, steps_unseen * 2 * std::sqrt(terms.front().variance));

  PooledVariance pooled;
  for (std::size_t level = 0; level < terms.size(); ++level) {
    const LevelError& error = errors[level];
    const double step = larger(error.unseen_step, level > 0 || error.from_scrambles ? steps_unseen * jump : 0);
    estimate.unseen_steps.push_back(step);
    pooled.add(error.variance, error.degrees_of_freedom);
    if (step > 0) pooled.add_known(square(step / terms[level].count));
  }
  estimate.variance_of_mean = pooled.variance();
  estimate.degrees_of_freedom = terms.size() == 1 ? errors.front().degrees_of_freedom : pooled.degrees_of_freedom();
  // The scrambles' spreads are known too poorly for them to add up their degrees: a run stops when they look small.
  if (errors.front().from_scrambles)
    estimate.degrees_of_freedom = smaller(estimate.degrees_of_freedom, errors.front().degrees_of_freedom);
  double skewness = 0;
  for (std::size_t level = 0; level < terms.size(); ++level) {
    const SampleMoments& term = terms[level];
    const double share = term.variance / term.count / estimate.variance_of_mean;
    if (!(share > 0)) continue;
    if (!errors[level].from_scrambles) skewness += share * std::sqrt(share / term.count) * term.skewness;
    // The first level is the response itself; a later one matters only by its share.
    estimate.heavy_tail =
        estimate.heavy_tail ||
        (term.has_heavy_tail() && (level == 0 || errors[level].variance > estimate.variance_of_mean / 4));
  }
  // The first term of the Cornish-Fisher expansion of Student's statistic, at 1.96
  estimate.skew_allowance = (2 * square(1.96) + 1) / 6 * std::abs(skewness);
  return estimate;
}

Fraction estimate_probability(const std::vector<LevelValues>& levels) {
  const ScalarEstimate estimate = estimate_scalar(levels, Jumps::of_one);
  if (!is_finite(estimate.mean)) return {estimate.mean, estimate.mean, estimate.mean};
  // Only independent samples on one mesh have no such allowance.
  if (estimate.unseen_steps.back() == 0) {
    const Numbers& values = levels.front().fine;
    return exact_interval(std::accumulate(values.begin(), values.end(), 0.0), static_cast<double>(values.size()));
  }
  const double reach = confidence_factor(estimate.degrees_of_freedom) * std::sqrt(estimate.variance_of_mean);
  return {clamped(estimate.mean, 0.0, 1.0), clamped(estimate.mean - reach, 0.0, 1.0),
          clamped(estimate.mean + reach, 0.0, 1.0)};
}

std::vector<double> quantiles_of(Numbers values) {
  Numbers quantiles(Observable::quantile_levels.size(), std::nan(""));
  if (values.empty() || std::any_of(values.begin(), values.end(), [](double value) { return std::isnan(value); }))
    return quantiles;
  std::sort(values.begin(), values.end());
  for (std::size_t k = 0; k < quantiles.size(); ++k) {
    const double place = Observable::quantile_levels.at(k) * static_cast<double>(values.size() - 1);
    const auto below = static_cast<std::size_t>(place), above = std::min(below + 1, values.size() - 1);
    quantiles[k] = values[below] + (place - std::floor(place)) * (values[above] - values[below]);
  }
  return quantiles;
}

}  // namespace mcmhd
