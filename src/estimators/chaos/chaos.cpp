// Polynomial chaos: see docs/chaos.md. The plain statistics of its solves stand until the fit is done.
#include "src/estimators/chaos/chaos_result.hpp"
#include "src/estimators/monte_carlo.hpp"

namespace mcmhd {
namespace {

class Chaos final : public MonteCarlo {
 public:
  Chaos(Job job, const Machine& machine, Observer& observer)
      : MonteCarlo(std::move(job), machine, observer), expansion_(main()) {}

  void solve_round(Scheduler& scheduler) override {
    MonteCarlo::solve_round(scheduler);
    const bool may_end = is_last_round() || main().goal >= job().problem.sampling.least();
    if (may_end && !expansion_.obstacle()) expansion_.fit(scheduler);
  }

  void conclude(Scheduler& scheduler) override {
    expansion_.is_fitted() ? main().store_for_stream(scheduler) : main().find_deviation(scheduler);
  }

  Archive save(bool finished) const override {
    Archive saved = MonteCarlo::save(finished);
    if (!finished) saved.nest("expansion", expansion_.save());
    return saved;
  }

  void restore(const Archive& saved) override {
    MonteCarlo::restore(saved);
    expansion_.restore(saved.nested("expansion"));
  }

 private:
  std::pair<Result, Evidence> assessment(bool whole) const override {
    auto [result, evidence] = assess(main());
    if (expansion_.is_fitted()) {
      (whole ? expand_result : expand_moments)(result, expansion_);
      evidence.error = result.summary.sampling_error;
    } else if (const auto obstacle = main().solved() == main().goal ? expansion_.obstacle() : std::nullopt) {
      result.warnings.push_back("there is no expansion, as " + *obstacle +
                                "; the statistics are those of plain sampling");
    }
    return {std::move(result), evidence};
  }

  FieldExpansion expansion_;
};

}  // namespace

std::unique_ptr<Estimator> make_chaos(const Problem& problem, const Machine& machine, Observer& observer) {
  Job job = Job::ensemble_of(problem);
  job.expanded = true;
  return std::make_unique<Chaos>(std::move(job), machine, observer);
}

}  // namespace mcmhd
