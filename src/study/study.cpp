#include "src/study/study.hpp"

#include <numeric>

#include "kernels/reductions/distances.hpp"
#include "src/ensemble/ensemble.hpp"
#include "src/ensemble/ensemble_run.hpp"

namespace mcmhd {
namespace {

/// Turns the progress of each part into that of the whole study.
class StudyObserver : public Observer {
 public:
  StudyObserver(const StudyPlan& plan, Observer& outer) : outer_(outer), work_(plan.work()), solves_(plan.solves()) {}

  void start_part(Index solves, double work_of_each) {
    work_done_ += part_work_;
    solves_done_ += part_solves_;
    part_solves_ = solves;
    part_work_ = static_cast<double>(solves) * work_of_each;
  }

  void progress(const Progress& part) override {
    const auto solves = static_cast<Index>(part.fraction * static_cast<double>(part_solves_));
    outer_.progress({smaller((work_done_ + part.fraction * part_work_) / work_, 1.0), solves_done_ + solves, solves_,
                     watch_.seconds()});
  }
  void warning(const std::string& message) override { outer_.warning(message); }
  void sample_failed(const Job& job, Index sample, const std::string& cause) override {
    outer_.sample_failed(job, sample, cause);
  }
  void batch_done(const BatchOutput& output) override { outer_.batch_done(output); }

  double seconds() const { return watch_.seconds(); }

 private:
  Observer& outer_;
  double work_, work_done_ = 0, part_work_ = 0;
  Index solves_, solves_done_ = 0, part_solves_ = 0;
  Stopwatch watch_;
};

/// Adds one repeat to a row for each size. Each size takes the leading samples, so the mean is only extended.
class Repeats {
 public:
  Repeats(const Snapshots& snapshots, const std::vector<Index>& sizes, const Distances& distances, ErrorRow* rows)
      : snapshots_(snapshots),
        sizes_(sizes),
        distances_(distances),
        rows_(rows),
        moments_(snapshots.grid, 1, true),
        slots_(uninitialised<Index*>("mcmhd::repeat_slots", sizes.back())) {}

  /// `failed` says, for each slot of the snapshots, if its sample did.
  void add(const Space& space, const std::vector<Index>& slots, const std::vector<bool>& failed) const {
    upload(slots_.data(), slots);
    moments_.clear(space);
    Index taken = 0, counted = 0;
    for (std::size_t row = 0; row < sizes_.size(); ++row) {
      const int last_output = snapshots_.outputs - 1;
      moments_.add(space, snapshots_, {taken, sizes_[row], slots_.data(), last_output}, counted);
      for (; taken < sizes_[row]; ++taken) counted += failed[slots[taken]] ? 0 : 1;
      if (counted == 0) continue;
      moments_.clear_deviations(space);
      moments_.add_deviations(space, snapshots_, {0, taken, slots_.data(), last_output});
      rows_[row].add(distances_.from_reference(space, {snapshots_.grid, moments_, 0, counted}));
    }
  }

 private:
  const Snapshots& snapshots_;
  const std::vector<Index>& sizes_;
  const Distances& distances_;
  ErrorRow* rows_;
  Moments moments_;
  DeviceArray<Index*> slots_;
};

ErrorRow* add_rows(ErrorTable& table, const std::vector<Index>& sizes, double h) {
  for (const Index size : sizes) table.rows.emplace_back(size, h);
  return &table.rows[table.rows.size() - sizes.size()];
}

void resample(const StudyPlan& plan, const Snapshots& snapshots, const Result& reference, const Distances& distances,
              ErrorTable& table) {
  const StudyOptions& options = plan.options;
  const Repeats repeats(snapshots, options.sizes, distances, add_rows(table, options.sizes, plan.problem.grid.h));
  std::vector<bool> failed(reference.status.size());
  for (std::size_t k = 0; k < failed.size(); ++k) failed[k] = reference.status[k] == Status::failed;
  for (Index repeat = 0; repeat < options.repeats; ++repeat) {
    repeats.add(Space(),
                bootstrap_picks(plan.problem.sampling.seed, repeat, options.sizes.back(), options.reference_samples),
                failed);
  }
}

void solve_repeats(const Stage& stage, const Distances& distances, ErrorTable& table, Observer& observer) {
  const Space space;
  const Index size = stage.sizes.back(), all = stage.job.samples.count();
  const InitialStates initial(space, stage.job, stage.plan.initial, stage.plan.batch);
  BatchRunner runner(space, stage.job, stage.plan, initial);
  const Snapshots snapshots(stage.problem.grid, size, 1);
  const Repeats repeats(snapshots, stage.sizes, distances, add_rows(table, stage.sizes, stage.problem.grid.h));
  std::vector<Index> slots(size);
  std::iota(slots.begin(), slots.end(), 0);
  std::vector<bool> failed(size);
  for (Index start = 0; start < all; start += size) {
    for (Index slot = 0; slot < size; slot += stage.plan.batch) {
      const auto count = static_cast<int>(smaller<Index>(stage.plan.batch, size - slot));
      const auto outcomes = runner.solve(start + slot, count, snapshots, slot, [&](double part) {
        observer.progress({(static_cast<double>(start + slot) + part * count) / static_cast<double>(all)});
      });
      for (int k = 0; k < count; ++k) {
        failed[slot + k] = outcomes[k].failure != Failure::none;
        table.split_steps += outcomes[k].split_steps;
        if (!failed[slot + k]) continue;
        ++table.failed;
        observer.sample_failed(stage.job, start + slot + k, describe_failure(stage.job, start + slot + k, outcomes[k]));
      }
    }
    repeats.add(space, slots, failed);
  }
}

/// Frees the reference's samples and workspace, and keeps its statistics for the repeats.
std::optional<Distances> solve_reference(const StudyPlan& plan, StudyResult& result, Observer& observer) {
  const Problem& problem = plan.problem;
  const InitialStates initial(Space(), plan.reference, plan.reference_plan.initial, plan.reference_plan.batch);
  EnsembleRun ensemble(plan.reference, plan.reference_plan, initial, observer);
  result.reference = ensemble.run();
  const Index counted = result.reference.summary.samples - result.reference.summary.failed;
  if (counted == 0) return std::nullopt;
  const Distances distances({problem.grid, ensemble.moments(), ensemble.snapshots().outputs - 1, counted},
                            problem.physics.gamma, plan.reference.shapes);
  if (plan.options.resample && !plan.options.sizes.empty())
    resample(plan, ensemble.snapshots(), result.reference, distances, result.statistical);
  return distances;
}

void check_study(const StudyPlan& plan, Observer& observer) {
  check_ensemble(plan.reference, plan.reference_plan, observer);
  // The repeats would only say again what the reference has warned of.
  Observer deaf;
  if (plan.statistical) check_ensemble(plan.statistical->job, plan.statistical->plan, deaf);
  for (const Stage& level : plan.levels) check_ensemble(level.job, level.plan, deaf);
}

}  // namespace

StudyResult run_study(const StudyPlan& plan, Observer& observer) {
  StudyObserver parts(plan, observer);
  check_study(plan, observer);
  StudyResult result;
  result.statistical.bootstrap = plan.options.resample;
  result.total.over_h = true;
  result.statistical.repeats = result.total.repeats = plan.options.repeats;
  parts.start_part(plan.options.reference_samples + plan.reference_plan.recomputed, 1);
  if (const std::optional<Distances> distances = solve_reference(plan, result, parts)) {
    const auto solve = [&](const Stage& stage, ErrorTable& table) {
      parts.start_part(stage.job.samples.count(), relative_work(stage.problem, plan.problem));
      solve_repeats(stage, *distances, table, parts);
    };
    if (plan.statistical) solve(*plan.statistical, result.statistical);
    for (const Stage& level : plan.levels) solve(level, result.total);
  }
  result.seconds = parts.seconds();
  return result;
}

}  // namespace mcmhd
