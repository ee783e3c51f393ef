#include "src/ensemble/ensemble_run.hpp"

#include "mcmhd/error.hpp"
#include "src/ensemble/statistics.hpp"
#include "src/ensemble/stopwatch.hpp"

namespace mcmhd {

EnsembleRun::EnsembleRun(const Workload& workload, const StorePlace& place, Observer& observer)
    : job_(*workload.job),
      plan_(*workload.plan),
      samples_(job_.samples.count()),
      moments_(job_.problem.grid, static_cast<int>(job_.problem.time.outputs.size()), job_.problem.output.deviation),
      tally_(job_, observer),
      store_(workload, place, tally_, observer) {}

template <class Work>
void EnsembleRun::timed_as_statistics(const Work& work) {
  const Stopwatch watch;
  work();
  space_.fence();
  seconds_statistics_ += watch.seconds();
}

Index EnsembleRun::refill_end() const {
  // Only what a checkpoint keeps is worth it: short jobs would otherwise do nothing else.
  const bool needed = tally_.added() < samples_ || job_.streams() || job_.resampled;
  return needed ? smaller(tally_.added(), plan_.filed) : 0;
}

void EnsembleRun::run(Farm& farm) {
  store_.load();
  farm.solve(job_, store_.held(), refill_end(), [&](const Delivery& delivery) { store_.add(delivery); });
  first_pass(farm);
  if (has_second_pass()) second_pass(farm);
}

void EnsembleRun::first_pass(Farm& farm) {
  farm.solve(job_, tally_.added(), samples_, [&](const Delivery& delivery) {
    timed_as_statistics([&] {
      moments_.add(space_, *delivery.snapshots, {0, delivery.count}, tally_.counted());
      store_.add(delivery);
    });
    for (int k = 0; k < delivery.count; ++k) tally_.add(delivery.outcomes[k], delivery.invariants[k]);
  });
}

void EnsembleRun::look_again(const Snapshots& snapshots, Index first_slot, int count) {
  if (job_.problem.output.deviation) moments_.add_deviations(space_, snapshots, {first_slot, first_slot + count});
  seen_twice_ += count;
}

/// Without a deviation it still makes sure that the store is whole.
void EnsembleRun::second_pass(Farm& farm) {
  while (seen_twice_ < store_.held()) {
    timed_as_statistics([&] {
      const SampleStore::Fetched kept = store_.fetch(seen_twice_);
      if (kept.count > 0) look_again(*kept.snapshots, kept.first_slot, kept.count);
    });
    farm.pause();
  }
  farm.solve(job_, seen_twice_, samples_, [&](const Delivery& delivery) {
    timed_as_statistics([&] {
      look_again(*delivery.snapshots, 0, delivery.count);
      store_.add(delivery);
    });
  });
}

Index EnsembleRun::solves_left() const {
  const Index held = store_.held(), refilled = larger(held, refill_end());
  const Index kept = tally_.added() < samples_ && refilled == tally_.added()
                         ? larger(refilled, samples_ - plan_.recomputed)
                         : refilled;
  return refilled - held + samples_ - tally_.added() + (has_second_pass() ? samples_ - larger(kept, seen_twice_) : 0);
}

Archive EnsembleRun::save(bool finished) {
  Archive saved;
  saved.put("tally", tally_);
  saved.entries["moments"] =
      moments_.save(finished || seen_twice_ == 0 ? Moments::absolute_deviations : Moments::kinds);
  if (!finished) saved.put("second_pass", store_.flush(), seen_twice_);
  return saved;
}

void EnsembleRun::restore(const Archive& saved) {
  saved.get("tally", tally_);
  moments_.restore(saved.at("moments"));
  if (!saved.has("second_pass")) return store_.adopt(std::nullopt);
  Index held = 0;
  saved.get("second_pass", held, seen_twice_);
  store_.adopt(held);
  if (seen_twice_ > 0 && tally_.added() < samples_) {
    // More samples will move the mean.
    seen_twice_ = 0;
    if (job_.problem.output.deviation) moments_.clear_deviations(space_);
  }
}

Result EnsembleRun::result() const {
  const Stopwatch watch;
  Result result = tally_.result(statistics_of(job_.problem, moments_, tally_.counted(),
                                              job_.problem.output.deviation && seen_twice_ == samples_));
  result.summary.batch = plan_.batch;
  result.summary.seconds_statistics = seconds_statistics_ + watch.seconds();
  return result;
}

void EnsembleRun::stream(Observer& observer) {
  for (Index first = 0; job_.streams() && first < samples_;) {
    SampleStore::Fetched kept = store_.fetch(first);
    if (store_.held() < samples_)
      throw SystemError(store_.file().name() + ": the stored samples are damaged; remove the file, and resume");
    BatchOutput output{first, kept.count, {}, std::move(kept.history)};
    if (job_.problem.output.samples)
      output.fields = kept_fields(job_.problem, *kept.snapshots, kept.first_slot, tally_.endings(first, kept.count));
    observer.batch_done(output);
    first += kept.count;
  }
}

}  // namespace mcmhd
