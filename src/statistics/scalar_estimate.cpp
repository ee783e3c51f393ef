#include "src/statistics/scalar_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "src/statistics/intervals.hpp"

namespace mcmhd {
namespace {

using Values = std::vector<double>;

/// n samples that all miss an event leave it a probability of up to 3/n, and an interval is two standard errors.
constexpr double steps_unseen = 1.5;

struct SampleMoments {
  double count, mean = std::nan(""), variance = std::nan(""), skewness = 0, excess_kurtosis = 0;

  explicit SampleMoments(const Values& values) : count(static_cast<double>(values.size())) {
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

  /// Round-off has jumps and tails too.
  bool is_signal(double size) const { return is_finite(size) && size > 1e-13 * std::abs(mean); }

  /// The count over the kurtosis is about the number of samples that carry the variance: of a rare event, its hits.
  bool has_heavy_tail() const { return excess_kurtosis > larger(count / 10, 3.0); }
};

/// The widest gap between the sorted values that is far wider than the gaps on both sides of it.
double widest_jump(Values values) {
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
double jump_along(const Values& values, const std::vector<std::size_t>& order) {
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
double reach_of_tail(const Values& values, const SampleMoments& moments) {
  constexpr double light = 3.5;
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return larger(moments.mean - *least, *most - moments.mean) - light * std::sqrt(moments.variance);
}

void take_error_from_scrambles(ScalarEstimate& estimate, const Values& values, const Scrambling& scrambling) {
  std::map<int, Values> scrambles;
  for (std::size_t k = 0; k < values.size(); ++k) scrambles[scrambling.scramble_of[k]].push_back(values[k]);
  if (scrambles.size() < 2 || !is_finite(estimate.variance)) return;
  const SampleMoments all(values);
  double scatter = 0;
  for (const auto& [number, own] : scrambles)
    scatter += scatter_of_scramble(static_cast<double>(own.size()) / all.count, SampleMoments(own).mean, all.mean);
  const auto groups = static_cast<double>(scrambles.size());
  const double measured = variance_from_scatter(scatter, groups);

  double jump = larger(widest_jump(values), reach_of_tail(values, all));
  for (const std::vector<std::size_t>& order : scrambling.orders) jump = larger(jump, jump_along(values, order));
  estimate.unseen_step = larger(all.is_signal(jump) ? steps_unseen * jump : 0,
                                step_behind_equal_scrambles(measured, all.variance, all.count));
  estimate.variance_of_mean = measured + square(estimate.unseen_step / all.count);
  estimate.degrees_of_freedom = groups - 1;
  estimate.skew_allowance = 0;
}

}  // namespace

double step_behind_equal_scrambles(double variance_of_mean, double variance, double samples) {
  constexpr double equal = 1e-9;
  return variance_of_mean * square(samples) <= square(equal) * variance ? steps_unseen * 2 * std::sqrt(variance) : 0;
}

ScalarEstimate weighted_estimate(const Values& values, const Values& weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  ScalarEstimate estimate;
  estimate.mean = std::inner_product(values.begin(), values.end(), weights.begin(), 0.0) / total;
  for (std::size_t k = 0; k < values.size(); ++k)
    estimate.variance += weights[k] * square(values[k] - estimate.mean) / total;
  estimate.variance_of_mean = std::nan("");
  return estimate;
}

ScalarEstimate estimate_scalar(const std::vector<LevelValues>& levels, const Scrambling& scrambling) {
  ScalarEstimate estimate;
  std::vector<SampleMoments> terms;
  for (const auto& [fine, coarse] : levels) {
    Values differences = fine;
    std::transform(coarse.begin(), coarse.end(), fine.begin(), differences.begin(),
                   [](double c, double f) { return f - c; });
    estimate.mean += terms.emplace_back(differences).mean;
    const SampleMoments own(fine);
    estimate.variance += own.variance - (coarse.empty() ? 0 : SampleMoments(coarse).variance);
    estimate.varies =
        estimate.varies || std::adjacent_find(fine.begin(), fine.end(), std::not_equal_to<>()) != fine.end();
    if (levels.size() == 1 || !is_finite(own.variance)) continue;
    if (const double jump = widest_jump(fine); own.is_signal(jump))
      estimate.unseen_step = larger(estimate.unseen_step, steps_unseen * jump);
  }
  estimate.variance = larger(estimate.variance, 0.0);

  PooledVariance pooled;
  for (std::size_t level = 0; level < terms.size(); ++level) {
    pooled.add(terms[level].variance, terms[level].count);
    if (level > 0) pooled.add_known(square(estimate.unseen_step / terms[level].count));
  }
  estimate.variance_of_mean = pooled.variance();
  estimate.degrees_of_freedom = terms.size() == 1 ? terms.front().count - 1 : pooled.degrees_of_freedom();
  double skewness = 0;
  for (const SampleMoments& term : terms) {
    const double share = term.variance / term.count / estimate.variance_of_mean;
    if (!(share > 0)) continue;
    skewness += share * std::sqrt(share / term.count) * term.skewness;
    // The first level is the response itself; a later one matters only by its share.
    estimate.heavy_tail = estimate.heavy_tail || (term.has_heavy_tail() && (&term == &terms.front() || share > 0.25));
  }
  // The first term of the Cornish-Fisher expansion of Student's statistic, at 1.96
  estimate.skew_allowance = (2 * square(1.96) + 1) / 6 * std::abs(skewness);
  if (!scrambling.scramble_of.empty()) take_error_from_scrambles(estimate, levels.front().fine, scrambling);
  return estimate;
}

}  // namespace mcmhd
