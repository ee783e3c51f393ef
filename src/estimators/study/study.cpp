// The paper's error studies: see docs/studies.md. Its ensembles are the reference, and then one for each mesh of
// repeats.
#include <fmt/format.h>

#include <numeric>

#include "mcmhd/error.hpp"
#include "src/estimators/estimator.hpp"
#include "src/estimators/study/error_table.hpp"
#include "src/random/sobol.hpp"

namespace mcmhd {
namespace {

StudyOptions options_of(const Problem& problem) {
  if (!problem.study)
    throw InputError(problem.name + ": a study needs study.sizes or study.levels; configs/studies has examples");
  const StudyOptions& options = *problem.study;
  if (options.reference_method == Method::multilevel || options.repeat_method == Method::multilevel)
    throw InputError(problem.name +
                     ": a study cannot be multilevel; set sampling.method, or study.reference_method and "
                     "study.repeat_method, to \"monte_carlo\" or \"sobol\"");
  if (options.resample && options.repeat_method == Method::sobol && !options.sizes.empty())
    throw InputError(problem.name +
                     ": study.resample draws its repeats at random, so they cannot be Sobol points; leave it out, or "
                     "set study.repeat_method = \"monte_carlo\"");
  return options;
}

class Study final : public Estimator {
 public:
  Study(Problem problem, const Machine& machine, Observer& observer)
      : Estimator(machine, observer), options_(options_of(problem)) {
    // The errors are those of the mean and the deviation at the end, which every mesh reaches exactly.
    problem.output.deviation = true;
    problem.sampling.method = options_.reference_method;
    if (problem.time.outputs.back() != problem.time.steps) problem.time.outputs.push_back(problem.time.steps);
    warn_of_imbalance(problem);
    add_ensemble({problem, drawn_design(problem, 0, options_.reference_samples)}, options_.reference_samples).goal =
        options_.reference_samples;

    for (const Index size : options_.sizes) statistical_.rows.push_back({size, problem.grid.h});
    if (!options_.sizes.empty())
      stages_.push_back(
          {options_.resample ? 0 : add_repeats(problem, options_.sizes.back()), &statistical_, 0, options_.sizes});
    for (const StudyLevel& level : options_.levels) {
      const Problem coarse = problem.coarsened(problem.grid.width / level.cells.front());
      stages_.push_back({add_repeats(coarse, level.samples), &total_, total_.rows.size(), {level.samples}});
      total_.rows.push_back({level.samples, coarse.grid.h});
    }
  }

  void solve_round(Scheduler& scheduler) override {
    for (Ensemble& ensemble : ensembles_) {
      if (!ended_early_) ensemble.check(scheduler, &ensemble == &main());
    }
    const Timing checks = scheduler.timing();
    main().find_moments(scheduler);
    main().find_deviation(scheduler);
    reference_timing_ = scheduler.timing();
    reference_timing_.whole -= checks.whole;
    reference_timing_.initial_data -= checks.initial_data;
    if (main().counted().empty()) return;

    const Job& reference = main().job();
    const Distances distances(main().estimate(), reference.problem.median_of(reference.problem.physics.gamma));
    for (Stage& stage : stages_) {
      if (stage.ensemble > 0 && ended_early_) break;
      if (stage.ensemble > 0) scheduler.release_store(0, reference.streams());
      while (stage.repeats_done < options_.repeats) measure_repeat(scheduler, stage, distances);
    }
  }

  void end_early() override {
    if (main().solved() < options_.reference_samples) throw InputError("the study's reference is not complete yet");
    ended_early_ = std::any_of(stages_.begin(), stages_.end(),
                               [&](const Stage& s) { return s.ensemble > 0 && s.repeats_done < options_.repeats; });
  }

  Result result() const override {
    Result result = assess(main()).first;
    result.statistical = statistical_.errors(false, options_.resample, options_.repeats);
    result.total = total_.errors(true, false, options_.repeats);
    Summary all = result.summary;
    for (const Stage& stage : stages_) all.samples += stage.ensemble > 0 ? stage.repeats_done * stage.sizes.back() : 0;
    all.failed = result.failed_solves();
    all.split_steps += statistical_.split_steps + total_.split_steps;
    if (ended_early_) note_early_end(result);
    warn_of_solves(result.warnings, main().job().problem, all);
    if (overflows(result.statistical) || overflows(result.total)) {
      result.summary.overflowed = true;
      result.warnings.emplace_back("double precision overflows in the study's errors; choose other units");
    }
    return result;
  }

  Progress progress(const Scheduler& scheduler) const override {
    const StudyPlan whole = study_plan();
    Index left = main().solves_left(scheduler, main().goal);
    double work_left = static_cast<double>(left) - scheduler.work_in_flight() / main().job().work_of_one();
    for (auto repeats = ensembles_.begin() + 1; repeats != ensembles_.end(); ++repeats) {
      left += repeats->goal - repeats->solved();
      work_left += static_cast<double>(repeats->goal - repeats->solved()) * repeats->job().work_of_one() /
                   main().job().work_of_one();
    }
    return {clamped(1 - work_left / whole.work, 0.0, 1.0), larger<Index>(whole.solves - left, 0), whole.solves};
  }

  Timing timing(const Scheduler& /*scheduler*/) const override { return reference_timing_; }

  void describe(RunPlan& plan) const override { plan.study = study_plan(); }

  Archive save(bool finished) const override {
    if (finished && !ended_early_) return {};
    Archive saved = Estimator::save(false);
    saved.put("study", stages_, statistical_, total_, size_number_);
    saved.nest("mean", mean_.save());
    saved.nest("deviation", deviation_.save());
    return saved;
  }

  void restore(const Archive& saved) override {
    Estimator::restore(saved);
    saved.get("study", stages_, statistical_, total_, size_number_);
    for (const Stage& stage : stages_) {
      if (stage.repeats_done == options_.repeats) continue;
      const Ensemble& ensemble = ensembles_[stage.ensemble];
      mean_.restore(saved.nested("mean"), ensemble.job(), ensemble.reduction_pass(false));
      deviation_.restore(saved.nested("deviation"), ensemble.job(), ensemble.reduction_pass(true));
      break;
    }
  }

 private:
  /// The repeats on one mesh. Those of a bootstrap are picks from the reference.
  struct Stage {
    int ensemble = 0;
    ErrorTable* table = nullptr;
    std::size_t first_row = 0;
    std::vector<Index> sizes{};  ///< Rising; each takes the leading samples of a repeat
    Index repeats_done = 0;

    template <class Visit>
    void fields(Visit& visit) {
      visit(repeats_done);
    }
  };

  int add_repeats(Problem problem, Index size) {
    problem.time.outputs = {problem.time.steps};
    problem.output = {};
    problem.sampling.method = options_.repeat_method;
    Index largest = options_.sizes.empty() ? 0 : options_.sizes.back();
    for (const StudyLevel& level : options_.levels) largest = larger(largest, level.samples);
    const bool sobol = options_.repeat_method == Method::sobol;
    const Design design = drawn_design(problem, sobol ? +SobolDraws::first_private : options_.reference_samples, size)
                              .repeated(options_.repeats, sobol ? +SobolDraws::private_length : largest);
    add_ensemble({problem, design}, design.count(), main().job().memory.statistics_bytes).goal = design.count();
    return static_cast<int>(ensembles_.size()) - 1;
  }

  void warn_of_imbalance(Problem& problem) const {
    const auto check = [&](Method method, const char* key, Index samples, int scrambles) {
      const auto fault = method == Method::sobol ? imbalance(samples, scrambles) : std::nullopt;
      if (fault) problem.warnings.push_back(fmt::format("{}: study.{} {}", problem.name, key, *fault));
    };
    check(options_.reference_method, "reference_samples is", options_.reference_samples, problem.sampling.scrambles);
    for (const Index size : options_.sizes) check(options_.repeat_method, "sizes has", size, 1);
    for (const StudyLevel& level : options_.levels) check(options_.repeat_method, "levels has", level.samples, 1);
  }

  void measure_repeat(Scheduler& scheduler, Stage& stage, const Distances& distances) {
    Ensemble& ensemble = ensembles_[stage.ensemble];
    const Index size = stage.sizes.back(), first = stage.repeats_done * size;
    const bool bootstrap = stage.ensemble == 0;
    std::vector<Index> samples(size);
    std::iota(samples.begin(), samples.end(), first);
    if (bootstrap)
      samples =
          bootstrap_picks(main().job().problem.sampling.seed, stage.repeats_done, size, options_.reference_samples);
    if (!bootstrap && !ensemble.table().has(first + size - 1)) {
      // One repeat may be too few samples to fill the ranks' batches, so some of the next are solved with it.
      const MemoryPlan& memory = ensemble.job().memory;
      const Index together =
          smaller(divide_up(Index{8} * scheduler.ranks() * memory.batch, size), memory.capacity / 2 / size);
      if (together > 0) ensemble.store(scheduler, first, smaller(first + together * size, ensemble.goal));
    }

    for (; size_number_ < stage.sizes.size(); ++size_number_) {
      // Each size takes the leading samples, so the mean is only extended.
      const auto end = samples.begin() + stage.sizes[size_number_];
      ensemble.reduce(scheduler, mean_,
                      {samples.begin() + (size_number_ > 0 ? stage.sizes[size_number_ - 1] : 0), end});
      if (const Index count = std::count_if(samples.begin(), end, [&](Index k) { return ensemble.counts(k); });
          count > 0) {
        Estimate estimate{ensemble.job().problem.grid, mean_.sums.front().means(TotalWeight(count)), {}};
        ensemble.reduce(scheduler, deviation_, {samples.begin(), end}, estimate.mean);
        estimate.deviation = deviation_.sums.front().means(TotalWeight(count));
        stage.table->rows[stage.first_row + size_number_].add(distances.from_reference(estimate));
      }
      mean_.done.clear();
      deviation_ = {};
    }
    mean_ = {};
    size_number_ = 0;
    ++stage.repeats_done;
    if (bootstrap) return;
    for (const Index sample : samples) {
      stage.table->failed += ensemble.counts(sample) ? 0 : 1;
      stage.table->split_steps += ensemble.table().split_steps(sample);
    }
    if (ensemble.table().extent() == first + size) scheduler.release_store(stage.ensemble, false);
  }

  StudyPlan study_plan() const {
    StudyPlan plan{0, 0, options_.resample, {}};
    for (const Ensemble& ensemble : ensembles_) {
      const Index solves = &ensemble == &main() ? ensemble.solves(ensemble.goal) : ensemble.goal;
      plan.solves += solves;
      plan.work += static_cast<double>(solves) * ensemble.job().work_of_one() / main().job().work_of_one();
      plan.meshes.push_back(ensemble.job().problem.cells());
    }
    std::sort(plan.meshes.rbegin(), plan.meshes.rend());
    plan.meshes.erase(std::unique(plan.meshes.begin(), plan.meshes.end()), plan.meshes.end());
    return plan;
  }

  StudyOptions options_;
  std::vector<Stage> stages_;
  ErrorTable statistical_, total_;
  // Within the present repeat
  std::size_t size_number_ = 0;
  Reduction mean_, deviation_;
  Timing reference_timing_;
  bool ended_early_ = false;
};

}  // namespace

std::string StudyPlan::description() const {
  return fmt::format("{} solves, the work of {:.0f} on the reference mesh{}", solves, work,
                     bootstrap ? "; the statistical errors are a bootstrap" : "");
}

std::unique_ptr<Estimator> make_study(const Problem& problem, const Machine& machine, Observer& observer) {
  return std::make_unique<Study>(problem, machine, observer);
}

}  // namespace mcmhd
