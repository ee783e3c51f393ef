// The paper's error studies: see docs/studies.md. Its ensembles are the reference, and then one for each mesh of
// repeats. With surrogates an ensemble has the solves behind its mesh's expansion instead.
#include <fmt/format.h>

#include <set>

#include "mcmhd/error.hpp"
#include "src/estimators/chaos/chaos_result.hpp"
#include "src/estimators/estimator.hpp"
#include "src/estimators/study/error_table.hpp"
#include "src/estimators/study/option_checks.hpp"
#include "src/estimators/study/surrogate_mesh.hpp"
#include "src/random/sobol.hpp"

namespace mcmhd {
namespace {

class Study final : public Estimator {
 public:
  Study(Problem problem, const Machine& machine, Observer& observer)
      : Estimator(machine, observer), options_(checked_study_options(problem)) {
    // The errors are those of the mean and the deviation at the end, which every mesh reaches exactly.
    problem.output.deviation = true;
    problem.sampling.method = options_.reference_method;
    if (TimeSteps& time = problem.time; time.outputs.back() != time.steps) {
      std::vector<double> times = time.output_times();
      times.push_back(time.end);
      time.set_outputs(times);
    }
    warn_of_imbalance(options_, problem);
    reference_design_ = drawn_design(problem, 0, options_.reference_samples);
    // A bootstrap needs the reference's own solves.
    add_mesh(problem, *reference_design_, options_.surrogate && !options_.resample);

    for (const Index size : options_.sizes) statistical_.rows.push_back({size, problem.grid.h});
    if (!options_.sizes.empty()) add_stage(problem, statistical_, 0, options_.sizes);
    for (const StudyLevel& level : options_.levels) {
      const Problem coarse = problem.coarsened(problem.grid.width / level.cells.front());
      add_stage(coarse, total_, total_.rows.size(), {level.samples});
      total_.rows.push_back({level.samples, coarse.grid.h});
    }
  }

  void solve_round(Scheduler& scheduler) override {
    for (Ensemble& ensemble : ensembles_) {
      if (!ended_early_) ensemble.check(scheduler, &ensemble == &main());
    }
    const std::optional<Estimate> estimate = solve_reference(scheduler);
    if (!estimate) return;
    const Job& reference = main().job();
    const Distances distances(*estimate, reference.problem.median_of(reference.problem.physics[&Parameters::gamma]));
    for (Stage& stage : stages_) {
      if (stage.ensemble > 0 && ended_early_) break;
      if (stage.ensemble > 0 && !has_surrogate(0)) scheduler.release_store(0, reference.streams());
      if (has_surrogate(stage.ensemble)) surrogates_.at(stage.ensemble).fit(scheduler);
      while (stage.repeats_done < options_.repeats)
        has_surrogate(stage.ensemble) ? measure_by_surrogate(scheduler, stage, distances)
                                      : measure_repeat(scheduler, stage, distances);
    }
  }

  /// An expansion that is too poor for the errors that it has measured gets more solves, and measures them again.
  bool plan_next_round() override {
    if (main().counted().empty()) return false;
    std::set<int> grown;
    for (auto& [ensemble, surrogate] : surrogates_) {
      if (surrogate.grows_for(rows_that_need(ensemble))) grown.insert(ensemble);
    }
    for (Stage& stage : stages_) {
      if (grown.count(0) + grown.count(stage.ensemble) == 0) continue;
      stage.repeats_done = 0;
      for (std::size_t k = 0; k < stage.sizes.size(); ++k) {
        ErrorRow& row = stage.table->rows[stage.first_row + k];
        row = {row.samples, row.h};
      }
    }
    validated_ = grown.empty();
    return !grown.empty();
  }

  void conclude(Scheduler& scheduler) override { main().store_for_stream(scheduler); }

  bool can_end_early() const override { return surrogates_.empty(); }

  void end_early() override {
    if (!can_end_early()) throw InputError("the study's surrogates are validated only at its end");
    if (main().solved() < options_.reference_samples) throw InputError("the study's reference is not complete yet");
    ended_early_ = std::any_of(stages_.begin(), stages_.end(),
                               [&](const Stage& s) { return s.ensemble > 0 && s.repeats_done < options_.repeats; });
  }

  Result result() const override {
    Result result = assess(main()).first;
    const FieldLayout layout = main().job().problem.grid.layout;
    result.statistical = statistical_.errors(false, options_.resample, options_.repeats, layout);
    result.total = total_.errors(true, options_.resample_levels, options_.repeats, layout);
    Summary all = result.summary;
    for (const Stage& stage : stages_) {
      if (has_surrogate(stage.ensemble)) {
        label_surrogate(stage, stage.table == &total_ ? result.total : result.statistical);
      } else if (stage.ensemble > 0) {
        all.samples += stage.design ? stage.repeats_done * stage.sizes.back() : ensembles_[stage.ensemble].solved();
      }
    }
    if (has_surrogate(0) && validated_) expand_result(result, surrogates_.at(0).expansion());
    all.failed = result.failed_solves();
    all.split_steps += result.statistical.split_steps + result.total.split_steps;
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
    for (const auto& [ensemble, surrogate] : surrogates_)
      saved.nest(fmt::format("surrogate_{}", ensemble), surrogate.save());
    saved.nest("mean", mean_.save());
    saved.nest("deviation", deviation_.save());
    return saved;
  }

  void restore(const Archive& saved) override {
    Estimator::restore(saved);
    saved.get("study", stages_, statistical_, total_, size_number_);
    for (auto& [ensemble, surrogate] : surrogates_)
      surrogate.restore(saved.nested(fmt::format("surrogate_{}", ensemble)));
    for (const Stage& stage : stages_) {
      if (stage.repeats_done == options_.repeats) continue;
      const Ensemble& ensemble = ensembles_[stage.ensemble];
      mean_.restore(saved.nested("mean"), ensemble.job(), ensemble.reduction_pass(false));
      deviation_.restore(saved.nested("deviation"), ensemble.job(), ensemble.reduction_pass(true));
      break;
    }
  }

 private:
  /// The repeats on one mesh. Those of a bootstrap are picks from the reference's samples, solved on that mesh.
  struct Stage {
    int ensemble = 0;
    ErrorTable* table = nullptr;
    std::size_t first_row = 0;
    std::vector<Index> sizes{};      ///< Rising; each takes the leading samples of a repeat
    std::optional<Design> design{};  ///< Of the repeats, one after the other; none for a bootstrap
    Index repeats_done = 0;

    template <class Visit>
    void fields(Visit& visit) {
      visit(repeats_done);
    }
  };

  bool has_surrogate(int ensemble) const { return surrogates_.count(ensemble) != 0; }

  /// Returns the number of its ensemble.
  int add_mesh(Problem problem, const Design& design, bool by_surrogate) {
    const auto number = static_cast<int>(ensembles_.size());
    // A surrogate keeps its samples and its coefficients to the end.
    double taken = 0;
    for (int k = 0; k < number; ++k) {
      const MemoryPlan& memory = ensembles_[k].job().memory;
      if (k == 0 || has_surrogate(k)) taken += memory.statistics_bytes;
      if (has_surrogate(k)) taken += static_cast<double>(memory.stored) * memory.sample_bytes;
    }
    if (by_surrogate) problem.sampling.method = Method::chaos;
    Job job(problem, by_surrogate ? drawn_design(problem, 0, options_.surrogate_samples) : design);
    job.expanded = by_surrogate;
    const Index samples = job.design.count();
    Ensemble& ensemble = add_ensemble(std::move(job), samples, taken);
    ensemble.goal = samples;
    if (by_surrogate) surrogates_.try_emplace(number, ensemble);
    return number;
  }

  void add_stage(Problem problem, ErrorTable& table, std::size_t first_row, const std::vector<Index>& sizes) {
    problem.time.set_outputs({problem.time.end});
    problem.output = {};
    const bool on_reference = &table == &statistical_;
    if (on_reference ? options_.resample : options_.resample_levels) {
      stages_.push_back(
          {on_reference ? 0 : add_mesh(problem, reference_design_.value(), false), &table, first_row, sizes});
      return;
    }
    problem.sampling.method = options_.repeat_method;
    Index largest = options_.sizes.empty() ? 0 : options_.sizes.back();
    for (const StudyLevel& level : options_.levels) largest = larger(largest, level.samples);
    const bool sobol = options_.repeat_method == Method::sobol;
    const Design design =
        drawn_design(problem, sobol ? +SobolDraws::first_private : options_.reference_samples, sizes.back())
            .repeated(options_.repeats, sobol ? +SobolDraws::private_length : largest);
    stages_.push_back({on_reference && options_.surrogate ? 0 : add_mesh(problem, design, options_.surrogate), &table,
                       first_row, sizes, design});
  }

  /// None if no sample counts.
  std::optional<Estimate> solve_reference(Scheduler& scheduler) {
    const Timing before = scheduler.timing();
    if (has_surrogate(0)) {
      surrogates_.at(0).fit(scheduler);
    } else {
      main().find_moments(scheduler);
      main().find_deviation(scheduler);
    }
    const Timing after = scheduler.timing();
    reference_timing_.whole += after.whole - before.whole;
    reference_timing_.initial_data += after.initial_data - before.initial_data;
    reference_timing_.stepping += after.stepping - before.stepping;
    reference_timing_.statistics += after.statistics - before.statistics;
    if (main().counted().empty()) return std::nullopt;
    return has_surrogate(0) ? surrogates_.at(0).estimate(reference_design_.value(), 0, options_.reference_samples)
                            : main().estimate();
  }

  void measure_by_surrogate(Scheduler& scheduler, Stage& stage, const Distances& distances) {
    for (std::size_t k = 0; k < stage.sizes.size(); ++k) {
      stage.table->rows[stage.first_row + k].add(distances.from_reference(
          surrogates_.at(stage.ensemble)
              .estimate(stage.design.value(), stage.repeats_done * stage.sizes.back(), stage.sizes[k])));
    }
    ++stage.repeats_done;
    scheduler.pause();
  }

  /// The reference enters all.
  std::vector<StudyErrors::Row> rows_that_need(int ensemble) const {
    std::vector<StudyErrors::Row> rows;
    for (const Stage& stage : stages_) {
      if (ensemble != 0 && ensemble != stage.ensemble) continue;
      const std::vector<StudyErrors::Row> all =
          stage.table->errors(false, false, options_.repeats, main().job().problem.grid.layout).rows;
      rows.insert(rows.end(), all.data() + stage.first_row, all.data() + stage.first_row + stage.sizes.size());
    }
    return rows;
  }

  void label_surrogate(const Stage& stage, StudyErrors& errors) const {
    errors.surrogate_solves.resize(stage.first_row + stage.sizes.size(), surrogates_.at(stage.ensemble).solves());
    const SampleTable& table = ensembles_[stage.ensemble].table();
    for (Index sample = 0; stage.ensemble > 0 && sample < table.extent(); ++sample)
      errors.split_steps += table.split_steps(sample);
    errors.surrogate_error = std::nan("");
    for (const auto& [ensemble, surrogate] : surrogates_) {
      if (validated_ && (ensemble == 0 || stage.table == &total_))
        errors.surrogate_error =
            std::fmax(errors.surrogate_error, surrogate.error_beside(rows_that_need(ensemble)).first);
    }
  }

  void measure_repeat(Scheduler& scheduler, Stage& stage, const Distances& distances) {
    Ensemble& ensemble = ensembles_[stage.ensemble];
    const Index size = stage.sizes.back(), first = stage.repeats_done * size;
    const bool bootstrap = !stage.design;
    if (bootstrap) ensemble.store(scheduler, 0, ensemble.goal);
    std::vector<Index> samples = consecutive(first, size);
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
    if (bootstrap && (stage.ensemble == 0 || stage.repeats_done < options_.repeats)) return;
    for (const Index sample : bootstrap ? consecutive(0, ensemble.goal) : samples) {
      stage.table->failed += ensemble.counts(sample) ? 0 : 1;
      stage.table->split_steps += ensemble.table().split_steps(sample);
    }
    if (bootstrap || ensemble.table().extent() == first + size) scheduler.release_store(stage.ensemble, false);
  }

  StudyPlan study_plan() const {
    StudyPlan plan{0, 0, options_.resample, {}, !surrogates_.empty(), options_.resample_levels};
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
  std::optional<Design> reference_design_;
  std::map<int, SurrogateMesh> surrogates_;  // By ensemble
  std::vector<Stage> stages_;
  ErrorTable statistical_, total_;
  // Within the present repeat
  std::size_t size_number_ = 0;
  Reduction mean_, deviation_;
  Timing reference_timing_;
  bool ended_early_ = false, validated_ = false;
};

}  // namespace

std::string StudyPlan::description() const {
  return fmt::format("{} solves, the work of {:.0f} on the reference mesh{}{}", solves, work,
                     surrogate ? ", and more if its surrogates need them" : "",
                     bootstrap || bootstrap_of_levels
                         ? fmt::format("; the {}errors are a bootstrap", !bootstrap            ? "total "
                                                                         : bootstrap_of_levels ? ""
                                                                                               : "statistical ")
                         : "");
}

std::unique_ptr<Estimator> make_study(const Problem& problem, const Machine& machine, Observer& observer) {
  return std::make_unique<Study>(problem, machine, observer);
}

}  // namespace mcmhd
