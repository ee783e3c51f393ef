#include "src/estimators/estimator.hpp"

#include <fmt/format.h>

#include "mcmhd/error.hpp"

namespace mcmhd {

Ensemble& Estimator::add_ensemble(Job job, Index samples_at_a_time, double bytes_taken) {
  Machine machine = machine_;
  machine.device_bytes -= bytes_taken;
  job.memory = plan_memory(job, samples_at_a_time, machine);
  return ensembles_.emplace_back(static_cast<int>(ensembles_.size()), std::move(job), observer_);
}

Ensemble& Estimator::add_ensemble_if_it_fits(Job job, Index samples_at_a_time) {
  try {
    job.memory = plan_memory(job, samples_at_a_time, machine_);
  } catch (const InputError&) {
    job.memory = {};
  }
  return ensembles_.emplace_back(static_cast<int>(ensembles_.size()), std::move(job), observer_);
}

Jobs Estimator::jobs() const {
  Jobs all;
  for (const Ensemble& ensemble : ensembles_) all.push_back(&ensemble.job());
  return all;
}

Archive Estimator::save(bool finished) const {
  Archive saved;
  for (std::size_t k = 0; k < ensembles_.size(); ++k)
    saved.nest(fmt::format("ensemble_{}", k), ensembles_[k].save(finished));
  return saved;
}

void Estimator::restore(const Archive& saved) {
  for (std::size_t k = 0; k < ensembles_.size(); ++k)
    ensembles_[k].restore(saved.nested(fmt::format("ensemble_{}", k)));
}

std::unique_ptr<Estimator> make_estimator(const Problem& problem, const Machine& machine, Observer& observer) {
  if (problem.accuracy) return make_accuracy(problem, machine, observer);
#define MCMHD_MAKER(name) &make_##name,
  constexpr std::array makers{MCMHD_METHODS(MCMHD_MAKER)};
  return makers.at(static_cast<std::size_t>(problem.sampling.method))(problem, machine, observer);
}

void keep_what_is_asked_for(Result& result, const Problem& problem) {
  const auto drop = [](auto& list, const auto& is_unwanted) {
    list.erase(std::remove_if(list.begin(), list.end(), is_unwanted), list.end());
  };
  drop(result.series, [](const Observable& series) { return series.mean.empty(); });
  if (const auto& names = problem.output.fields)
    drop(result.components, [&](const Component& c) { return std::count(names->begin(), names->end(), c.name) == 0; });
}

void warn_of_solves(std::vector<std::string>& warnings, const Problem& problem, const Summary& all) {
  if (all.first_order_steps > 0 && problem.fallback_warning) warnings.push_back(*problem.fallback_warning);
  // Backward Euler takes over, whose error is then much of the whole.
  constexpr double notable_share = 0.01, far_beyond = 2;
  if (const double share = static_cast<double>(all.first_order_steps) / static_cast<double>(all.steps_taken);
      share >= notable_share) {
    warnings.push_back(
        fmt::format("{} of {} steps ({:.3g}%) fell back to first order, so the result may be no more accurate than at "
                    "scheme.order = 1; a shorter step usually avoids that",
                    all.first_order_steps, all.steps_taken, 100 * share));
  }
  if (const StepRule& rule = problem.time.rule; rule.key == StepRule::Key::cfl && !problem.time.adaptive &&
                                                all.largest_courant_number > far_beyond * rule.value) {
    warnings.push_back(
        fmt::format("the Courant number reached {:.3g}, though time.cfl is {:g}: the step suits only the median sample "
                    "at time 0, so "
                    "faster samples are less accurate. time.adaptive = true gives each its own steps, and time.cfl = "
                    "{:.2g} would keep them near {:g}",
                    all.largest_courant_number, rule.value,
                    problem.courant_number() * rule.value / all.largest_courant_number, rule.value));
  }
  // The case has warned already if its median sample starts beyond the limit.
  if (const auto warning = precision_warning(all.largest_courant_number);
      warning && !precision_warning(problem.courant_number()))
    warnings.push_back("in some samples " + *warning);
  if (all.split_steps > 0)
    warnings.push_back(
        fmt::format("{} steps had to be split into smaller pieces; a smaller time step avoids that", all.split_steps));
  if (all.failed == all.samples) {
    warnings.emplace_back("no sample finished, so the result holds no statistics");
  } else if (all.failed > 0) {
    warnings.push_back(
        fmt::format("{} of {} samples failed and are left out: the statistics are conditional on the solver's success, "
                    "and may be biased",
                    all.failed, all.samples));
  }
}

}  // namespace mcmhd
