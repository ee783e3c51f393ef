#include "src/study/study.hpp"

#include <numeric>
#include <utility>

#include "kernels/base/stopwatch.hpp"
#include "mcmhd/error.hpp"
#include "src/ensemble/ensemble_run.hpp"
#include "src/ensemble/sample_window.hpp"
#include "src/study/repeats.hpp"

namespace mcmhd {
namespace {

class StudyCampaign final : public Campaign {
 public:
  StudyCampaign(const StudyPlan& plan, const StorePlace& place, Observer& observer)
      : plan_(plan),
        agenda_(plan.agenda()),
        stages_(plan.stages()),
        observer_(observer),
        preflights_(stages_.size()),
        reference_(agenda_.front(), place, observer),
        solved_(stages_.size()) {
    statistical_.bootstrap = plan.options.resample;
    total_.over_h = true;
    statistical_.repeats = total_.repeats = plan.options.repeats;
    for (const Index size : plan.options.sizes) statistical_.rows.emplace_back(size, plan.problem.grid.h);
    for (const Stage& level : plan.levels) total_.rows.emplace_back(level.sizes.back(), level.problem.grid.h);
  }

  void run(Farm& farm) override {
    reference_.check(farm);
    // The repeats would only say again what the reference has warned of.
    Observer deaf;
    for (std::size_t k = 0; k < stages_.size() && !ended_early_; ++k)
      preflights_[k].run(farm, agenda_[k + 1], stages_[k]->job.samples.count(), deaf);
    const Stopwatch watch;
    const double checks = farm.workshop().seconds_initial_data;
    if (!reference_done_ || plan_.reference.streams()) reference_.run(farm);
    reference_times_ = {watch.seconds(), farm.workshop().seconds_initial_data - checks,
                        farm.workshop().seconds_stepping};
    if (reference_.tally().counted() == 0) return;

    const Problem& problem = plan_.problem;
    const Distances distances({problem.grid, reference_.moments(), static_cast<int>(problem.time.outputs.size()) - 1,
                               reference_.tally().counted()},
                              problem.physics.gamma, plan_.reference.shapes);
    if (!reference_done_ && statistical_.bootstrap && !statistical_.rows.empty()) resample(farm, distances);
    reference_.store().free_device();
    reference_done_ = true;
    for (std::size_t stage = 0; stage < stages_.size() && !ended_early_; ++stage) solve_repeats(farm, stage, distances);
  }

  Progress progress(const Farm& farm) const override {
    Index left = reference_done_ ? 0 : reference_.solves_left();
    double work_left = static_cast<double>(left) * plan_.reference.work_of_one() - farm.work_in_hand();
    for (std::size_t k = 0; k < stages_.size(); ++k) {
      left += stages_[k]->job.samples.count() - solved_[k];
      work_left += static_cast<double>(stages_[k]->job.samples.count() - solved_[k]) * stages_[k]->job.work_of_one();
    }
    return {clamped(1 - work_left / (plan_.work() * plan_.reference.work_of_one()), 0.0, 1.0),
            larger<Index>(plan_.solves() - left, 0), plan_.solves()};
  }

  Archive save(bool finished) override {
    Archive saved;
    if (finished && !ended_early_) return saved;
    saved.nest("reference", reference_.save(false));
    saved.put("study", preflights_, reference_done_, resampled_, solved_, statistical_, total_, endings_);
    saved.entries["repeat"] = repeat_.save(static_cast<Index>(endings_.size()));
    return saved;
  }

  void restore(const Archive& saved) override {
    reference_.restore(saved.nested("reference"));
    saved.get("study", preflights_, reference_done_, resampled_, solved_, statistical_, total_, endings_);
    repeat_.restore(saved.at("repeat"));
  }

  void end_early() override {
    if (reference_.tally().added() < plan_.options.reference_samples)
      throw InputError("the study's reference is not complete yet");
    for (std::size_t k = 0; k < stages_.size(); ++k)
      ended_early_ = ended_early_ || solved_[k] < stages_[k]->job.samples.count();
  }

  Findings findings() const override {
    Findings findings{reference_.result(), statistical_, total_};
    Result& result = findings.ensemble;
    Summary all = result.summary;
    all.samples += std::accumulate(solved_.begin(), solved_.end(), Index{0});
    all.failed = findings.failed();
    all.split_steps += statistical_.split_steps + total_.split_steps;
    if (ended_early_) note_early_end(result);
    warn_of_solves(result.warnings, plan_.problem, all);
    if (statistical_.overflows() || total_.overflows()) {
      result.summary.overflowed = true;
      result.warnings.emplace_back("double precision overflows in the study's errors; choose other units");
    }
    return findings;
  }

  Times ensemble_times(const Times& /*of_campaign*/) const override { return reference_times_; }

  void stream(Observer& observer) override { reference_.stream(observer); }

 private:
  void resample(Farm& farm, const Distances& distances) {
    const StudyOptions& options = plan_.options;
    const Repeats repeats(reference_.store().on_device(), options.sizes, distances, statistical_.rows.data());
    const std::vector<Ending> endings = reference_.tally().endings(0, options.reference_samples);
    while (resampled_ < options.repeats) {
      repeats.add(
          bootstrap_picks(plan_.problem.sampling.seed, resampled_++, options.sizes.back(), options.reference_samples),
          endings);
      farm.pause();
    }
  }

  void solve_repeats(Farm& farm, std::size_t number, const Distances& distances) {
    const Stage& stage = *stages_[number];
    Index& solved = solved_[number];
    if (solved == stage.job.samples.count()) return;
    const std::size_t first_level = stages_.size() - plan_.levels.size();
    ErrorTable& table = number < first_level ? statistical_ : total_;
    const Index size = stage.sizes.back();
    const Snapshots& held = repeat_.open(stage.job, size, solved - solved % size, endings_);
    const Repeats repeats(held, stage.sizes, distances, &table.rows[number < first_level ? 0 : number - first_level]);
    std::vector<Index> slots(size);
    std::iota(slots.begin(), slots.end(), 0);

    farm.solve(stage.job, solved, stage.job.samples.count(), [&](const Delivery& delivery) {
      for (int k = 0; k < delivery.count; ++k) {
        const Index slot = solved % size;
        if (k == 0 || slot == 0)
          held.copy(Space(), *delivery.snapshots, k, slot, smaller<Index>(delivery.count - k, size - slot));
        const SolverProgress& outcome = delivery.outcomes[k];
        endings_.push_back(Ending::of(outcome));
        table.split_steps += outcome.split_steps;
        if (outcome.failure != Failure::none) {
          ++table.failed;
          observer_.sample_failed(stage.job, solved, describe_failure(stage.job, solved, outcome));
        }
        if (++solved % size == 0) repeats.add(slots, std::exchange(endings_, {}));
      }
    });
    repeat_.close();
  }

  const StudyPlan& plan_;
  Agenda agenda_;
  std::vector<const Stage*> stages_;
  Observer& observer_;
  std::vector<Preflight> preflights_;
  EnsembleRun reference_;
  Times reference_times_;
  bool reference_done_ = false;  // Its bootstrap too
  bool ended_early_ = false;
  Index resampled_ = 0;
  std::vector<Index> solved_;  // By stage
  ErrorTable statistical_, total_;
  SampleWindow repeat_;
  std::vector<Ending> endings_;
};

}  // namespace

std::unique_ptr<Campaign> StudyPlan::campaign(const StorePlace& place, Observer& observer) const {
  return std::make_unique<StudyCampaign>(*this, place, observer);
}

}  // namespace mcmhd
