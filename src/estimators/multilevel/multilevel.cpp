// Multilevel Monte Carlo, with plain samples or Sobol points: see docs/estimators.md. Level 0 solves on the coarsest
// mesh. Every other solves each of its samples on its own mesh and on the one before.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "mcmhd/error.hpp"
#include "src/estimators/estimator.hpp"
#include "src/estimators/meshes/mesh_error.hpp"
#include "src/estimators/multilevel/levels.hpp"
#include "src/estimators/spectra_curves.hpp"
#include "src/problem/components.hpp"

namespace mcmhd {
namespace {

template <class T>
void append(std::vector<T>& to, const std::vector<T>& more) {
  to.insert(to.end(), more.begin(), more.end());
}

void append_records(Result& all, const Result& level) {
  append(all.numbers, level.numbers);
  append(all.draws, level.draws);
  append(all.status, level.status);
  append(all.stop_time, level.stop_time);
  append(all.split_steps, level.split_steps);
  for (std::size_t k = 0; k < all.observables.size(); ++k)
    append(all.observables[k].values, level.observables[k].values);
  for (std::size_t k = 0; k < all.series.size(); ++k) append(all.series[k].values, level.series[k].values);
  merge_solves(all.summary, level.summary);
}

class Multilevel final : public Estimator {
 public:
  Multilevel(Problem problem, const Machine& machine, Observer& observer)
      : Estimator(machine, observer), levels_(problem.multilevel_levels()) {
    if (!problem.sampling.target_error) samples_asked_for(problem);
    if (problem.output.samples || problem.output.history.value_or(false)) {
      throw InputError(fmt::format("{}: output.{} needs all samples on one mesh, so a multilevel run cannot have it",
                                   problem.name, problem.output.samples ? "samples" : "history"));
    }
    if (problem.sampling.cap() < Index{2} * levels_) {
      throw InputError(
          fmt::format("{}: sampling.max_samples is {}, but it takes {} to measure the variances of {} levels",
                      problem.name, problem.sampling.cap(), 2 * levels_, levels_));
    }
    if (problem.output.higher_moments)
      problem.warnings.push_back(
          problem.name +
          ": output.moments = 4 has no effect, as the skewness and the kurtosis have no multilevel form");
    problem.sampling.levels = levels_;
    problem.output.deviation = problem.output.higher_moments = false;
    for (int halvings = 0; halvings < levels_; ++halvings) {
      // The levels take the sample numbers in turn. How many each needs is found on the way.
      const int level = levels_ - 1 - halvings;
      Job job(problem.coarsened(1 << halvings),
              drawn_design(problem, level, 1).repeated(BinnedSum::most_terms, levels_));
      if (level > 0) job.coarse.emplace(problem.coarsened(2 << halvings));
      job.to_target = problem.sampling.target_error.has_value();
      job.expected_samples =
          larger(pilot(level, job.design.scrambles()), level == 0 ? problem.sampling.samples.value_or(0) : 0);
      add_ensemble(std::move(job), BinnedSum::most_terms);
    }
    set_goals(first_round());
  }

  void solve_round(Scheduler& scheduler) override {
    for (Ensemble& ensemble : ensembles_) ensemble.check(scheduler, &ensemble == &main());
    for (int k = 0; k < levels_; ++k) level(k).find_moments(scheduler);
  }

  bool plan_next_round() override {
    forecast_work_ = 0;
    if (ended_early_) return false;
    const std::vector<LevelSummary>& summaries = level_summaries();
    const std::vector<Level> table = table_of(summaries);
    const RecordAnalysis analysis(main().job(), level_records());
    const std::vector<double> steps = unseen_steps(analysis);
    const double variance = variance_of_estimate(table, steps, scrambles()).variance(),
                 wanted = wanted_variance(summaries);
    Evidence evidence = analysis.evidence(std::sqrt(variance));
    const StoppingRule rule(sampling());
    const bool to_target = main().job().to_target;
    // The error on the finest mesh, which the result will state, costs more to find and can be a little larger.
    if (to_target && rule.ends_run(evidence)) evidence.error = larger(evidence.error, result().summary.sampling_error);
    // Samples that are all alike differ by round-off.
    const bool met =
        to_target ? rule.ends_run(evidence)
                  : !(variance > larger(wanted, square(1e-15 * table.front().correction))) || evidence.counted == 0;
    std::vector<Index> next = round_for_short_levels(table, to_target && !met);
    if (met && (next == goals_ || evidence.counted == 0 || !is_finite(variance))) return false;
    if (next == goals_) next = scrambles() > 1 ? next_doubling(table, steps, scrambles()) : next_round(table, steps);

    if (total_of(next) > sampling().cap()) {
      if (to_target) shortfall_at_cap_ = rule.shortfall_at_cap(evidence);
      if (!to_target && !met) {
        shortfall_at_cap_ =
            fmt::format("the standard error is {:.2e}, above the {:.2e} of sampling.samples plain samples",
                        evidence.error, std::sqrt(wanted));
      }
      return false;
    }
    set_goals(next);
    double root = 0;
    for (const Level& own : table)
      root += std::sqrt(own.variance_of_mean * static_cast<double>(own.samples) * own.cost);
    forecast_work_ = wanted > 0 ? square(root) / (scrambles() > 1 ? std::sqrt(wanted * variance) : wanted) : 0;
    return true;
  }

  void end_early() override {
    for (const Level& own : table_of(level_summaries())) {
      if (own.samples - own.failed < 2)
        throw InputError(
            fmt::format("its level on {} cells has fewer than two samples yet", fmt::join(own.cells, " x ")));
    }
    for (Ensemble& ensemble : ensembles_) {
      ensemble.goal = ensemble.table().extent();
      ensemble.forget_checks();
    }
    ended_early_ = true;
  }

  Result result() const override {
    // The iterations are those of the finest level, whose samples come first.
    const std::vector<LevelRecords> records = level_records();
    Result result = records.back().fine.result;
    for (int k = levels_ - 2; k >= 0; --k) append_records(result, records[k].fine.result);
    count_samples(result);
    std::vector<LevelStatistics> statistics(levels_);
    for (int k = 0; k < levels_; ++k) statistics[k] = statistics_of(k);
    result.components = joined(statistics);
    result.levels = table_of(level_summaries());
    Summary& summary = result.summary;
    const RecordAnalysis analysis(main().job(), records);
    const double degrees =
        variance_of_estimate(result.levels, unseen_steps(analysis), scrambles()).degrees_of_freedom();
    // As for the observables: see estimate_scalar.
    summary.confidence_factor = confidence_factor(scrambles() > 1 ? smaller(degrees, scrambles() - 1.0) : degrees);
    std::vector<Spectra::Curves> spectra(levels_);
    for (int k = 0; k < levels_; ++k) spectra[k] = level(k).spectra();
    add_spectra(result, main().job().problem, spectra);
    summary.discretisation_error = discretisation_error(result.levels, main().job().problem.grid.order);
    analysis.complete(result);
    if (!result.components.empty()) add_total_errors(result, main().job().problem, records);
    note_cap(result, sampling(), shortfall_at_cap_);
    if (ended_early_) note_early_end(result);
    warn_of_solves(result.warnings, main().job().problem, summary);
    return result;
  }

  Progress progress(const Scheduler& scheduler) const override {
    Progress progress;
    double done = scheduler.work_in_flight(), work = 0;
    for (const Ensemble& ensemble : ensembles_) {
      done += static_cast<double>(ensemble.solved()) * ensemble.job().work_of_one();
      work += static_cast<double>(ensemble.goal) * ensemble.job().work_of_one();
      progress.samples_done += ensemble.solved();
      progress.samples += ensemble.goal;
    }
    progress.fraction = done / larger(work, forecast_work_);
    return progress;
  }

  void describe(RunPlan& plan) const override {
    for (int k = 0; k < levels_; ++k)
      plan.levels.push_back({level(k).job().problem.cells(), level(k).job().problem.grid.h, goals_[k]});
    plan.samples = goals_.back();
  }

  Archive save(bool finished) const override {
    Archive saved = Estimator::save(finished);
    saved.put("goals", goals_);
    return saved;
  }

  void restore(const Archive& saved) override {
    Estimator::restore(saved);
    std::vector<Index> goals;
    saved.get("goals", goals);
    // A low cap may have cut the first round short.
    std::transform(goals.begin(), goals.end(), goals_.begin(), goals.begin(),
                   [](Index a, Index b) { return larger(a, b); });
    set_goals(goals);
  }

 private:
  /// What a round's decisions need of a level. Most rounds leave the fine levels as they are, so it is kept.
  struct LevelSummary {
    Level level;
    double own_variance = 0, coarse_variance = 0;
  };

  Ensemble& level(int k) { return ensembles_[levels_ - 1 - k]; }
  const Ensemble& level(int k) const { return ensembles_[levels_ - 1 - k]; }
  const Sampling& sampling() const { return main().job().problem.sampling; }
  int scrambles() const { return main().job().design.scrambles(); }

  void set_goals(const std::vector<Index>& goals) {
    goals_ = goals;
    for (int k = 0; k < levels_; ++k) level(k).goal = goals[k];
  }

  /// The samples from which a level's variance is first measured.
  Index pilot(int k, int scrambles) const {
    return (scrambles > 1 ? doubled(7, scrambles) : 8) << smaller(levels_ - 1 - k, 3);
  }

  /// Those of every level, or fewer under a low cap.
  std::vector<Index> first_round() const {
    std::vector<Index> samples(levels_);
    for (int k = 0; k < levels_; ++k) samples[k] = pilot(k, scrambles());
    while (total_of(samples) > sampling().cap()) --*std::max_element(samples.rbegin(), samples.rend());
    return samples;
  }

  /// More for the levels whose variance cannot be trusted yet: because samples have failed, or on the first level
  /// because a rare event may not have shown.
  std::vector<Index> round_for_short_levels(const std::vector<Level>& table, bool seeks_rare_events) const {
    std::vector<Index> next = goals_;
    for (int k = 0; k < levels_; ++k) {
      const Index least = k == 0 && seeks_rare_events ? Sampling::default_min_samples : pilot(k, scrambles()) / 2;
      if (table[k].samples - table[k].failed < least)
        next[k] = scrambles() > 1 ? doubled(next[k], scrambles()) : next[k] + 2 * divide_up<Index>(next[k], 8);
    }
    return next;
  }

  /// By level, over cells and (rho, m, B): see ScalarEstimate.
  std::vector<double> unseen_steps(const RecordAnalysis& analysis) const {
    std::vector<double> steps(levels_);
    std::vector<Component> statistics;
    for (int k = 0; k < levels_; ++k) {
      const ByBlock& own = analysis.unseen_steps()[k];
      if (std::accumulate(own.entries, own.entries + most_blocks, 0.0) == 0) continue;
      if (statistics.empty()) statistics = level(0).statistics();
      steps[k] = std::sqrt(mean_variance(level(0).job().problem.grid, statistics, own));
    }
    return steps;
  }

  std::vector<LevelRecords> level_records() const {
    std::vector<LevelRecords> all(levels_);
    for (int k = 0; k < levels_; ++k) all[k] = level(k).records();
    return all;
  }

  LevelStatistics statistics_of(int k) const {
    LevelStatistics all{level(k).job().problem.grid, level(k).statistics(), {}, {}};
    if (k > 0) all.coarse = level(k).statistics(MomentSums::coarse);
    all.differences = k > 0 ? level(k).statistics(MomentSums::differences) : all.fine;
    return all;
  }

  const std::vector<LevelSummary>& level_summaries() const {
    summaries_.resize(levels_);
    for (int k = 0; k < levels_; ++k) {
      const Ensemble& own = level(k);
      if (summaries_[k].level.samples == own.solved() && own.solved() > 0) continue;
      const LevelStatistics statistics = statistics_of(k);
      const Grid &grid = statistics.grid, &coarse = own.job().mesh(1).grid;
      Index failed = 0;
      for (Index sample = 0; sample < own.table().extent(); ++sample)
        failed += own.table().has(sample) && !own.counts(sample) ? 1 : 0;
      summaries_[k] = {
          {own.job().problem.cells(), grid.h, own.solved(), failed, own.job().work_of_one(),
           mean_variance(grid, statistics.differences),
           k > 0 ? correction_of(statistics, coarse) : std::sqrt(mean_square(grid, statistics.fine, &Component::mean)),
           mean_square(grid, statistics.differences, &Component::standard_error)},
          mean_variance(grid, statistics.fine),
          mean_variance(coarse, statistics.coarse)};
    }
    return summaries_;
  }

  static std::vector<Level> table_of(const std::vector<LevelSummary>& summaries) {
    std::vector<Level> table(summaries.size());
    std::transform(summaries.begin(), summaries.end(), table.begin(), [](const LevelSummary& s) { return s.level; });
    return table;
  }

  /// Without a target, that of a plain mean of `sampling.samples` on the finest mesh.
  double wanted_variance(const std::vector<LevelSummary>& summaries) const {
    if (const std::optional<double> target = sampling().target_error) return square(*target);
    double telescoped = 0, largest = 0;
    for (const LevelSummary& summary : summaries) {
      telescoped += summary.own_variance - summary.coarse_variance;
      largest = larger(largest, summary.own_variance);
    }
    // The sum of differences can come out near zero by chance.
    return larger(telescoped, 0.1 * largest) / static_cast<double>(samples_asked_for(main().job().problem));
  }

  int levels_;
  std::vector<Index> goals_;
  mutable std::vector<LevelSummary> summaries_;
  double forecast_work_ = 0;
  std::optional<std::string> shortfall_at_cap_;
  bool ended_early_ = false;
};

}  // namespace

std::unique_ptr<Estimator> make_multilevel(const Problem& problem, const Machine& machine, Observer& observer) {
  return std::make_unique<Multilevel>(problem, machine, observer);
}

std::unique_ptr<Estimator> make_multilevel_sobol(const Problem& problem, const Machine& machine, Observer& observer) {
  return make_multilevel(problem, machine, observer);
}

}  // namespace mcmhd
