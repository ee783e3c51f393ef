#include "src/estimators/accuracy/error_budget.hpp"

#include <numeric>

#include "src/estimators/accuracy/event.hpp"
#include "src/estimators/estimator.hpp"
#include "src/problem/rare_events.hpp"
#include "src/statistics/intervals.hpp"

namespace mcmhd {

double ErrorBudget::sampling() const {
  // The differences share their samples, so their errors add up. The base has many more.
  return std::hypot(terms.front(), std::accumulate(terms.begin() + 1, terms.end(), of_extrapolation));
}

bool is_damped_away(const Ensemble& coarser, const Ensemble& finer, const Wanted& wanted, Index samples) {
  const Problem& problem = coarser.job().problem;
  const ObservableFormula& observable = problem.observables[wanted.observable];
  const std::vector<int> operands = problem.operands_of(observable);
  const std::size_t last_output = problem.time.outputs.size() - 1;
  if (!operands.empty()) {
    return std::any_of(operands.begin(), operands.end(), [&](int operand) {
      return is_damped_away(coarser, finer, {operand, observable.varies_in_time ? wanted.time : last_output}, samples);
    });
  }
  // A shock may pass a point in one sample just at a probe's time, so the median counts.
  const auto distance = [&](const Ensemble& other, std::size_t other_time, std::size_t time) {
    Column sizes;
    for (Index k = 0; k < samples; ++k)
      sizes.push_back(
          std::abs(finer.observed(k, time, wanted.observable) - other.observed(k, other_time, wanted.observable)));
    constexpr int median = 3;
    return quantiles_of(sizes)[median];
  };
  const std::vector<double> times = problem.observed_times();
  const std::size_t first_probe = times.size() - problem.probe_times.size();
  double variation = 0;
  for (std::size_t probe = first_probe; probe < times.size() && times[probe] <= times[wanted.time]; ++probe)
    variation = larger(variation, distance(finer, wanted.time, probe));
  if (!is_signal(variation, finer.observed(0, wanted.time, wanted.observable))) return false;
  const double final_change = distance(coarser, wanted.time, wanted.time);
  for (std::size_t probe = first_probe + 1; probe < times.size() && times[probe] <= times[wanted.time]; ++probe) {
    // The first steps may pass over a start that is of no interest.
    if (times[probe] < 2 * problem.time.dt) continue;
    const double left = distance(finer, wanted.time, probe), change = distance(coarser, probe, probe);
    constexpr double visible = 1e-5, unlike = 0.2, died_away = 0.02;
    if (left > visible * variation && change > unlike * left && final_change < died_away * change) return true;
  }
  return false;
}

Assessment::Assessment(const MeshLadder& ladder, const SamplingPlan& plan, const std::vector<double>& field_changes,
                       double field_size, const std::vector<double>& scales, SampleMeans& means)
    : ladder_(ladder),
      plan_(plan),
      problem_(ladder.problem()),
      field_changes_(field_changes.begin(), field_changes.begin() + plan.finest()),
      field_size_(field_size),
      scales_(scales),
      means_(means),
      fields_(judge_fields(ladder.resolutions(plan.finest()), field_changes_, field_size, problem_.grid.order)) {}

Column Assessment::values(const Wanted& wanted, int mesh, Index samples) const {
  Column all(samples);
  for (Index k = 0; k < samples; ++k) all[k] = ladder_[mesh].observed(k, wanted.time, wanted.observable);
  return all;
}

Column Assessment::differences(const Wanted& wanted, int coarser, int finer, Index samples) const {
  Column all = values(wanted, finer, samples);
  if (coarser >= 0) add_multiple(all, -1, values(wanted, coarser, samples));
  return all;
}

double Assessment::spread(const Wanted& wanted, int coarser, int finer, Index samples) const {
  return MeshChange::of(differences(wanted, coarser, finer, samples)).standard_error *
         std::sqrt(static_cast<double>(samples));
}

bool Assessment::distorts(const Wanted& wanted, int mesh, double allowed) const {
  if (const ObservableFormula& observable = problem_.observables[wanted.observable]; observable.is_probability()) {
    const std::vector<int> operands = problem_.operands_of(observable);
    return std::any_of(operands.begin(), operands.end(), [&](int k) { return distorts({k, wanted.time}, mesh, 0); });
  }
  const Index samples = pilot_samples(problem_);
  const Column changes = differences(wanted, mesh, plan_.finest(), samples);
  constexpr double notable = 0.15;
  return !(std::sqrt(mean_product(changes, changes)) <=
           notable * spread(wanted, -1, plan_.finest(), samples) + allowed);
}

void Assessment::judge_meshes(const Wanted& wanted, ErrorBudget& budget) const {
  const int finest = plan_.finest(), coarsest = larger(finest + 1 - meshes_compared, 0);
  const Index samples = plan_.compared_samples();
  const Column weights = means_.weights(samples), on_finest = values(wanted, finest, samples);
  std::vector<MeshChange> changes;
  for (int mesh = coarsest; mesh < finest; ++mesh)
    changes.push_back(MeshChange::of(differences(wanted, mesh, mesh + 1, samples), weights));
  const std::vector<double> all = ladder_.resolutions(finest);
  budget.size = std::sqrt(mean_product(on_finest, on_finest));
  budget.convergence = judge_convergence({all.begin() + coarsest, all.end()}, changes,
                                         highest_rate_of(problem_, problem_.observables[wanted.observable], fields_),
                                         round_off_share * larger(budget.size, scale(wanted)));
  // Longer steps were tried against usual ones, which had damped nothing away.
  if (finest + 1 < meshes_compared ||
      (!ladder_.has_longer_steps() && is_damped_away(ladder_[finest - 1], ladder_[finest], wanted, samples)))
    budget.convergence = {false, 0, 0, HUGE_VAL, std::nan("")};
  const double factor = budget.convergence.factor;
  budget.mesh = budget.convergence.bound;
  budget.estimate = factor > 0 ? factor * changes.back().mean : 0;
  if (samples > 1 && factor > 0) {
    const double half_width = confidence_factor(static_cast<double>(samples - 1)) * changes.back().standard_error;
    budget.of_extrapolation = factor * widened(wanted, {changes.back().mean, half_width}, samples);
  }
  // In a chaotic flow the samples part from mesh to mesh, and only their mean can converge.
  constexpr double parted = 0.3;
  budget.is_within_noise = samples > 1 && is_finite(budget.mesh) && changes.back().is_within_noise() &&
                           changes.rbegin()[1].is_within_noise() &&
                           spread(wanted, finest - 1, finest, samples) > parted * spread(wanted, -1, finest, samples);
}

/// A few samples may happen to lie close together, and a search ends just when they do. The base has many, and shows by
/// how much they understate a spread. A correction also varies, for its size, at least as much as the value does.
double Assessment::widened(const Wanted& wanted, const SampleMean& correction, Index samples) const {
  constexpr Index few = 16;
  if (plan_.base < 0 || samples > few || samples < 2) return correction.half_width;
  const Index all = plan_.samples[plan_.base];
  const Column on_base = values(wanted, plan_.base, all);
  const double of_all = spread(wanted, -1, plan_.base, all), of_few = spread(wanted, -1, plan_.base, samples);
  if (!is_signal(of_few, mean_of(on_base))) return correction.half_width;
  const auto count = static_cast<double>(samples);
  const double relative_spread = of_all / std::sqrt(mean_product(on_base, on_base));
  constexpr double most_understated = 4;
  return larger(correction.half_width * clamped(of_all / of_few, 1.0, most_understated),
                confidence_factor(count - 1) * std::abs(correction.mean) * relative_spread / std::sqrt(count));
}

ErrorBudget Assessment::of_mean(const Wanted& wanted) const {
  ErrorBudget budget;
  judge_meshes(wanted, budget);
  const ObservableFormula& observable = problem_.observables[wanted.observable];
  const bool may_fit = wanted.time < problem_.time.outputs.size() &&
                       !observable_may_jump(problem_, observable, fields_may_jump(problem_));
  int coarser = -1;
  for (const int mesh : plan_.chain()) {
    const Column own = values(wanted, mesh, plan_.samples[mesh]);
    if (const auto bad = std::find_if_not(own.begin(), own.end(), is_finite); bad != own.end())
      budget.undefined = {mesh, bad - own.begin()};
    const SampleMean term = means_.of(differences(wanted, coarser, mesh, plan_.samples[mesh]), may_fit);
    budget.estimate += term.mean;
    budget.terms.push_back(coarser < 0 ? term.half_width : widened(wanted, term, plan_.samples[mesh]));
    if (std::exchange(coarser, mesh) >= 0) continue;
    budget.is_fitted = term.is_fitted;
    budget.is_doubtful =
        term.is_doubtful || (term.half_width == 0 && own.size() > 1 &&
                             observable_may_hide_events(problem_, observable, fields_may_hide_events(problem_)));
  }
  return budget;
}

double Assessment::error_of_fields_on(int mesh) const {
  return std::accumulate(field_changes_.begin() + mesh, field_changes_.end(),
                         fields_.factor * field_changes_.back() + fields_.bound);
}

ErrorBudget Assessment::of_fields() const {
  ErrorBudget budget;
  budget.estimate = budget.size = field_size_;
  budget.convergence = fields_;
  budget.convergence.has_begun = fields_.has_begun && plan_.finest() + 1 >= meshes_compared;
  budget.mesh = plan_.finest() + 1 < meshes_compared ? HUGE_VAL
                                                     : error_of_fields_on(plan_.base < 0 ? plan_.finest() : plan_.base);
  budget.terms.assign(plan_.chain().size(), 0);
  if (plan_.base < 0) return budget;
  const Ensemble& base = ladder_[plan_.base];
  const Summary summary = assess(base).first.summary;
  budget.estimate = summary.mean_size;
  if (summary.samples > 1) budget.terms.front() = summary.confidence_factor * summary.sampling_error;
  for (Index sample = 0; sample < plan_.samples[plan_.base] && !budget.undefined; ++sample) {
    if (!base.counts(sample)) budget.undefined = {plan_.base, sample};
  }
  return budget;
}

ErrorBudget Assessment::of(const Wanted& wanted) const {
  if (wanted.observable == Wanted::fields) return of_fields();
  const ObservableFormula& observable = problem_.observables[wanted.observable];
  if (!observable.is_probability()) return of_mean(wanted);
  std::vector<ErrorBudget> of_operands;
  for (const int operand : problem_.operands_of(observable))
    judge_meshes({operand, wanted.time}, of_operands.emplace_back());
  return budget_of_event(ladder_, plan_, wanted, of_operands, means_);
}

}  // namespace mcmhd
