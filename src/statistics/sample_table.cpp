#include "src/statistics/sample_table.hpp"

#include "src/problem/components.hpp"
#include "src/statistics/intervals.hpp"

namespace mcmhd {

void count_samples(Result& result) {
  Summary& summary = result.summary;
  summary.samples = static_cast<Index>(result.status.size());
  summary.failed = std::count(result.status.begin(), result.status.end(), Status::failed);
  summary.stopped = std::count(result.status.begin(), result.status.end(), Status::stopped);
  summary.split_samples = summary.split_steps = 0;
  for (std::size_t k = 0; k < result.status.size(); ++k) {
    if (result.status[k] == Status::failed || result.split_steps[k] == 0) continue;
    ++summary.split_samples;
    summary.split_steps += result.split_steps[k];
  }
}

void merge_solves(Summary& summary, const Summary& other) {
  summary.first_order_steps += other.first_order_steps;
  summary.steps_taken += other.steps_taken;
  summary.retaken_steps += other.retaken_steps;
  summary.largest_courant_number = std::max(summary.largest_courant_number, other.largest_courant_number);
  summary.mass_drift = larger(summary.mass_drift, other.mass_drift);
  summary.energy_drift = larger(summary.energy_drift, other.energy_drift);
  summary.div_B = larger(summary.div_B, other.div_B);
}

Index SampleTable::leading() const {
  Index count = size_ == extent() ? size_ : 0;
  while (has(count)) ++count;
  return count;
}

void SampleTable::pass_over(Index samples) {
  endings_.resize(samples);
  split_steps_.resize(samples);
  projections_.resize(samples * blocks_);
  size_ = samples;
}

void SampleTable::add(const Problem& problem, Index sample, const Solved& solved, std::size_t k) {
  const std::size_t observed = solved.observed.size() / solved.outcomes.size(),
                    sketched = solved.sketches.size() / solved.outcomes.size();
  blocks_ = problem.grid.layout.blocks();
  if (sample >= extent()) {
    endings_.resize(sample + 1, unsolved);
    split_steps_.resize(sample + 1);
    observed_.resize((sample + 1) * observed);
    sketches_.resize((sample + 1) * sketched);
    projections_.resize((sample + 1) * blocks_);
  }
  ++size_;
  const SolverProgress& outcome = solved.outcomes[k];
  endings_[sample] = Ending::of(outcome);
  split_steps_[sample] = outcome.split_steps;
  std::copy_n(solved.observed.data() + k * observed, observed, observed_.data() + sample * observed);
  std::copy_n(solved.sketches.data() + k * sketched, sketched, sketches_.data() + sample * sketched);
  if (is_finite(outcome.fastest_speed)) fastest_speed_ = larger(fastest_speed_, outcome.fastest_speed);
  if (outcome.failure != Failure::none) {
    ++failed_;
    return;
  }
  const Invariants& invariants = solved.invariants[k];
  if (!endings_[sample].counts_as_zero(problem, problem.time.outputs.back()))
    std::copy_n(invariants.projections.entries, blocks_, &projections_[sample * blocks_]);
  steps_ += problem.time.adaptive ? outcome.own_steps : outcome.clock.steps;
  residuals_ += outcome.residuals;
  own_steps_ += outcome.own_steps;
  explicit_steps_ += outcome.explicit_steps;
  retaken_steps_ += outcome.retaken_steps;
  first_order_steps_ += outcome.first_order_steps;
  newton_iterations_ += outcome.newton_iterations;
  krylov_iterations_ += outcome.krylov_iterations;
  worst_.mass_drift = larger(worst_.mass_drift, invariants.mass_drift);
  worst_.energy_drift = larger(worst_.energy_drift, invariants.energy_drift);
  worst_.div_B = larger(worst_.div_B, invariants.div_B);
}

Records SampleTable::records(const Problem& problem, const Design& design, const SampleTable& wanted) const {
  Records records;
  Result& result = records.result;
  result.times = problem.time.output_times();
  result.variables = problem.variable_names();
  result.field_names = state_field_names(problem.grid);
  for (const ObservableFormula& observable : problem.observables)
    result.observables.emplace_back().name = observable.name;
  result.series_times = problem.series_times;
  if (!result.series_times.empty()) result.series = result.observables;
  const std::size_t width = result.observables.size(), at_outputs = result.times.size() * width,
                    observed = problem.observed_times().size() * width;
  std::vector<double> stopped(result.times.size());
  double counted = 0;
  for (Index sample = 0; sample < wanted.extent(); ++sample) {
    if (!wanted.has(sample)) continue;
    const Ending& ending = endings_[sample];
    for (const double value : design.values(sample)) result.draws.push_back(value);
    result.numbers.push_back(design.number(sample));
    result.status.push_back(ending.status);
    result.stop_time.push_back(problem.time.time_at(ending.steps));
    result.split_steps.push_back(split_steps_[sample]);
    for (std::size_t k = 0; k < at_outputs + result.series_times.size() * width; ++k)
      (k < at_outputs ? result.observables : result.series)[k % width].values.push_back(
          observed_[sample * observed + k]);
    for (int block = 0; block < blocks_; ++block) records.projections.push_back(projections_[sample * blocks_ + block]);
    if (design.has_weights()) records.weights.push_back(design.weight(sample));
    for (std::size_t k = 0; k < stopped.size() && ending.status == Status::stopped; ++k)
      stopped[k] += ending.steps <= problem.time.outputs[k] ? design.weight(sample) : 0;
    if (ending.status != Status::failed) counted += design.weight(sample);
  }
  count_samples(result);

  Summary& summary = result.summary;
  const auto steps = static_cast<double>(larger<Index>(steps_, 1));
  summary.newton_per_step = static_cast<double>(newton_iterations_) / steps;
  summary.krylov_per_step = static_cast<double>(krylov_iterations_) / steps;
  summary.sweeps_per_step = static_cast<double>(residuals_ + krylov_iterations_) / steps;
  summary.explicit_share = static_cast<double>(explicit_steps_) / static_cast<double>(larger<Index>(own_steps_, 1));
  summary.retaken_steps = retaken_steps_;
  summary.mass_drift = worst_.mass_drift;
  summary.energy_drift = worst_.energy_drift;
  summary.has_energy = problem.grid.layout.has_energy;
  summary.div_B = worst_.div_B;
  summary.first_order_steps = first_order_steps_;
  summary.steps_taken = steps_;
  summary.largest_courant_number =
      problem.revision.records_courant_number() ? fastest_speed_ * problem.time.dt / problem.grid.h : std::nan("");
  summary.method = name_of(problem.sampling.method);
  summary.scrambles = design.scrambles();
  summary.given_points = !design.is_drawn() && summary.samples > 1;
  summary.weighted = design.is_quadrature_rule();
  if (problem.stopping && summary.samples > summary.failed && !design.is_quadrature_rule()) {
    for (const double count : stopped) result.stopped.push_back(wilson_interval(count, counted));
  }
  return records;
}

}  // namespace mcmhd
