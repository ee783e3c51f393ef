#include "src/estimators/record_analysis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "src/problem/components.hpp"
#include "src/problem/rare_events.hpp"
#include "src/random/sobol.hpp"
#include "src/statistics/intervals.hpp"
#include "src/statistics/scalar_estimate.hpp"

namespace mcmhd {
namespace {

/// For each level, some of its samples.
using Chosen = std::vector<std::vector<std::size_t>>;

template <class Wanted>
Chosen samples_that_count(const std::vector<LevelRecords>& levels, const Wanted& wanted) {
  Chosen chosen;
  for (const LevelRecords& level : levels) {
    std::vector<std::size_t>& own = chosen.emplace_back();
    for (std::size_t k = 0; k < level.fine.result.status.size(); ++k) {
      if (level.fine.result.status[k] != Status::failed && wanted(level, k)) own.push_back(k);
    }
  }
  return chosen;
}

/// value(records, sample) of the chosen samples
template <class Value>
std::vector<LevelValues> gather(const std::vector<LevelRecords>& levels, const Chosen& chosen, const Value& value) {
  std::vector<LevelValues> values(levels.size());
  for (std::size_t level = 0; level < levels.size(); ++level) {
    for (const std::size_t k : chosen[level]) {
      values[level].fine.push_back(value(levels[level].fine, k));
      if (level > 0) values[level].coarse.push_back(value(levels[level].coarse, k));
    }
  }
  return values;
}

Scrambling scrambling_of(const Job& job, const Result& records, const std::vector<std::size_t>& samples) {
  // A jump in one of very many variables is rarely what limits Sobol points.
  constexpr std::size_t most_orders = 16;
  Scrambling scrambling;
  if (job.design.scrambles() == 1) return scrambling;
  for (const std::size_t k : samples)
    scrambling.scramble_of.push_back(static_cast<int>(records.numbers[k] % job.design.scrambles()));
  const std::vector<RandomVariable>& variables = job.problem.variables;
  for (const std::size_t variable : sobol_order(variables)) {
    if (scrambling.orders.size() == most_orders) break;
    std::vector<std::size_t>& order = scrambling.orders.emplace_back(samples.size());
    std::iota(order.begin(), order.end(), 0);
    const auto draw = [&](std::size_t k) { return records.draws[samples[k] * variables.size() + variable]; };
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return draw(a) < draw(b); });
  }
  return scrambling;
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

/// "observables.q is not finite in 3 of 16 samples, such as ...", if it is so.
std::optional<std::string> describe_undefined(const Problem& problem, const std::vector<LevelRecords>& levels,
                                              const Chosen& counted, std::size_t observable) {
  const std::size_t outputs = problem.time.outputs.size();
  Index count = 0, all = 0;
  std::string example;
  for (std::size_t level = levels.size(); level-- > 0;) {
    const Result &fine = levels[level].fine.result, &coarse = level > 0 ? levels[level].coarse.result : fine;
    for (const std::size_t k : counted[level]) {
      ++all;
      for (std::size_t output = 0; output < outputs; ++output) {
        const auto value_in = [&](const Result& r) { return r.observables[observable].values[k * outputs + output]; };
        const double value = is_finite(value_in(fine)) ? value_in(coarse) : value_in(fine);
        if (is_finite(value)) continue;
        if (count++ == 0) {
          example =
              fmt::format("{} at t = {:g} in {}", std::isnan(value) ? "NaN" : fmt::to_string(value), fine.times[output],
                          describe_sample(problem, fine.numbers[k], fine.draws.data() + k * fine.variables.size()));
        }
        break;
      }
    }
  }
  if (count == 0) return std::nullopt;
  const Formula& formula = problem.observables[observable].formula;
  return fmt::format("{}: {} is not finite in {} of {} samples, so it has no mean; it is {}", formula.place,
                     formula.key, count, all, example);
}

std::string first_few(std::vector<std::string> names) {
  constexpr std::size_t most_shown = 6;
  const std::size_t more = names.size() - std::min(names.size(), most_shown);
  names.resize(names.size() - more);
  return fmt::format("{}{}", fmt::join(names, ", "), more > 0 ? fmt::format(" and {} more", more) : "");
}

}  // namespace

RecordAnalysis::RecordAnalysis(const Job& job, const std::vector<LevelRecords>& levels) : job_(job) {
  const Problem& problem = job.problem;
  const Chosen counted = samples_that_count(levels, [](const LevelRecords&, std::size_t) { return true; });
  for (std::size_t level = 0; level < levels.size(); ++level) {
    solved_.push_back(static_cast<Index>(levels[level].fine.result.status.size()));
    counted_.push_back(static_cast<Index>(counted[level].size()));
  }

  const Chosen projected = samples_that_count(levels, [](const LevelRecords& level, std::size_t k) {
    return is_finite(level.fine.projections[k * field_blocks]) &&
           (level.coarse.projections.empty() || is_finite(level.coarse.projections[k * field_blocks]));
  });
  Scrambling scrambling = scrambling_of(job, levels.front().fine.result, projected.front());
  for (int block = 0; block < field_blocks; ++block) {
    const ScalarEstimate estimate = estimate_scalar(
        gather(levels, projected,
               [&](const Records& r, std::size_t k) { return r.projections[k * field_blocks + block]; }),
        scrambling);
    if (estimate.variance > 0 && is_finite(estimate.variance))
      unseen_steps_[block] = square(estimate.unseen_step) / estimate.variance;
    skew_allowance_ = larger(skew_allowance_, estimate.skew_allowance);
    if (estimate.heavy_tail) heavy_tails_.emplace_back(std::array{"rho", "m", "B"}[block]);
  }

  if (projected != counted) scrambling = scrambling_of(job, levels.front().fine.result, counted.front());
  const std::size_t outputs = problem.time.outputs.size();
  std::vector<double> weights;
  for (const std::size_t k : job.design.has_weights() ? counted.front() : std::vector<std::size_t>())
    weights.push_back(levels.front().fine.weights[k]);
  const bool eventful = job.design.is_drawn() && fields_may_hide_events(problem);
  for (const ObservableFormula& given : problem.observables) {
    const Formula& formula = given.formula;
    const std::size_t number = observables_.size();
    Observable& observable = observables_.emplace_back();
    const auto undefined = describe_undefined(problem, levels, counted, number);
    if (undefined) undefined_.push_back(*undefined);
    const bool may_hide = job.design.is_drawn() && observable_may_hide_events(problem, formula.expression, eventful);
    for (std::size_t output = 0; output < outputs; ++output) {
      const std::vector<LevelValues> values = gather(levels, counted, [&](const Records& r, std::size_t k) {
        return r.result.observables[number].values[k * outputs + output];
      });
      const ScalarEstimate estimate =
          weights.empty() ? estimate_scalar(values, scrambling) : weighted_estimate(values.front().fine, weights);
      // A target stops a run when its variance happens to look small, which skewed samples do when their mean is off.
      const double factor =
          confidence_factor(estimate.degrees_of_freedom) + (job.to_target ? estimate.skew_allowance : 0);
      const double error = std::sqrt(estimate.variance_of_mean);
      const double reach = error == 0 && (may_hide || estimate.varies) ? std::nan("") : factor * error;
      observable.mean.push_back(estimate.mean);
      observable.variance.push_back(estimate.variance);
      observable.standard_error.push_back(error);
      observable.lower.push_back(estimate.mean - reach);
      observable.upper.push_back(estimate.mean + reach);
      if (levels.size() == 1 && weights.empty()) add_quantiles(observable, values.front().fine);
      if (output + 1 < outputs) continue;
      if (estimate.heavy_tail) heavy_tails_.push_back(formula.key);
      if (error == 0 && may_hide) constants_.push_back(formula.key);
    }
    const bool sampled = *std::min_element(counted_.begin(), counted_.end()) > 0;
    if (sampled && !undefined && !std::all_of(observable.variance.begin(), observable.variance.end(), is_finite))
      overflows_.push_back("the variance of " + formula.key);
  }
}

Evidence RecordAnalysis::evidence(double error) const {
  // Only the first level sees the response itself, so the others count once it has seen enough.
  const Index counted = counted_.front() < Sampling::default_min_samples ? counted_.front() : total_of(counted_);
  const bool sampled = *std::min_element(counted_.begin(), counted_.end()) > 0;
  return {total_of(solved_), sampled ? counted : 0, error,
          sampled && error == 0 && job_.design.is_drawn() && fields_may_hide_events(job_.problem),
          !heavy_tails_.empty()};
}

void RecordAnalysis::complete(Result& result) const {
  for (std::size_t k = 0; k < observables_.size(); ++k) {
    Observable observable = observables_[k];
    observable.name = std::move(result.observables[k].name);
    observable.values = std::move(result.observables[k].values);
    result.observables[k] = std::move(observable);
  }
  widen_errors(result);
  if (job_.to_target) result.summary.confidence_factor += skew_allowance_;
  result.summary.spread_unknown = evidence(result.summary.sampling_error).variation_unseen;
  add_warnings(result);
}

void RecordAnalysis::widen_errors(Result& result) const {
  double weight = 0;
  for (std::size_t level = counted_.size() > 1 ? 1 : 0; level < counted_.size(); ++level)
    weight += 1 / square(static_cast<double>(counted_[level]));
  for (Component& c : result.components) {
    const double share = weight * unseen_steps_[block_of(c)];
    for (std::size_t i = 0; i < c.standard_error.size() && share > 0; ++i)
      c.standard_error[i] = std::sqrt(square(c.standard_error[i]) + share * c.variance[i]);
  }
  set_statistics(result, job_.problem.grid, std::move(result.components));
}

void RecordAnalysis::add_warnings(Result& result) const {
  std::vector<std::string>& warnings = result.warnings;
  warnings.insert(warnings.end(), undefined_.begin(), undefined_.end());

  std::vector<std::string> overflows;
  for (const Component& c : result.components) {
    const auto first = std::find_if(statistic_groups.begin(), statistic_groups.end(), [&](const auto& group) {
      return !std::all_of((c.*group.second).begin(), (c.*group.second).end(), is_finite);
    });
    if (first != statistic_groups.end()) overflows.push_back(fmt::format("the {} of {}", first->first, c.name));
  }
  if (overflows.empty() && !is_finite(result.summary.sampling_error)) overflows.emplace_back("the sampling error");
  overflows.insert(overflows.end(), overflows_.begin(), overflows_.end());
  result.summary.overflowed = !overflows.empty();
  if (!overflows.empty())
    warnings.push_back("double precision overflows in " + first_few(overflows) +
                       "; choose other units, or narrower distributions");

  // So few samples promise nothing anyway.
  constexpr Index fewest_judged = 8;
  const Index counted = counted_.front();
  if (!job_.design.is_drawn() || counted < fewest_judged || result.components.empty()) return;
  if (!heavy_tails_.empty()) {
    warnings.push_back(
        fmt::format("a few samples in the tail carry the variance of {}, so the intervals are doubtful, and may be far "
                    "too narrow; take more samples",
                    first_few(heavy_tails_)));
  }
  std::vector<std::string> constants = constants_;
  if (result.summary.spread_unknown) constants.insert(constants.begin(), "the fields");
  if (!constants.empty()) {
    warnings.push_back(
        fmt::format("all {} samples give the same value of {}, so there is no interval; an outcome with a probability "
                    "of up to {:.2g} may have been missed",
                    counted, first_few(constants), wilson_interval(0, counted).upper));
  }
}

}  // namespace mcmhd
