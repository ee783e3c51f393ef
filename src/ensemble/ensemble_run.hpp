// The two passes over a job's samples, whose data have been checked.
#pragma once

#include "kernels/reductions/moments.hpp"
#include "src/ensemble/sample_store.hpp"
#include "src/farm/farm.hpp"

namespace mcmhd {

class EnsembleRun {
 public:
  EnsembleRun(const Workload& workload, const StorePlace& place, Observer& observer);

  /// Does what is left.
  void run(Farm& farm);

  /// The solves that it takes from the start, and those that are left.
  Index solves() const { return samples_ + plan_.recomputed; }
  Index solves_left() const;

  /// `finished` leaves out what only a run of this very size could use.
  Archive save(bool finished);
  /// The job may have more samples now.
  void restore(const Archive& saved);

  /// Of the samples so far. It has a deviation only once the run is done.
  Result result() const;

  /// Hands over the samples' fields and histories, if the job keeps them.
  void stream(Observer& observer);

  const Tally& tally() const { return tally_; }
  const Moments& moments() const { return moments_; }
  SampleStore& store() { return store_; }

 private:
  template <class Work>
  void timed_as_statistics(const Work& work);

  bool has_second_pass() const { return plan_.waiting_bytes > 0; }
  /// Up to where samples that the store has lost are solved again before the first pass goes on.
  Index refill_end() const;
  void first_pass(Farm& farm);
  void second_pass(Farm& farm);
  void look_again(const Snapshots& snapshots, Index first_slot, int count);

  Space space_;
  const Job& job_;
  const Plan& plan_;
  Index samples_;
  Moments moments_;
  Tally tally_;
  SampleStore store_;
  Index seen_twice_ = 0;
  double seconds_statistics_ = 0;
};

}  // namespace mcmhd
