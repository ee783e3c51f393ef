// The one interface of all methods. An estimator decides which samples its ensembles need, and makes a result of their
// sums. It knows nothing of the scheme, of ranks or of files.
#pragma once

#include "mcmhd/plan.hpp"
#include "src/estimators/ensemble.hpp"

namespace mcmhd {

/// Every rank makes one, for its jobs, but only that of rank 0 runs.
class Estimator {
 public:
  Estimator(const Machine& machine, Observer& observer) : machine_(machine), observer_(observer) {}
  Estimator(const Estimator&) = delete;
  Estimator& operator=(const Estimator&) = delete;
  virtual ~Estimator() = default;

  /// The driver calls solve_round until plan_next_round says that no other is needed, and then conclude.
  virtual void solve_round(Scheduler& scheduler) = 0;
  virtual bool plan_next_round() { return false; }
  virtual void conclude(Scheduler& /*scheduler*/) {}

  /// After `restore`: the run is only to complete the result of the samples so far. Throws InputError with the reason,
  /// if they cannot make one.
  virtual void end_early() = 0;
  virtual bool can_end_early() const { return true; }

  /// Of the samples so far, with the warnings that they give rise to as a whole.
  virtual Result result() const = 0;
  /// Leaves the seconds to the caller.
  virtual Progress progress(const Scheduler& scheduler) const = 0;
  /// The part of the times that the result's own ensemble took.
  virtual Timing timing(const Scheduler& scheduler) const { return scheduler.timing(); }
  virtual void describe(RunPlan& /*plan*/) const {}

  /// Once `finished`, what a larger run needs.
  virtual Archive save(bool finished) const;
  /// Of a finished run: only its number of samples, which a larger run then solves again. Not every estimator can.
  virtual std::optional<Archive> save_without_sums() const { return std::nullopt; }
  virtual void restore(const Archive& saved);

  Jobs jobs() const;
  /// The one whose mesh and outputs the result has.
  Ensemble& main() { return ensembles_[main_]; }
  const Ensemble& main() const { return ensembles_[main_]; }

 protected:
  /// Fits the job to the machine, for so many samples at a time and with so many bytes of the device taken.
  Ensemble& add_ensemble(Job job, Index samples_at_a_time, double bytes_taken = 0);
  /// The same, but a job that does not fit gets a batch of none.
  Ensemble& add_ensemble_if_it_fits(Job job, Index samples_at_a_time);
  void set_main(const Ensemble& ensemble) { main_ = ensemble.number(); }
  const Observer& observer() const { return observer_; }

  std::deque<Ensemble> ensembles_;

 private:
  Machine machine_;
  Observer& observer_;
  int main_ = 0;
};

using MakeEstimator = std::unique_ptr<Estimator>(const Problem&, const Machine&, Observer&);
#define MCMHD_DECLARE_ESTIMATOR(name) MakeEstimator make_##name;
MCMHD_METHODS(MCMHD_DECLARE_ESTIMATOR)
MakeEstimator make_study, make_accuracy;

/// Of the case's `[accuracy]`, or else its `sampling.method`.
MakeEstimator make_estimator;

/// The plain statistics of any job's design.
std::unique_ptr<Estimator> make_estimator_for(Job job, const Machine& machine, Observer& observer);

/// Of an ensemble with one mesh, and what its samples show.
std::pair<Result, Evidence> assess(const Ensemble& ensemble);

/// Drops the components that `output.fields` leaves out, and the series of what does not vary in time.
void keep_what_is_asked_for(Result& result, const Problem& problem);

/// Warns of steps that were too long, were split or fell back to first order, and of failed samples.
void warn_of_solves(std::vector<std::string>& warnings, const Problem& problem, const Summary& all);

}  // namespace mcmhd
