#include "src/observables/estimates.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/base/small.hpp"
#include "src/sampling/intervals.hpp"

namespace mcmhd {
namespace {

/// One observable at one output, over some of the samples that count.
struct Column {
  Column(const Result& values_from, const Result& status_from, std::size_t observable, std::size_t output,
         std::size_t first = 0, std::size_t stride = 1) {
    for (std::size_t k = first; k < status_from.status.size(); k += stride) {
      if (status_from.status[k] != Status::failed)
        values.push_back(values_from.observables[observable].values[k * values_from.times.size() + output]);
    }
  }

  double size() const { return static_cast<double>(values.size()); }

  /// Equal values have exactly their own mean.
  double mean() const {
    if (values.empty()) return std::nan("");
    return values.front() + std::accumulate(values.begin(), values.end(), 0.0, [&](double sum, double value) {
                              return sum + (value - values.front());
                            }) / size();
  }

  double variance() const {
    const double centre = mean();
    return std::accumulate(values.begin(), values.end(), 0 * centre,
                           [&](double sum, double value) { return sum + square(value - centre); }) /
           larger(size() - 1, 1.0);
  }

  std::vector<double> values;
};

void add_estimate(Observable& observable, double mean, double variance, double variance_of_mean,
                  double degrees_of_freedom) {
  const double error = std::sqrt(variance_of_mean), reach = confidence_factor(degrees_of_freedom) * error;
  observable.mean.push_back(mean);
  observable.variance.push_back(variance);
  observable.standard_error.push_back(error);
  observable.lower.push_back(mean - reach);
  observable.upper.push_back(mean + reach);
}

/// Linear between the order statistics.
void add_quantiles(Observable& observable, std::vector<double> values) {
  const bool defined =
      !values.empty() && std::none_of(values.begin(), values.end(), [](double value) { return std::isnan(value); });
  if (defined) std::sort(values.begin(), values.end());
  for (const double level : Observable::quantile_levels) {
    if (!defined) {
      observable.quantiles.push_back(std::nan(""));
      continue;
    }
    const double place = level * static_cast<double>(values.size() - 1);
    const auto below = static_cast<std::size_t>(place), above = std::min(below + 1, values.size() - 1);
    observable.quantiles.push_back(values[below] + (place - std::floor(place)) * (values[above] - values[below]));
  }
}

}  // namespace

void estimate_observables(Result& result, int scrambles) {
  for (std::size_t k = 0; k < result.observables.size(); ++k) {
    for (std::size_t output = 0; output < result.times.size(); ++output) {
      const Column all(result, result, k, output);
      const double mean = all.mean(), variance = all.variance();
      double groups = 0, scatter = 0;
      for (int scramble = 0; scramble < scrambles; ++scramble) {
        const Column own(result, result, k, output, scramble, scrambles);
        if (own.values.empty()) continue;
        ++groups;
        scatter += scatter_of_scramble(own.size() / all.size(), own.mean(), mean);
      }
      add_estimate(result.observables[k], mean, variance,
                   groups > 1 ? variance_from_scatter(scatter, groups) : variance / all.size(),
                   (groups > 1 ? groups : all.size()) - 1);
      add_quantiles(result.observables[k], all.values);
    }
  }
}

void estimate_observables(Result& result, const std::vector<LevelRecords>& levels) {
  for (std::size_t k = 0; k < result.observables.size(); ++k) {
    for (std::size_t output = 0; output < result.times.size(); ++output) {
      double mean = 0, variance = 0;
      PooledVariance of_mean;
      for (const auto& [fine, coarse] : levels) {
        Column differences(fine, fine, k, output);
        variance += differences.variance();
        if (!coarse.observables.empty()) {
          const Column twins(coarse, fine, k, output);
          variance -= twins.variance();
          std::transform(differences.values.begin(), differences.values.end(), twins.values.begin(),
                         differences.values.begin(), std::minus<>());
        }
        mean += differences.mean();
        of_mean.add(differences.variance(), differences.size());
      }
      add_estimate(result.observables[k], mean, larger(variance, 0.0), of_mean.variance(),
                   of_mean.degrees_of_freedom());
    }
  }
}

}  // namespace mcmhd
