#include "src/estimators/accuracy/targets.hpp"

#include <fmt/format.h>

#include "src/problem/rare_events.hpp"

namespace mcmhd {

namespace {

/// A conserved zero meets any target once its error is below this share of its terms.
constexpr double round_off = 100 * round_off_share;

}  // namespace

bool Target::is_met() const { return !budget.undefined && budget.total() <= larger(allowed, round_off * scale); }

double Target::excess() const {
  if (is_met()) return 0;
  return is_finite(budget.total() / allowed) ? budget.total() / allowed : HUGE_VAL;
}

bool Target::is_zero() const {
  constexpr double solver_noise = 1e-7;
  return relative && !is_event && std::abs(budget.estimate) <= budget.total() &&
         budget.total() <= larger(*relative * budget.size, solver_noise * scale);
}

std::string Target::in_words(double error) const {
  return relative && allowed > round_off * scale ? fmt::format("{:.3g}%", 100 * *relative * error / allowed)
                                                 : fmt::format("{:.1e}", error);
}

std::vector<Target> targets_of(const Problem& problem, const Assessment& assessment, bool is_sampling) {
  const Accuracy& accuracy = *problem.accuracy;
  const bool fields_may_hide = fields_may_hide_events(problem);
  std::vector<Target> targets;
  // An earlier output may pass through zero, so it needs no smaller error than the last.
  const auto add = [&](const Wanted& wanted, const std::string& name, double least_allowed) -> Target& {
    const ErrorBudget budget = assessment.of(wanted);
    const double size = is_sampling ? std::abs(budget.estimate) : budget.size;
    const double allowed = larger(accuracy.relative.value_or(0) * size, accuracy.absolute.value_or(0));
    return targets.emplace_back(Target{wanted, name, budget, larger(allowed, least_allowed), assessment.scale(wanted),
                                       accuracy.absolute ? std::nullopt : accuracy.relative, false, fields_may_hide});
  };
  if (accuracy.of_fields) add({}, "the fields", 0);
  const std::vector<double>& times = problem.time.output_times();
  for (const int number : accuracy.observables) {
    const ObservableFormula& observable = problem.observables[number];
    double at_last = 0;
    for (std::size_t time = times.size(); time-- > (observable.varies_in_time ? 0 : times.size() - 1);) {
      const bool is_last = time + 1 == times.size();
      Target& target =
          add({number, time}, is_last ? observable.name : fmt::format("{} at t = {:g}", observable.name, times[time]),
              at_last);
      target.is_event = observable.is_probability();
      target.may_hide_events = observable_may_hide_events(problem, observable, fields_may_hide);
      if (is_last) at_last = target.allowed;
    }
  }
  return targets;
}

Needs needs_of(const Target& target, const MeshLadder& ladder, const SamplingPlan& plan) {
  const ErrorBudget& budget = target.budget;
  constexpr double usual_share_of_mesh = 0.7;
  const double for_mesh = smaller(budget.mesh, usual_share_of_mesh * target.allowed);
  // Once the rate is steady, the bound falls to about the error itself.
  const bool has_own_rate = !target.is_event && target.wanted.observable != Wanted::fields;
  const double soon = has_own_rate ? smaller(budget.mesh, budget.convergence.error) : budget.mesh;
  Needs needs;
  if (budget.convergence.has_begun && for_mesh > 0 && budget.undecided.empty())
    needs.refinement =
        std::pow(larger(soon / for_mesh, budget.mesh > for_mesh ? 1.1 : 1), 1 / budget.convergence.likely_rate);
  const double power = ladder.design().scrambles() > 1 && plan.base >= 0 ? 1.2 : 2;
  for (const double half_width : budget.terms)
    needs.samples_times.push_back(
        target.allowed > 0 ? std::pow(half_width / std::sqrt(square(target.allowed) - square(for_mesh)), power) : 2);
  return needs;
}

std::string describe_shortfall(const Target& target, const MeshLadder& ladder, const SamplingPlan& plan,
                               const std::string& why_not_finer) {
  const ErrorBudget& budget = target.budget;
  if (const std::optional<Solve>& undefined = budget.undefined)
    return fmt::format("{} has no mean, as sample {} fails or has no finite value on {} cells", target.name,
                       undefined->sample, ladder.name(undefined->mesh));
  if (target.is_zero())
    return fmt::format("{} is zero within {:.1e}, so no relative error can be reached; set accuracy.absolute",
                       target.name, budget.total());
  const std::string finest = ladder.name(plan.finest());
  if (!budget.convergence.has_begun && budget.mesh > target.allowed / 2) {
    return fmt::format(
        "the meshes up to {} cells have not begun to converge for {}, so the error is unknown, and {}. A flow with no "
        "viscosity or resistivity may never converge",
        finest, target.name, why_not_finer.empty() ? "the samples are at their cap" : why_not_finer);
  }
  if (target.is_event && budget.estimate == 0)
    return fmt::format(
        "no sample has met the event {}, whose probability is below {:.1e}; raise sampling.max_samples, "
        "or set accuracy.absolute",
        target.name, budget.total());
  const Needs needs = needs_of(target, ladder, plan);
  std::string text = fmt::format("the error of {} is {}, above the target of {}", target.name,
                                 target.in_words(budget.total()), target.in_words(target.allowed));
  if (needs.refinement > 1 && !why_not_finer.empty()) {
    text += fmt::format(". It needs about {:.0f} cells along the longest axis, but beyond {} cells {}",
                        std::ceil(needs.refinement * most_cells(ladder.problem(plan.finest()).grid)), finest,
                        why_not_finer);
  }
  const auto on_base = static_cast<double>(plan.samples[plan.base]);
  if (const auto cap = static_cast<double>(ladder.design().count()); 2 * on_base > cap) {
    text += fmt::format(". It needs about {:.0f} samples, but sampling.max_samples is {:.0f}",
                        on_base * larger(needs.samples_times.front(), 2.0), cap);
  }
  return text + ". With a higher cap, --resume goes on";
}

}  // namespace mcmhd
