#include "src/estimators/record_analysis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "mcmhd/result_tables.hpp"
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
  const Derivation derivation = problem.observables[observable].derivation;
  return fmt::format("{}: {} is not finite in {} of {} samples, so it has no mean; it is {}{}", formula.place,
                     formula.key, count, all, example,
                     derivation == Derivation::first_time    ? ". A first time is infinite if its condition never holds"
                     : derivation == Derivation::growth_rate ? ". A quantity that passes zero has no growth rate"
                                                             : "");
}

}  // namespace

Scrambling scrambling_of(const Job& job, const Result& records, const std::vector<std::size_t>& samples) {
  // A jump in one of very many variables is rarely what limits Sobol points.
  constexpr std::size_t most_orders = 16;
  Scrambling scrambling;
  if (job.design.scrambles() == 1) return scrambling;
  for (const std::size_t k : samples)
    scrambling.scramble_of.push_back(job.design.scramble_of_number(records.numbers[k]));
  const std::vector<RandomVariable>& variables = job.problem.variables;
  scrambling.has_tails = job.problem.revision.allows_for_unseen_tails() && WideDraws::has_tails(variables);
  for (const std::size_t variable : sobol_order(variables)) {
    if (scrambling.orders.size() == most_orders) break;
    std::vector<std::size_t>& order = scrambling.orders.emplace_back(samples.size());
    std::iota(order.begin(), order.end(), 0);
    const auto draw = [&](std::size_t k) { return records.draws[samples[k] * variables.size() + variable]; };
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return draw(a) < draw(b); });
  }
  return scrambling;
}

std::string first_few(std::vector<std::string> names) {
  constexpr std::size_t most_shown = 6;
  const std::size_t more = names.size() - std::min(names.size(), most_shown);
  names.resize(names.size() - more);
  return fmt::format("{}{}", fmt::join(names, ", "), more > 0 ? fmt::format(" and {} more", more) : "");
}

/// Some of the samples that did not fail.
class RecordAnalysis::Counted {
 public:
  template <class Wanted>
  Counted(const Job& job, const std::vector<LevelRecords>& all, const Wanted& wanted)
      : levels(all), chosen(samples_that_count(all, wanted)), design_(job.design) {
    for (std::size_t level = 0; level < levels.size(); ++level)
      scramblings_.push_back(scrambling_of(job, levels[level].fine.result, chosen[level]));
    for (const std::size_t k : job.design.has_weights() ? chosen.front() : std::vector<std::size_t>())
      weights.push_back(levels.front().fine.weights[k]);
  }

  /// value(records, sample) of each
  template <class Value>
  std::vector<LevelValues> gather(const Value& value) const {
    std::vector<LevelValues> values;
    for (std::size_t level = 0; level < levels.size(); ++level) {
      LevelValues& own = values.emplace_back(LevelValues{{}, {}, &scramblings_[level]});
      for (const std::size_t k : chosen[level]) {
        own.fine.push_back(value(levels[level].fine, k));
        if (level > 0) own.coarse.push_back(value(levels[level].coarse, k));
      }
    }
    return values;
  }

  ScalarEstimate estimate(const std::vector<LevelValues>& values, Jumps jumps) const {
    if (!design_.has_weights()) return estimate_scalar(values, jumps);
    return design_.is_drawn() ? importance_estimate(values.front().fine, weights)
                              : weighted_estimate(values.front().fine, weights);
  }

  Fraction probability(const std::vector<LevelValues>& values) const {
    return design_.has_weights() ? importance_probability(values.front().fine, weights) : estimate_probability(values);
  }

  /// None for several levels, or for a quadrature rule.
  std::vector<double> quantiles(const std::vector<LevelValues>& values) const {
    if (levels.size() > 1 || design_.is_quadrature_rule()) return {};
    return design_.has_weights() ? quantiles_of(values.front().fine, weights) : quantiles_of(values.front().fine);
  }

  const std::vector<LevelRecords>& levels;
  Chosen chosen;
  std::vector<double> weights;

 private:
  const Design& design_;
  std::vector<Scrambling> scramblings_;
};

RecordAnalysis::RecordAnalysis(const Job& job, const std::vector<LevelRecords>& levels)
    : job_(job),
      fields_may_jump_(fields_may_jump(job.problem)),
      fields_may_hide_events_(fields_may_hide_events(job.problem)),
      unseen_steps_(levels.size()) {
  const Counted counted(job, levels, [](const LevelRecords&, std::size_t) { return true; });
  for (std::size_t level = 0; level < levels.size(); ++level) {
    solved_.push_back(static_cast<Index>(levels[level].fine.result.status.size()));
    counted_.push_back(static_cast<Index>(counted.chosen[level].size()));
  }
  look_at_projections(levels);
  for (std::size_t k = 0; k < job.problem.observables.size(); ++k) add_observable(counted, k);
  if (levels.size() > 1 && job.problem.stopping && is_sampled()) find_stopped(counted);
}

void RecordAnalysis::look_at_projections(const std::vector<LevelRecords>& levels) {
  const int blocks = job_.problem.grid.layout.blocks();
  const Counted projected(job_, levels, [blocks](const LevelRecords& level, std::size_t k) {
    return is_finite(level.fine.projections[k * blocks]) &&
           (level.coarse.projections.empty() || is_finite(level.coarse.projections[k * blocks]));
  });
  for (int block = 0; block < blocks && !job_.design.is_quadrature_rule(); ++block) {
    const ScalarEstimate estimate = projected.estimate(
        projected.gather([&](const Records& r, std::size_t k) { return r.projections[k * blocks + block]; }),
        fields_may_jump_ ? Jumps::possible : Jumps::none);
    for (std::size_t level = 0; level < levels.size() && estimate.variance > 0 && is_finite(estimate.variance); ++level)
      unseen_steps_[level][block] = square(estimate.unseen_steps[level]) / estimate.variance;
    skew_allowance_ = larger(skew_allowance_, estimate.skew_allowance);
    if (estimate.heavy_tail) heavy_tails_.emplace_back(block_name(block));
  }
}

bool RecordAnalysis::may_hide_events(const ObservableFormula& given) const {
  return job_.design.is_drawn() && observable_may_hide_events(job_.problem, given, fields_may_hide_events_);
}

void RecordAnalysis::add_observable(const Counted& counted, std::size_t number) {
  const Problem& problem = job_.problem;
  const ObservableFormula& given = problem.observables[number];
  const auto [observable, last] = statistics_of(counted, number, &Result::observables, problem.time.outputs.size());
  observables_.push_back(observable);
  if (!problem.series_times.empty())
    series_.push_back(
        statistics_of(counted, number, &Result::series, given.varies_in_time ? problem.series_times.size() : 0).first);
  if (!given.is_probability() && last.heavy_tail) heavy_tails_.push_back(given.formula.key);
  if (!given.is_probability() && last.variance_of_mean == 0 && may_hide_events(given))
    constants_.push_back(given.formula.key);
  const auto undefined = describe_undefined(problem, counted.levels, counted.chosen, number);
  if (undefined) undefined_.push_back(*undefined);
  if (is_sampled() && !undefined && !std::all_of(observable.variance.begin(), observable.variance.end(), is_finite))
    overflows_.push_back("the variance of " + given.formula.key);
}

std::pair<Observable, ScalarEstimate> RecordAnalysis::statistics_of(const Counted& counted, std::size_t number,
                                                                    std::vector<Observable> Result::*list,
                                                                    std::size_t times) const {
  const Problem& problem = job_.problem;
  const ObservableFormula& given = problem.observables[number];
  const bool one_mesh = counted.levels.size() == 1, may_hide = may_hide_events(given);
  const Jumps jumps = given.is_probability()                                  ? Jumps::of_one
                      : observable_may_jump(problem, given, fields_may_jump_) ? Jumps::possible
                                                                              : Jumps::none;
  Observable observable;
  observable.is_probability = given.is_probability();
  ScalarEstimate estimate;
  for (std::size_t time = 0; time < times; ++time) {
    const std::vector<LevelValues> values = counted.gather(
        [&](const Records& r, std::size_t k) { return (r.result.*list)[number].values[k * times + time]; });
    estimate = counted.estimate(values, jumps);
    // A target stops a run when its variance happens to look small, which skewed samples do when their mean is off.
    const double factor =
        confidence_factor(estimate.degrees_of_freedom) + (job_.to_target ? estimate.skew_allowance : 0);
    const double error = std::sqrt(estimate.variance_of_mean);
    const double reach = error == 0 && (may_hide || estimate.varies) ? std::nan("") : factor * error;
    const Fraction interval = given.is_probability() && !job_.design.is_quadrature_rule() && !job_.single
                                  ? counted.probability(values)
                                  : Fraction{estimate.mean, estimate.mean - reach, estimate.mean + reach};
    observable.mean.push_back(interval.value);
    observable.variance.push_back(estimate.variance);
    observable.standard_error.push_back(error);
    observable.lower.push_back(interval.lower);
    observable.upper.push_back(interval.upper);
    for (const double quantile : counted.quantiles(values)) observable.quantiles.push_back(quantile);
    if (one_mesh && problem.output.higher_moments) {
      observable.skewness.push_back(estimate.skewness);
      observable.kurtosis.push_back(estimate.kurtosis);
    }
  }
  return {observable, estimate};
}

void RecordAnalysis::find_stopped(const Counted& counted) {
  for (std::size_t output = 0; output < job_.problem.time.outputs.size(); ++output) {
    stopped_.push_back(estimate_probability(counted.gather([&](const Records& r, std::size_t k) {
      const bool is_by_then = r.result.stop_time[k] <= r.result.times[output] * (1 + TimeSteps::rounding);
      return r.result.status[k] == Status::stopped && is_by_then ? 1.0 : 0.0;
    })));
  }
}

Evidence RecordAnalysis::evidence(double error) const {
  // Only the first level sees the response itself, so the others count once it has seen enough.
  const Index counted = counted_.front() < Sampling::default_min_samples ? counted_.front() : total_of(counted_);
  const bool sampled = is_sampled();
  return {total_of(solved_), sampled ? counted : 0, error,
          sampled && error == 0 && job_.design.is_drawn() && fields_may_hide_events_, !heavy_tails_.empty()};
}

void RecordAnalysis::complete(Result& result) const {
  const auto hand_over = [](const std::vector<Observable>& statistics, std::vector<Observable>& to) {
    for (std::size_t k = 0; k < statistics.size(); ++k) {
      Observable observable = statistics[k];
      observable.name = std::move(to[k].name);
      observable.values = std::move(to[k].values);
      to[k] = std::move(observable);
    }
  };
  hand_over(observables_, result.observables);
  hand_over(series_, result.series);
  if (counted_.size() > 1) result.stopped = stopped_;
  widen_errors(result);
  if (job_.to_target) result.summary.confidence_factor += skew_allowance_;
  result.summary.spread_unknown = evidence(result.summary.sampling_error).variation_unseen;
  add_warnings(result);
}

void RecordAnalysis::widen_errors(Result& result) const {
  for (int number = 0; number < static_cast<int>(result.components.size()); ++number) {
    Component& c = result.components[number];
    double share = 0;
    for (std::size_t level = 0; level < counted_.size(); ++level)
      share += unseen_steps_[level][components_of(job_.problem.grid).block(number)] /
               square(static_cast<double>(counted_[level]));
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
    const auto end = statistic_groups.begin() + finite_statistics;
    const auto first = std::find_if(statistic_groups.begin(), end, [&](const auto& group) {
      return !std::all_of((c.*group.second).begin(), (c.*group.second).end(), is_finite);
    });
    if (first != end) overflows.push_back(fmt::format("the {} of {}", first->first, c.name));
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
                    counted, first_few(constants), wilson_interval(0, static_cast<double>(counted)).upper));
  }
}

}  // namespace mcmhd
