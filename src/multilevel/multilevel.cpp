#include <numeric>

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
      : plan_(plan), problem_(plan.mesh(plan.levels() - 1)), observer_(observer) {
    for (int level = 0; level < plan.levels(); ++level) {
      levels_.emplace_back(plan, level, observer);
      goals_.push_back(plan.pilot(level));
    }
  }

  void run(Farm& farm) override {
    for (;;) {
      // The coarse meshes would only say again what the finest warns of.
      Observer deaf;
      for (std::size_t k = levels_.size(); k-- > 0;)
        levels_[k].check(farm, goals_[k], k + 1 == levels_.size() ? observer_ : deaf);
      for (std::size_t k = 0; k < levels_.size(); ++k) levels_[k].solve(farm, goals_[k]);

      const std::vector<LevelStatistics> statistics = level_statistics();
      const std::vector<Level> table = table_of(statistics);
      const double variance = variance_of_estimate(table).variance(), wanted = wanted_variance(statistics);
      const bool hopeless =
          std::any_of(table.begin(), table.end(), [](const Level& l) { return l.failed == l.samples; });
      // Samples that are all alike differ by round-off.
      if (variance <= larger(wanted, square(1e-15 * table.front().correction)) || hopeless) break;
      const std::vector<Index> next = next_round(table);
      ended_at_cap_ = problem_.sampling.target_error &&
                      std::accumulate(next.begin(), next.end(), Index{0}) > problem_.sampling.cap();
      if (ended_at_cap_) break;
      goals_ = next;
      double root = 0;
      for (const Level& level : table) root += std::sqrt(level.variance * level.cost);
      forecast_work_ = square(root) / wanted;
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
    for (std::size_t k = 0; k < levels_.size(); ++k) levels_[k].restore(saved.nested("level_" + std::to_string(k)));
  }

  Findings findings() const override {
    // The iterations are those of the finest level, whose samples come first.
    std::vector<LevelRecords> records(levels_.size());
    std::transform(levels_.begin(), levels_.end(), records.begin(),
                   [](const LevelRun& level) { return level.records(); });
    Result result = records.back().fine;
    for (std::size_t k = levels_.size() - 1; k-- > 0;) append_records(result, records[k].fine);
    estimate_observables(result, records);
    result.stopped.clear();
    count_samples(result);
    const std::vector<LevelStatistics> statistics = level_statistics();
    result.levels = table_of(statistics);
    set_statistics(result, problem_.grid, joined(statistics));
    Summary& summary = result.summary;
    summary.batch = plan_.agenda().front().plan->batch;
    summary.confidence_factor = confidence_factor(variance_of_estimate(result.levels).degrees_of_freedom());
    summary.discretisation_error = discretisation_error(result.levels, problem_.order);
    summary.ended_at_cap = ended_at_cap_;
    return {std::move(result), {}, {}};
  }

  void stream(Observer& /*observer*/) override {}

 private:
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
  bool ended_at_cap_ = false;
};

}  // namespace

std::unique_ptr<Campaign> MultilevelPlan::campaign(const StorePlace& /*place*/, Observer& observer) const {
  return std::make_unique<MultilevelCampaign>(*this, observer);
}

}  // namespace mcmhd
