#include "src/estimators/monte_carlo.hpp"

#include <fmt/format.h>

#include <set>

#include "mcmhd/error.hpp"
#include "src/estimators/spectra_curves.hpp"
#include "src/random/sobol.hpp"
#include "src/statistics/intervals.hpp"

namespace mcmhd {
namespace {

/// Sparse grids have them by design, so they are not refused.
void warn_of_negative_weights(Result& result, const Job& job) {
  std::vector<Index> negative;
  for (Index sample = 0; sample < job.design.count(); ++sample) {
    if (job.design.weight(sample) < 0) negative.push_back(sample);
  }
  if (negative.empty()) return;
  std::vector<std::string> impossible;
  for (const Observable& o : result.observables) {
    const auto [least, most] = std::minmax_element(o.mean.begin(), o.mean.end());
    constexpr double round_off = 1e-12;
    if (o.is_probability && (*least < -round_off || *most > 1 + round_off))
      impossible.push_back(fmt::format("the probability {} is {:.3g}", o.name, *least < -round_off ? *least : *most));
    if (const double variance = *std::min_element(o.variance.begin(), o.variance.end()); variance < 0)
      impossible.push_back(fmt::format("the variance of {} is {:.3g}", o.name, variance));
  }
  result.warnings.push_back(fmt::format(
      "{} of the {} weights are negative, first that of {}. Such a rule suits only smooth responses: it can give a "
      "probability outside 0 to 1, or a negative variance, which a field shows as 0{}",
      negative.size(), job.design.count(), describe_sample(job.problem, job.design, negative.front()),
      impossible.empty() ? "" : ". Here " + first_few(impossible)));
}

}  // namespace

MonteCarlo::MonteCarlo(Job job, const Machine& machine, Observer& observer) : Estimator(machine, observer) {
  const Index samples = job.design.count();
  add_ensemble(std::move(job), samples);
  main().goal = next_look(1);
}

void MonteCarlo::solve_round(Scheduler& scheduler) {
  main().check(scheduler);
  main().find_moments(scheduler);
}

bool MonteCarlo::plan_next_round() {
  forecast_ = 0;
  if (is_last_round()) return false;
  const Evidence evidence = assessment(false).second;
  if (rule().ends_run(evidence)) return false;
  const Sampling& sampling = job().problem.sampling;
  const double excess = evidence.error / sampling.target_error.value_or(1);
  const double forecast = static_cast<double>(main().goal) * (job().design.scrambles() > 1 ? excess : square(excess));
  forecast_ = static_cast<Index>(
      smaller(larger(forecast, static_cast<double>(sampling.least())), static_cast<double>(job().design.count())));
  main().goal = next_look(main().goal + 1);
  return true;
}

void MonteCarlo::end_early() {
  if (main().solved() + least_samples_ == 0) throw InputError("it has no finished sample yet");
  const bool at_target = job().to_target && main().solved() == main().goal && rule().ends_run(assessment(false).second);
  // Quick samples finish first, so the gaps that other ranks have left are filled.
  main().goal = larger(main().table().extent(), least_samples_);
  main().forget_checks();
  ended_early_ = main().goal < job().design.count() && !at_target;
}

Result MonteCarlo::result() const {
  auto [result, evidence] = assessment(true);
  if (job().to_target && main().solved() == job().design.count())
    note_cap(result, job().problem.sampling, rule().shortfall_at_cap(evidence));
  if (ended_early_) note_early_end(result);
  if (const auto fault = ended_early_ && job().design.scrambles() > 1 ? imbalance(main().goal, job().design.scrambles())
                                                                      : std::nullopt)
    result.warnings.push_back("the number of samples is " + *fault);
  if (job().design.is_quadrature_rule()) {
    result.summary.sampling_error = result.summary.confidence_factor = std::nan("");
    warn_of_negative_weights(result, job());
  }
  warn_of_solves(result.warnings, job().problem, result.summary);
  return std::move(result);
}

Progress MonteCarlo::progress(const Scheduler& scheduler) const {
  const Index samples = larger(main().goal, forecast_);
  const double left =
      static_cast<double>(main().solves_left(scheduler, samples)) - scheduler.work_in_flight() / job().work_of_one();
  return {clamped(1 - left / static_cast<double>(main().solves(samples)), 0.0, 1.0), main().solved(), samples};
}

Archive MonteCarlo::save(bool finished) const {
  Archive saved = Estimator::save(finished);
  if (!finished) saved.put("least_samples", least_samples_);
  return saved;
}

std::optional<Archive> MonteCarlo::save_without_sums() const {
  Archive saved;
  saved.put("least_samples", main().solved());
  return saved;
}

void MonteCarlo::restore(const Archive& saved) {
  if (saved.has("least_samples")) saved.get("least_samples", least_samples_);
  least_samples_ = smaller(least_samples_, job().design.count());
  if (saved.has("ensemble_0/tables")) Estimator::restore(saved);
  main().goal = next_look(larger(main().table().extent(), least_samples_));
  if (!job().to_target || main().goal == job().design.count()) main().forget_checks();
}

Index MonteCarlo::next_look(Index least) const {
  const Design& design = job().design;
  if (!job().to_target) return design.count();
  // The counts do not depend on the target, so a run that is extended to a smaller one ends as if it had begun so.
  const bool sobol = design.scrambles() > 1;
  Index look = sobol ? 2 * design.scrambles() : 32;
  while (look < least) look += sobol ? look : look / 4;
  return smaller(look, design.count());
}

std::pair<Result, Evidence> assess(const Ensemble& ensemble) {
  std::vector<LevelRecords> records;
  records.push_back(ensemble.records());
  const RecordAnalysis analysis(ensemble.job(), records);
  Result result = std::move(records.front().fine.result);
  result.components = ensemble.statistics();
  add_spectra(result, ensemble.job().problem, {ensemble.spectra()});
  std::set<Index> scrambles;
  for (std::size_t k = 0; k < result.status.size(); ++k) {
    if (result.status[k] != Status::failed) scrambles.insert(result.numbers[k] % result.summary.scrambles);
  }
  const Index independent =
      scrambles.size() > 1 ? static_cast<Index>(scrambles.size()) : result.summary.samples - result.summary.failed;
  result.summary.confidence_factor = confidence_factor(static_cast<double>(independent - 1));
  analysis.complete(result);
  const Evidence evidence = analysis.evidence(result.summary.sampling_error);
  return {std::move(result), evidence};
}

std::unique_ptr<Estimator> make_estimator_for(Job job, const Machine& machine, Observer& observer) {
  return std::make_unique<MonteCarlo>(std::move(job), machine, observer);
}

std::unique_ptr<Estimator> make_monte_carlo(const Problem& problem, const Machine& machine, Observer& observer) {
  return make_estimator_for(Job::ensemble_of(problem), machine, observer);
}

std::unique_ptr<Estimator> make_sobol(const Problem& problem, const Machine& machine, Observer& observer) {
  return make_monte_carlo(problem, machine, observer);
}

}  // namespace mcmhd
