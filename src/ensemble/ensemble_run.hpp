// The two passes over a job's samples.
#pragma once

#include "kernels/reductions/moments.hpp"
#include "src/ensemble/preflight.hpp"
#include "src/ensemble/sample_store.hpp"
#include "src/ensemble/scrambles.hpp"
#include "src/farm/farm.hpp"

namespace mcmhd {

class EnsembleRun {
 public:
  EnsembleRun(const Workload& workload, const StorePlace& place, Observer& observer);

  /// Checks the data of the samples that are certain to be solved, if that is not done yet.
  void check(Farm& farm) { preflight_.run(farm, {&job_, &plan_}, samples_, observer_); }

  /// Does what is left.
  void run(Farm& farm);

  /// With a target, a forecast.
  Index samples() const { return larger(samples_, forecast_); }

  /// The solves that it takes from the start, and those that are left.
  Index solves() const { return samples() + (has_second_pass() ? larger<Index>(samples() - kept(), 0) : 0); }
  Index solves_left() const;

  /// `finished` leaves out what only a run of this very size could use.
  Archive save(bool finished);
  /// The job may have more samples now.
  void restore(const Archive& saved);

  /// Makes the samples so far the whole run.
  void end_early();

  /// Of the samples so far. It has a deviation only once the run is done.
  Result result() const;

  /// Hands over the samples' fields and histories, if the job keeps them.
  void stream(Observer& observer);

  const Tally& tally() const { return tally_; }
  const Moments& moments() const { return moments_; }
  SampleStore& store() { return store_; }

 private:
  struct Assessment {
    Result result;
    Evidence evidence;
  };

  template <class Work>
  void timed_as_statistics(const Work& work);

  bool has_second_pass() const { return plan_.waiting_bytes > 0; }
  Index kept() const { return larger(plan_.stored, plan_.filed); }
  /// Without a target all samples; with one, the first count from `least` on at which the error is looked at.
  Index next_stop(Index least) const;
  Assessment assess() const;
  /// Up to where samples that the store has lost are solved again before the first pass goes on.
  Index refill_end() const;
  void first_pass(Farm& farm);
  void second_pass(Farm& farm);
  void look_again(const Snapshots& snapshots, Index first_slot, int count);

  Space space_;
  const Job& job_;
  const Plan& plan_;
  Observer& observer_;
  Index samples_, forecast_ = 0;
  Preflight preflight_;
  Moments moments_;
  Scrambles scrambles_;
  Tally tally_;
  SampleStore store_;
  Index seen_twice_ = 0;
  bool ended_early_ = false;
  double seconds_statistics_ = 0;
};

}  // namespace mcmhd
