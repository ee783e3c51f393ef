#include "src/estimators/accuracy/step_choice.hpp"

#include "src/estimators/accuracy/error_budget.hpp"

namespace mcmhd {
namespace {

/// The root mean square over the samples.
double distance(const Ensemble& a, const Ensemble& b, const Wanted& wanted, Index samples) {
  double sum = 0;
  for (Index k = 0; k < samples; ++k)
    sum =
        std::hypot(sum, a.observed(k, wanted.time, wanted.observable) - b.observed(k, wanted.time, wanted.observable));
  return sum;
}

/// Whether longer steps move every observable by far less than a coarser mesh does.
bool is_harmless(const MeshLadder& usual, const Ensemble& with_long_steps, Index samples) {
  const Problem& problem = usual.problem();
  for (int k = 0; k < static_cast<int>(problem.observables.size()); ++k) {
    for (std::size_t time = 0; time < problem.time.outputs.size() && !problem.observables[k].is_probability(); ++time) {
      constexpr double far_less = 0.25, solver_noise = 1e-7;
      const double allowed = far_less * distance(usual[0], usual[1], {k, time}, samples) +
                             solver_noise * std::abs(usual[1].observed(0, time, k));
      if (!(distance(with_long_steps, usual[1], {k, time}, samples) <= allowed) ||
          is_damped_away(usual[0], usual[1], {k, time}, samples))
        return false;
    }
  }
  return true;
}

}  // namespace

int choose_length_of_steps(const std::vector<MeshLadder>& ladders, Index samples, Scheduler& scheduler) {
  const MeshLadder& usual = ladders.front();
  if (ladders.size() == 1 || usual.problem().accuracy->of_fields) return 0;
  usual[0].store(scheduler, 0, samples);
  usual[1].store(scheduler, 0, samples);
  int best = 0;
  for (int longer = 1; longer < static_cast<int>(ladders.size()); ++longer) {
    ladders[longer][1].store(scheduler, 0, samples);
    if (!is_harmless(usual, ladders[longer][1], samples)) break;
    constexpr double worthwhile = 0.7;
    if (ladders[longer].cost(1) < worthwhile * ladders[best].cost(1)) best = longer;
  }
  return best;
}

}  // namespace mcmhd
