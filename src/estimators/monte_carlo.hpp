// The statistics of one design on one mesh: plain samples, Sobol points, or points that are given.
#pragma once

#include "src/estimators/estimator.hpp"

namespace mcmhd {

class MonteCarlo : public Estimator {
 public:
  MonteCarlo(Job job, const Machine& machine, Observer& observer);

  void solve_round(Scheduler& scheduler) override;
  bool plan_next_round() override;
  void conclude(Scheduler& scheduler) override { main().find_deviation(scheduler); }
  void end_early() override;
  Result result() const override;
  Progress progress(const Scheduler& scheduler) const override;
  Archive save(bool finished) const override;
  std::optional<Archive> save_without_sums() const override;
  void restore(const Archive& saved) override;

 protected:
  const Job& job() const { return main().job(); }
  bool is_last_round() const { return ended_early_ || main().goal == job().design.count(); }

  /// Unless it is `whole`, only the evidence is needed.
  virtual std::pair<Result, Evidence> assessment(bool /*whole*/) const { return assess(main()); }

 private:
  StoppingRule rule() const { return StoppingRule(job().problem.sampling); }

  /// Without a target all samples; with one, the first count from `least` on at which the error is looked at.
  Index next_look(Index least) const;

  Index forecast_ = 0;
  Index least_samples_ = 0;  // Those of the finished result that this run extends, if it solves them again
  bool ended_early_ = false;
};

}  // namespace mcmhd
