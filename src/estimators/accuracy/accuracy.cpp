// A run to an accuracy: see docs/accuracy.md. It solves the same samples on ever finer meshes, many on a coarse one and
// a few on the finest, until the sampling error and the mesh's error together meet the target.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "mcmhd/error.hpp"
#include "mcmhd/text.hpp"
#include "src/estimators/accuracy/accuracy_result.hpp"
#include "src/estimators/accuracy/step_choice.hpp"
#include "src/estimators/chaos/chaos_result.hpp"
#include "src/estimators/estimator.hpp"

namespace mcmhd {
namespace {

/// Its observables are the sizes of the case's integrands, against which their round-off is measured.
Problem with_sizes_observed(Problem problem) {
  for (ObservableFormula& observable : problem.observables) {
    Expression& expression = observable.formula.expression;
    expression = observable.derivation == Derivation::none ? Expression(Op::abs, {expression}) : Expression();
  }
  return problem;
}

/// The largest size of each observable of the box in the first sample, at any time.
std::vector<double> scales_in(const Ensemble& sizes) {
  const Problem& problem = sizes.job().problem;
  std::vector<double> scales(problem.observables.size());
  for (std::size_t k = 0; k < scales.size(); ++k) {
    if (problem.observables[k].derivation != Derivation::none) continue;
    for (std::size_t time = 0; time < problem.time.outputs.size(); ++time) {
      if (const double size = sizes.observed(0, time, k); is_finite(size)) scales[k] = larger(scales[k], size);
    }
  }
  return scales;
}

class ToAccuracy final : public Estimator {
 public:
  ToAccuracy(const Problem& problem, const Machine& machine, Observer& observer)
      : Estimator(machine, observer), method_(problem.sampling.method) {
    const CandidateMeshes candidates(problem);
    start_ = candidates.start;
    if (candidates.problems.size() < 2)
      throw InputError(problem.name + ": accuracy.max_cells leaves only one mesh, so there is none to compare with");
    std::vector<std::vector<Ensemble*>> by_step(candidates.problems.front().size());
    for (std::size_t mesh = 0; mesh < candidates.problems.size(); ++mesh) {
      for (std::size_t step = 0; step < by_step.size(); ++step)
        by_step[step].push_back(
            &add_mesh(candidates.problems[mesh][step], static_cast<int>(mesh) <= larger(start_, 1)));
    }
    for (std::vector<Ensemble*>& meshes : by_step) ladders_.emplace_back(std::move(meshes), !ladders_.empty());
    sizes_ = &add_mesh(with_sizes_observed(ladder().problem()), true);
    plan_.samples.assign(larger(start_, 1) + 1, pilot_samples(problem));
    choose_main();
  }

  void solve_round(Scheduler& scheduler) override {
    if (field_size_ == 0) begin(scheduler);
    if (seconds_at_start_ < 0) {
      seconds_at_start_ = scheduler.timing().whole;
      work_at_start_ = ladder().work();
    }
    if (plan_.base >= 0) solve_base(scheduler);
    while (meshes_with_pilots_ <= plan_.finest()) solve_pilots(scheduler);
    for (int mesh = 0; mesh <= plan_.finest(); ++mesh) {
      ladder()[mesh].store(scheduler, 0, plan_.samples[mesh]);
      if (mesh < static_cast<int>(plan_.singles.size())) ladder()[mesh].store(scheduler, plan_.singles[mesh]);
    }
    done_ = plan_;
    done_.singles.clear();
    seconds_ = scheduler.timing().whole;
  }

  bool plan_next_round() override {
    if (!means_) means_.emplace(ladder()[0].job());
    decision_ = decide(ladder(), done_, assessment(), start_);
    if (!decision_.next || (ended_early_ && done_.base >= 0)) return false;
    plan_ = *decision_.next;
    forecast_work_ = ladder().work() + decision_.work_left;
    announce_round();
    return true;
  }

  void conclude(Scheduler& scheduler) override {
    if (method_ == Method::chaos && !expansion_.emplace(main()).obstacle()) expansion_->fit(scheduler);
    expansion_ && expansion_->is_fitted() ? main().store_for_stream(scheduler) : main().find_deviation(scheduler);
    is_concluded_ = true;
  }

  void end_early() override {
    if (plan_.base < 0) throw InputError("it has not begun to sample yet");
    ended_early_ = true;
    if (done_.base != plan_.base) return;
    plan_ = done_;
    plan_.raise(plan_.base, main().table().extent());
  }

  Result result() const override {
    Result result = assess(main()).first;
    if (expansion_ && expansion_->is_fitted()) expand_result(result, *expansion_);
    result.summary.method = name_of(method_);
    if (is_concluded_) add_accuracy(result, {ladder(), done_, assessment(), decision_, start_});
    if (decision_.next && ended_early_) note_early_end(result);
    warn_of_solves(result.warnings, main().job().problem, result.summary);
    return result;
  }

  Progress progress(const Scheduler& /*scheduler*/) const override {
    Progress progress;
    for (int mesh = 0; mesh <= plan_.finest(); ++mesh) {
      progress.samples_done += ladder()[mesh].solved();
      progress.samples += larger(ladder()[mesh].solved(), plan_.samples[mesh]);
    }
    const double work = ladder().work();
    progress.fraction = is_concluded_ ? 1 : work / larger(work + ladder().work_left(plan_), forecast_work_);
    return progress;
  }

  void describe(RunPlan& plan) const override {
    for (int mesh = 0; mesh < ladder().size() && ladder()[mesh].job().memory.batch > 0; ++mesh)
      plan.meshes_for_accuracy.push_back(ladder().problem(mesh).cells());
  }

  Archive save(bool finished) const override { return saved(finished, true); }
  std::optional<Archive> save_without_sums() const override { return saved(true, false); }

  void restore(const Archive& saved) override {
    saved.get("search", plan_, done_, step_length_, meshes_with_pilots_, field_changes_, field_size_, scales_,
              finest_mean_);
    if (plan_.finest() >= ladder().size() || ladder()[plan_.finest()].job().memory.batch == 0)
      throw InputError(main().job().problem.name +
                       ": the run has reached a finer mesh than accuracy.max_cells or the memory now allows");
    for (int mesh = 0; mesh <= plan_.finest(); ++mesh)
      ladder()[mesh].restore(saved.nested(fmt::format("mesh_{}", mesh)));
    for (Ensemble* trial : field_size_ == 0 ? trials() : std::vector<Ensemble*>())
      trial->restore(saved.nested(fmt::format("trial_{}", trial->number())));
    if (meshes_with_pilots_ <= plan_.finest()) {
      const Ensemble& next = ladder()[meshes_with_pilots_];
      pilots_.restore(saved.nested("pilots"), next.job(), next.reduction_pass(false));
    }
    choose_main();
  }

 private:
  const MeshLadder& ladder() const { return ladders_[step_length_]; }
  Assessment assessment() const { return {ladder(), done_, field_changes_, field_size_, scales_, *means_}; }
  void choose_main() { set_main(ladder()[plan_.base < 0 ? start_ : plan_.base]); }

  /// All ranks need the same jobs, so a mesh that the memory does not hold keeps its place, with no batch.
  Ensemble& add_mesh(const Problem& problem, bool must_fit) {
    constexpr Index usual_cap = Index{1} << 20;
    const Index cap = pilot_samples(problem) == 1 ? 1 : problem.sampling.max_samples.value_or(usual_cap);
    Job job(problem, drawn_design(problem, 0, cap));
    job.to_target = true;
    job.expanded = method_ == Method::chaos;
    return must_fit ? add_ensemble(std::move(job), cap) : add_ensemble_if_it_fits(std::move(job), cap);
  }

  /// Those that `begin` solves, beside the chosen meshes.
  std::vector<Ensemble*> trials() const {
    std::vector<Ensemble*> all{sizes_};
    for (const MeshLadder& other : ladders_) {
      if (&other != &ladder()) all.insert(all.end(), {&other[0], &other[1]});
    }
    return all;
  }

  void begin(Scheduler& scheduler) {
    const Index pilots = plan_.samples.front();
    main().goal = pilots;
    main().check(scheduler);
    sizes_->store(scheduler, 0, 1);
    scales_ = scales_in(*sizes_);
    step_length_ = choose_length_of_steps(ladders_, smaller<Index>(pilots, 2), scheduler);
    choose_main();
    observer().note(fmt::format("accuracy: {}", fmt::join(choices_of_scheme(ladder(), start_), "; ")));
  }

  /// The next mesh gets its first samples, whose mean fields are compared with the last mesh's.
  void solve_pilots(Scheduler& scheduler) {
    const int mesh = meshes_with_pilots_;
    const std::vector<Index> samples = consecutive(0, pilot_samples(ladder().problem()));
    if (mesh > 0 && finest_mean_.empty()) {
      Reduction again;
      finest_mean_ = ladder()[mesh - 1].mean_state(scheduler, again, samples);
    }
    MeanState mean{ladder().problem(mesh).grid, ladder()[mesh].mean_state(scheduler, pilots_, samples)};
    if (mesh > 0) {
      const std::vector<double> change = MeanState{ladder().problem(mesh - 1).grid, finest_mean_}.minus(mean);
      field_changes_.push_back(std::sqrt(mean_product(change, change)));
    }
    const std::vector<double> weighted = mean.weighted();
    field_size_ = std::sqrt(mean_product(weighted, weighted));
    finest_mean_ = std::move(mean.values);
    pilots_ = {};
    ++meshes_with_pilots_;
  }

  /// Only the base has sums of its fields, so a mesh that becomes the base solves its few samples again.
  void solve_base(Scheduler& scheduler) {
    choose_main();
    for (int mesh = 0; mesh < plan_.base; ++mesh) ladder()[mesh].drop_sums(scheduler);
    if (!main().has_moments()) main().start_afresh(scheduler);
    main().goal = plan_.samples[plan_.base];
    main().check(scheduler);
    main().find_moments(scheduler);
  }

  /// A round is worth a line if it takes the work well beyond what the last line has led to expect.
  void announce_round() {
    const double work = ladder().work(), next = ladder().work_left(plan_);
    constexpr double well_beyond = 3;
    if (work + next < well_beyond * announced_work_ || decision_.reason.empty()) return;
    announced_work_ = work + next;
    int dearest = 0;
    double most = 0;
    for (int mesh = 0; mesh <= plan_.finest(); ++mesh) {
      const double own = static_cast<double>(plan_.samples[mesh] - ladder()[mesh].solved()) * ladder().cost(mesh);
      if (own > most) dearest = mesh;
      most = larger(most, own);
    }
    const double pace = (seconds_ - seconds_at_start_) / (work - work_at_start_);
    observer().note(
        fmt::format("accuracy: {}, so {} next. The rest may take {:.3g} times the work so far{}", decision_.reason,
                    most > 0 ? fmt::format("{} cells get {} samples", ladder().name(dearest), plan_.samples[dearest])
                             : "finer meshes get them",
                    decision_.work_left / work,
                    is_finite(pace) ? ", or about " + format_duration(pace * decision_.work_left) : ""));
  }

  Archive saved(bool finished, bool with_sums) const {
    Archive saved;
    // A finished result does without the finest mean, which is large and soon found again.
    saved.put("search", plan_, done_, step_length_, meshes_with_pilots_, field_changes_, field_size_, scales_,
              with_sums ? finest_mean_ : std::vector<double>());
    for (int mesh = 0; mesh <= plan_.finest(); ++mesh)
      saved.nest(fmt::format("mesh_{}", mesh),
                 with_sums ? ladder()[mesh].save(finished) : ladder()[mesh].save_records());
    for (const Ensemble* trial : field_size_ == 0 ? trials() : std::vector<Ensemble*>())
      saved.nest(fmt::format("trial_{}", trial->number()), trial->save_records());
    if (pilots_.added > 0) saved.nest("pilots", pilots_.save());
    return saved;
  }

  Method method_;
  int start_ = 0;
  std::vector<MeshLadder> ladders_;  // By the length of the steps
  Ensemble* sizes_ = nullptr;

  // The state of the search
  int step_length_ = 0, meshes_with_pilots_ = 0;
  SamplingPlan plan_, done_;
  std::vector<double> field_changes_, finest_mean_, scales_;
  double field_size_ = 0;  // Zero before the first pilots
  Reduction pilots_;

  mutable std::optional<SampleMeans> means_;
  Decision decision_;
  std::optional<FieldExpansion> expansion_;
  bool ended_early_ = false, is_concluded_ = false;
  // For what is shown, and for no decision
  double forecast_work_ = 0, announced_work_ = 0, work_at_start_ = 0, seconds_at_start_ = -1, seconds_ = 0;
};

}  // namespace

std::unique_ptr<Estimator> make_accuracy(const Problem& problem, const Machine& machine, Observer& observer) {
  return std::make_unique<ToAccuracy>(problem, machine, observer);
}

}  // namespace mcmhd
