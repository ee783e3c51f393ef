#include "src/estimators/accuracy/sample_means.hpp"

#include "src/estimators/chaos/regression.hpp"
#include "src/estimators/meshes/convergence.hpp"
#include "src/estimators/record_analysis.hpp"
#include "src/statistics/intervals.hpp"

namespace mcmhd {
namespace {

constexpr Index fewest_fitted = 16, most_fitted = 16'384, most_in_one_fit = 384;
constexpr int folds = 4;

}  // namespace

SampleMeans::SampleMeans(const Job& job) : job_(job) {
  const Problem& problem = job.problem;
  if (!problem.accuracy->has_method || problem.sampling.method == Method::chaos)
    inputs_ = chaos_inputs(problem.variables);
}

Column SampleMeans::weights(Index count) const {
  Column all;
  for (Index sample = 0; sample < count && job_.design.has_weights(); ++sample)
    all.push_back(job_.design.weight(sample));
  return all;
}

const Scrambling& SampleMeans::scrambling(Index count) {
  const auto [place, is_new] = scramblings_.try_emplace(count);
  // With one point in each, the scrambles are just independent samples.
  if (!is_new || count <= job_.design.scrambles() || job_.design.scrambles() == 1) return place->second;
  Result records;
  for (Index sample = 0; sample < count; ++sample) {
    records.numbers.push_back(job_.design.number(sample));
    for (const double value : job_.design.values(sample)) records.draws.push_back(value);
  }
  const std::vector<Index> samples = consecutive(0, count);
  return place->second = scrambling_of(job_, records, {samples.begin(), samples.end()});
}

SampleMean SampleMeans::plain(const Column& values) {
  const auto count = static_cast<Index>(values.size());
  if (count == 1) return {values.front()};
  const ScalarEstimate estimate = job_.design.has_weights()
                                      ? importance_estimate(values, weights(count))
                                      : estimate_scalar({{values, {}, &scrambling(count)}}, Jumps::none);
  const double factor = confidence_factor(estimate.degrees_of_freedom) + estimate.skew_allowance;
  return {estimate.mean, factor * std::sqrt(estimate.variance_of_mean), false, estimate.heavy_tail};
}

SampleMean SampleMeans::of_event(const Column& values) {
  const auto count = static_cast<Index>(values.size());
  if (count == 1) return {values.front()};
  const Fraction share = job_.design.has_weights() ? importance_probability(values, weights(count))
                                                   : estimate_probability({{values, {}, &scrambling(count)}});
  return {share.value, larger(share.upper - share.value, share.value - share.lower)};
}

/// Each fold's values lose a polynomial that was fitted to the other folds, and gain its exact mean. That keeps their
/// mean unbiased, however poor the fit.
SampleMean SampleMeans::with_control_variate(const Column& values) {
  const auto count = static_cast<Index>(values.size());
  const BasisValues at_all(inputs_, job_.design, consecutive(0, count));
  const double centre = at_all.mean(values);
  Column standardised = values;
  for (double& value : standardised) value -= centre;
  const double spread =
      MeshChange::of(standardised, weights(count)).standard_error * std::sqrt(static_cast<double>(count - 1));
  if (!is_signal(spread, centre)) return {centre, HUGE_VAL};
  for (double& value : standardised) value /= spread;
  // The folds are whole scrambles, or else runs of samples, as either is spread evenly.
  const auto fold_of = [&](Index k) {
    return job_.design.scrambles() > 1 ? k % job_.design.scrambles() % folds : k * folds / count;
  };
  Column rest = standardised, fitted_means;
  for (int fold = 0; fold < folds; ++fold) {
    std::vector<Index> others;
    for (Index k = 0; k < count && static_cast<Index>(others.size()) < most_in_one_fit; ++k) {
      if (fold_of(k) != fold) others.push_back(k);
    }
    const auto most_terms = most_terms_for(static_cast<Index>(others.size()));
    const BasisValues at_others(inputs_, job_.design, others);
    const Regression fit(at_others, select_terms(at_all, others, {{at_all.weighted(standardised)}}, most_terms));
    const std::vector<double> coefficients = fit.coefficients(at_rows(standardised, others));
    const Column predicted = combination(at_all.of(fit.terms), coefficients);
    fitted_means.push_back(coefficients.front());
    for (Index k = 0; k < count; ++k) rest[k] -= fold_of(k) == fold ? predicted[k] - coefficients.front() : 0;
  }
  const SampleMean of_rest = plain(rest);
  // The fits share most of their samples, so the folds agree too well. The jackknife sees how they swing where no
  // sample lies, and the last term allows for a part of the inputs that none has met.
  const double jackknife = (folds - 1) * MeshChange::of(fitted_means).standard_error;
  constexpr double for_shared_samples = 1.5, unseen_misfit = 0.1;
  const double half_width =
      std::hypot(for_shared_samples * of_rest.half_width, 2 * jackknife) + unseen_misfit / static_cast<double>(count);
  return {centre + spread * of_rest.mean, spread * half_width, true};
}

SampleMean SampleMeans::of(const Column& values, bool may_fit) {
  const auto count = static_cast<Index>(values.size());
  const SampleMean simple = plain(values);
  if (!may_fit || inputs_.empty() || count < fewest_fitted || count > most_fitted || !(simple.half_width > 0))
    return simple;
  auto known = fitted_.find(values);
  if (known == fitted_.end()) known = fitted_.emplace(values, with_control_variate(values)).first;
  return known->second.half_width < simple.half_width ? known->second : simple;
}

}  // namespace mcmhd
