#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

#include "mcmhd/error.hpp"
#include "src/multilevel/level_run.hpp"
#include "src/result/components.hpp"
#include "src/sampling/intervals.hpp"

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
  merge_solves(all.summary, level.summary);
}

class MultilevelCampaign final : public Campaign {
 public:
  MultilevelCampaign(const MultilevelPlan& plan, Observer& observer)
      : plan_(plan), problem_(plan.mesh(plan.levels() - 1)), observer_(observer), goals_(plan.first_round()) {
    for (int level = 0; level < plan.levels(); ++level) levels_.emplace_back(plan, level, observer);
  }

  void run(Farm& farm) override {
    while (!ended_early_) {
      // The coarse meshes would only say again what the finest warns of.
      Observer deaf;
      for (std::size_t k = levels_.size(); k-- > 0;)
        levels_[k].check(farm, goals_[k], k + 1 == levels_.size() ? observer_ : deaf);
      for (std::size_t k = 0; k < levels_.size(); ++k) levels_[k].solve(farm, goals_[k]);

      if (!plan_next_round()) break;
    }
    forecast_work_ = 0;
  }

  Progress progress(const Farm& farm) const override {
    Progress progress;
    double done = farm.work_in_hand(), work = 0;
    for (int level = 0; level < plan_.levels(); ++level) {
      done += levels_[level].work_done();
      work += static_cast<double>(goals_[level]) * plan_.cost(level);
      progress.samples_done += levels_[level].added();
      progress.samples += goals_[level];
    }
    progress.fraction = done / larger(work, forecast_work_);
    return progress;
  }

  Archive save(bool /*finished*/) override {
    Archive saved;
    saved.put("goals", goals_);
    for (std::size_t k = 0; k < levels_.size(); ++k) saved.nest("level_" + std::to_string(k), levels_[k].save());
    return saved;
  }

  void restore(const Archive& saved) override {
    saved.get("goals", goals_);
    // A low cap may have cut the first round short.
    const std::vector<Index> first = plan_.first_round();
    for (std::size_t k = 0; k < goals_.size(); ++k) goals_[k] = larger(goals_[k], first[k]);
    for (std::size_t k = 0; k < levels_.size(); ++k) levels_[k].restore(saved.nested("level_" + std::to_string(k)));
  }

  void end_early() override {
    for (const Level& level : table_of(level_statistics())) {
      if (level.samples - level.failed < 2)
        throw InputError(
            fmt::format("its level on {} cells has fewer than two samples yet", fmt::join(level.cells, " x ")));
    }
    ended_early_ = true;
  }

  Findings findings() const override {
    // The iterations are those of the finest level, whose samples come first.
    const std::vector<LevelRecords> records = level_records();
    Result result = records.back().fine.result;
    for (std::size_t k = levels_.size() - 1; k-- > 0;) append_records(result, records[k].fine.result);
    result.stopped.clear();
    count_samples(result);
    const std::vector<LevelStatistics> statistics = level_statistics();
    result.levels = table_of(statistics);
    result.components = joined(statistics);
    Summary& summary = result.summary;
    summary.batch = plan_.agenda().front().plan->batch;
    const RecordAnalysis analysis(finest_job(), records);
    summary.confidence_factor =
        confidence_factor(variance_of_estimate(result.levels, unseen_step(analysis, statistics)).degrees_of_freedom());
    summary.discretisation_error = discretisation_error(result.levels, problem_.order);
    analysis.complete(result);
    note_cap(result, problem_.sampling, shortfall_at_cap_);
    if (ended_early_) note_early_end(result);
    warn_of_solves(result.warnings, problem_, summary);
    return {std::move(result), {}, {}};
  }

  void stream(Observer& /*observer*/) override {}

 private:
  const Job& finest_job() const { return *plan_.fine(plan_.levels() - 1).job; }

  /// False if the run is at its end.
  bool plan_next_round() {
    const std::vector<LevelStatistics> statistics = level_statistics();
    const std::vector<Level> table = table_of(statistics);
    const RecordAnalysis analysis(finest_job(), level_records());
    const double step = unseen_step(analysis, statistics), variance = variance_of_estimate(table, step).variance();
    // Samples that are all alike differ by round-off.
    const bool alike = variance <= square(1e-15 * table.front().correction) && !problem_.sampling.target_error;
    const double wanted = wanted_variance(statistics);
    Evidence evidence = analysis.evidence(std::sqrt(variance));
    const StoppingRule rule(problem_.sampling);
    const bool to_target = finest_job().to_target;
    // The error on the finest mesh, which the result will state, costs more to find and can be a little larger.
    if (to_target && rule.ends_run(evidence))
      evidence.error = larger(evidence.error, findings().ensemble.summary.sampling_error);
    const bool met = to_target ? rule.ends_run(evidence) : !(variance > wanted) || alike || evidence.counted == 0;
    std::vector<Index> next = round_for_short_levels(table, to_target && !met);
    if (met && (next == goals_ || evidence.counted == 0 || !is_finite(variance))) return false;
    if (next == goals_) next = next_round(table, step);

    if (std::accumulate(next.begin(), next.end(), Index{0}) > problem_.sampling.cap()) {
      if (to_target) shortfall_at_cap_ = rule.shortfall_at_cap(evidence);
      if (!to_target && !met) {
        shortfall_at_cap_ =
            fmt::format("the standard error is {:.2e}, above the {:.2e} of sampling.samples plain samples",
                        evidence.error, std::sqrt(wanted));
      }
      return false;
    }
    goals_ = next;
    double root = 0;
    for (const Level& level : table) root += std::sqrt(level.variance * level.cost);
    forecast_work_ = wanted > 0 ? square(root) / wanted : 0;
    return true;
  }

  /// More for the levels whose variance cannot be trusted yet: because samples have failed, or on the first level
  /// because a rare event may not have shown.
  std::vector<Index> round_for_short_levels(const std::vector<Level>& table, bool seeks_rare_events) const {
    std::vector<Index> next = goals_;
    for (int k = 0; k < plan_.levels(); ++k) {
      const Index least = k == 0 && seeks_rare_events ? Sampling::default_min_samples : plan_.pilot(k) / 2;
      if (table[k].samples - table[k].failed < least) next[k] += 2 * divide_up<Index>(next[k], 8);
    }
    return next;
  }

  /// Over cells and (rho, m, B): see ScalarEstimate.
  static double unseen_step(const RecordAnalysis& analysis, const std::vector<LevelStatistics>& statistics) {
    return std::sqrt(mean_variance(statistics.front().grid, statistics.front().fine, analysis.unseen_steps()));
  }

  std::vector<LevelRecords> level_records() const {
    std::vector<LevelRecords> all(levels_.size());
    std::transform(levels_.begin(), levels_.end(), all.begin(), [](const LevelRun& level) { return level.records(); });
    return all;
  }

  std::vector<LevelStatistics> level_statistics() const {
    std::vector<LevelStatistics> all(levels_.size());
    std::transform(levels_.begin(), levels_.end(), all.begin(),
                   [](const LevelRun& level) { return level.statistics(); });
    return all;
  }

  std::vector<Level> table_of(const std::vector<LevelStatistics>& statistics) const {
    std::vector<Level> table(levels_.size());
    for (std::size_t k = 0; k < levels_.size(); ++k) table[k] = levels_[k].summary(statistics[k]);
    return table;
  }

  /// Without a target, that of a plain mean of `sampling.samples` on the finest mesh.
  double wanted_variance(const std::vector<LevelStatistics>& statistics) const {
    if (const std::optional<double> target = problem_.sampling.target_error) return square(*target);
    double telescoped = 0, largest = 0;
    for (int level = 0; level < plan_.levels(); ++level) {
      const double own = mean_variance(statistics[level].grid, statistics[level].fine);
      telescoped += own - (level > 0 ? mean_variance(statistics[level - 1].grid, statistics[level].coarse) : 0);
      largest = larger(largest, own);
    }
    // The sum of differences can come out near zero by chance.
    return larger(telescoped, 0.1 * largest) / static_cast<double>(samples_asked_for(problem_));
  }

  const MultilevelPlan& plan_;
  const Problem& problem_;
  Observer& observer_;
  std::deque<LevelRun> levels_;
  std::vector<Index> goals_;
  double forecast_work_ = 0;
  std::optional<std::string> shortfall_at_cap_;
  bool ended_early_ = false;
};

}  // namespace

std::unique_ptr<Campaign> MultilevelPlan::campaign(const StorePlace& /*place*/, Observer& observer) const {
  return std::make_unique<MultilevelCampaign>(*this, observer);
}

}  // namespace mcmhd
