#include "src/ensemble/ensemble_run.hpp"

#include <limits>

#include "src/ensemble/components.hpp"

namespace mcmhd {

EnsembleRun::EnsembleRun(const Job& job, const Plan& plan, const InitialStates& initial, Observer& observer)
    : job_(job),
      plan_(plan),
      observer_(observer),
      grid_(job.problem.grid),
      outputs_(static_cast<int>(job.problem.time.outputs.size())),
      runner_(space_, job, plan, initial),
      snapshots_(grid_, plan.snapshot_slots(job.samples.count()), outputs_),
      moments_(grid_, outputs_, job.problem.output.deviation),
      tally_(job, observer) {}

Result EnsembleRun::run() {
  for_each_batch([&](Index first, int count) { first_pass(first, count); });
  if (job_.problem.output.deviation && tally_.counted() > 0) {
    for_each_batch([&](Index first, int count) { second_pass(first, count); });
  }
  std::vector<Component> components;
  timed_as_statistics([&] { components = statistics(); });
  Result result = tally_.finish(std::move(components));
  if (job_.timed) observer_.timed(runner_.phase_shares());
  result.summary.batch = plan_.batch;
  result.summary.seconds_initial_data = runner_.seconds_initial_data();
  result.summary.seconds_stepping = runner_.seconds_stepping();
  result.summary.seconds_statistics = seconds_statistics_;
  result.summary.seconds = watch_.seconds();
  return result;
}

template <class Pass>
void EnsembleRun::for_each_batch(const Pass& pass) const {
  for (Index first = 0; first < job_.samples.count(); first += plan_.batch) {
    pass(first, static_cast<int>(smaller<Index>(plan_.batch, job_.samples.count() - first)));
  }
}

template <class Work>
void EnsembleRun::timed_as_statistics(const Work& work) {
  const Stopwatch watch;
  work();
  space_.fence();
  seconds_statistics_ += watch.seconds();
}

Index EnsembleRun::slot_of(Index first) const { return smaller(first, plan_.stored); }

std::vector<SolverProgress> EnsembleRun::solve(Index first, int count) {
  const Index samples = job_.samples.count();
  auto outcomes = runner_.solve(first, count, snapshots_, slot_of(first), [&](double part) {
    const double fraction =
        (static_cast<double>(solved_) + part * count) / static_cast<double>(samples + plan_.recomputed);
    observer_.progress({fraction, smaller(solved_ + (part == 1 ? count : 0), samples), samples, watch_.seconds()});
  });
  solved_ += count;
  return outcomes;
}

void EnsembleRun::first_pass(Index first, int count) {
  const std::vector<SolverProgress> outcomes = solve(first, count);
  timed_as_statistics([&] {
    moments_.add(space_, snapshots_, {slot_of(first), slot_of(first) + count}, tally_.counted());
  });
  const std::vector<Invariants> invariants = runner_.monitor().invariants(count);
  for (int k = 0; k < count; ++k) tally_.add(outcomes[k], invariants[k]);
  BatchOutput output{first, count, {}, {}};
  if (job_.problem.output.samples) output.fields = kept_fields(first, outcomes);
  if (job_.history) output.history = runner_.monitor().history(count);
  observer_.batch_done(output);
}

void EnsembleRun::second_pass(Index first, int count) {
  if (first >= plan_.stored) solve(first, count);
  timed_as_statistics([&] { moments_.add_deviations(space_, snapshots_, {slot_of(first), slot_of(first) + count}); });
}

/// [sample][output][field][cell], with NaN at the outputs that a failed sample did not reach.
std::vector<double> EnsembleRun::kept_fields(Index first, const std::vector<SolverProgress>& outcomes) const {
  const std::vector<double> stored = snapshots_.download(slot_of(first), static_cast<int>(outcomes.size()));
  std::vector<double> fields(stored.size(), std::numeric_limits<double>::quiet_NaN());
  for (Index snapshot = 0; snapshot < static_cast<Index>(outcomes.size()) * outputs_; ++snapshot) {
    const SolverProgress& outcome = outcomes[snapshot / outputs_];
    const int step = job_.problem.time.outputs[snapshot % outputs_];
    if (outcome.failure != Failure::none && outcome.steps < step) continue;
    const Index start = snapshot * grid_.unknowns();
    if (contribution_of(job_.problem, outcome, step) == Contribution::zero) {
      std::fill_n(&fields[start], grid_.unknowns(), 0.0);
      continue;
    }
    for (Index row = 0; row < grid_.rows(); ++row) {
      for (int field = 0; field < grid_.fields(); ++field) {
        std::copy_n(&stored[start + (row * grid_.fields() + field) * grid_.width], grid_.width,
                    &fields[start + field * grid_.cells() + row * grid_.width]);
      }
    }
  }
  return fields;
}

std::vector<Component> EnsembleRun::statistics() const {
  if (tally_.counted() == 0) return {};
  const auto n = static_cast<double>(tally_.counted());
  std::vector<Component> components = empty_components(grid_, outputs_);
  for (std::size_t k = 0; k < components.size(); ++k) {
    Component& c = components[k];
    const auto places = static_cast<Index>(c.shape[1]) * grid_.lines * grid_.width;
    const auto gather = [&](Moments::Kind kind, double divisor) {
      std::vector<double> values;
      values.reserve(outputs_ * places);
      for (int output = 0; output < outputs_; ++output) {
        for (const double sum : moments_.download(kind, output, static_cast<int>(k), places))
          values.push_back(sum / divisor);
      }
      return values;
    };
    c.mean = gather(Moments::mean, 1);
    if (job_.problem.output.deviation) c.deviation = gather(Moments::absolute_deviations, n);
    c.standard_error = c.variance = gather(Moments::squared_deviations, larger(n - 1, 1.0));
    for (double& value : c.standard_error) value = std::sqrt(value / n);
  }
  return components;
}

}  // namespace mcmhd
