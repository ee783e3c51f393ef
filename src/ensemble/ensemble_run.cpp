#include "src/ensemble/ensemble_run.hpp"

#include "kernels/base/stopwatch.hpp"
#include "mcmhd/error.hpp"
#include "src/observables/estimates.hpp"
#include "src/result/components.hpp"
#include "src/sampling/intervals.hpp"
#include "src/sampling/sobol.hpp"

namespace mcmhd {

EnsembleRun::EnsembleRun(const Workload& workload, const StorePlace& place, Observer& observer)
    : job_(*workload.job),
      plan_(*workload.plan),
      observer_(observer),
      samples_(next_stop(1)),
      moments_(job_.problem.grid, static_cast<int>(job_.problem.time.outputs.size()), job_.problem.output.deviation),
      scrambles_(job_),
      tally_(job_, observer),
      store_(workload, place, tally_, observer) {}

template <class Work>
void EnsembleRun::timed_as_statistics(const Work& work) {
  const Stopwatch watch;
  work();
  space_.fence();
  seconds_statistics_ += watch.seconds();
}

Index EnsembleRun::next_stop(Index least) const {
  if (!job_.to_target) return job_.samples.count();
  // The counts do not depend on the target, so a run that goes on to a smaller one ends as if it had begun so.
  const bool sobol = job_.scrambles() > 1;
  Index stop = sobol ? 2 * job_.scrambles() : 32;
  while (stop < least) stop += sobol ? stop : stop / 4;
  return smaller(stop, job_.samples.count());
}

Index EnsembleRun::refill_end() const {
  // Only what a checkpoint keeps is worth it: short jobs would otherwise do nothing else.
  const bool needed = tally_.added() < samples_ || job_.streams() || job_.resampled;
  return needed ? smaller(tally_.added(), plan_.filed) : 0;
}

void EnsembleRun::run(Farm& farm) {
  store_.load();
  for (;;) {
    if (seen_twice_ > 0 && tally_.added() < samples_) {
      // More samples will move the mean.
      seen_twice_ = 0;
      if (job_.problem.output.deviation) moments_.clear_deviations(space_);
    }
    check(farm);
    farm.solve(job_, store_.held(), refill_end(), [&](const Delivery& delivery) { store_.add(delivery); });
    first_pass(farm);
    if (!job_.to_target || ended_early_ || samples_ == job_.samples.count()) break;
    const Evidence evidence = assess().evidence;
    if (StoppingRule(job_.problem.sampling).ends_run(evidence)) break;
    const double excess = evidence.error / job_.problem.sampling.target_error.value_or(1);
    const double forecast = static_cast<double>(samples_) * (job_.scrambles() > 1 ? excess : square(excess));
    forecast_ = static_cast<Index>(smaller(larger(forecast, static_cast<double>(job_.problem.sampling.least())),
                                           static_cast<double>(job_.samples.count())));
    samples_ = next_stop(samples_ + 1);
  }
  forecast_ = 0;
  if (has_second_pass()) second_pass(farm);
}

void EnsembleRun::first_pass(Farm& farm) {
  farm.solve(job_, tally_.added(), samples_, [&](const Delivery& delivery) {
    timed_as_statistics([&] {
      moments_.add(space_, *delivery.snapshots, {0, delivery.count}, tally_.counted());
      scrambles_.add(space_, delivery);
      store_.add(delivery);
      tally_.add(delivery);
    });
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
  const Index waiting = tally_.added() < samples() && refilled == tally_.added() ? larger(refilled, kept()) : refilled;
  const Index seen = tally_.added() < samples() ? 0 : seen_twice_;
  return refilled - held + samples() - tally_.added() +
         (has_second_pass() ? larger<Index>(samples() - larger(waiting, seen), 0) : 0);
}

Archive EnsembleRun::save(bool finished) {
  Archive saved;
  saved.put("tally", tally_);
  saved.put("preflight", preflight_);
  scrambles_.save(saved);
  saved.entries["moments"] =
      moments_.save(finished || seen_twice_ == 0 ? Moments::absolute_deviations : Moments::kinds);
  if (!finished) saved.put("second_pass", store_.flush(), seen_twice_);
  return saved;
}

void EnsembleRun::restore(const Archive& saved) {
  saved.get("tally", tally_);
  saved.get("preflight", preflight_);
  scrambles_.restore(saved);
  samples_ = next_stop(tally_.added());
  preflight_.end_before(job_.samples.count());
  moments_.restore(saved.at("moments"));
  if (!saved.has("second_pass")) return store_.adopt(std::nullopt);
  Index held = 0;
  saved.get("second_pass", held, seen_twice_);
  store_.adopt(held);
}

void EnsembleRun::end_early() {
  if (tally_.added() == 0) throw InputError("it has no finished sample yet");
  ended_early_ =
      tally_.added() < job_.samples.count() && !(job_.to_target && tally_.added() == samples_ &&
                                                 StoppingRule(job_.problem.sampling).ends_run(assess().evidence));
  samples_ = tally_.added();
  preflight_.end_before(samples_);
}

EnsembleRun::Assessment EnsembleRun::assess() const {
  std::vector<LevelRecords> records(1);
  records.front().fine = tally_.records();
  const RecordAnalysis analysis(job_, records);
  Result result = std::move(records.front().fine.result);
  result.components =
      statistics_of(job_.problem, moments_, tally_.counted(), job_.problem.output.deviation && seen_twice_ == samples_);
  scrambles_.correct(result.components);
  result.summary.confidence_factor =
      confidence_factor(static_cast<double>(scrambles_.degrees_of_freedom(tally_.counted())));
  analysis.complete(result);
  const Evidence evidence = analysis.evidence(result.summary.sampling_error);
  return {std::move(result), evidence};
}

Result EnsembleRun::result() const {
  const Stopwatch watch;
  auto [result, evidence] = assess();
  const Sampling& sampling = job_.problem.sampling;
  if (job_.to_target && tally_.added() == job_.samples.count())
    note_cap(result, sampling, StoppingRule(sampling).shortfall_at_cap(evidence));
  if (ended_early_) note_early_end(result);
  if (const auto fault = ended_early_ && job_.scrambles() > 1 ? imbalance(samples_, job_.scrambles()) : std::nullopt)
    result.warnings.push_back("the number of samples is " + *fault);
  result.summary.batch = plan_.batch;
  result.summary.seconds_statistics = seconds_statistics_ + watch.seconds();
  return std::move(result);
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
