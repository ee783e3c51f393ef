// Chooses the kind and the length of a sample's next step: see docs/time-integration.md.
// Free of Kokkos, for host-only code.
//
// The choice follows from the sample's state and clock alone, so it does not depend on where a run pauses.
#pragma once

#include "kernels/time/progress.hpp"

namespace mcmhd {

class StepChoice {
 public:
  /// An explicit step shorter than this would no longer move the clock.
  static constexpr double shortest_step = 1e-13;

  /// `retakes` counts how often an explicit step from this state has been rejected.
  MCMHD_INLINE StepChoice(const StepSettings& settings, const SolverProgress& progress, const Rates& rates, int retakes)
      : settings_(settings), progress_(progress), rates_(rates), retakes_(retakes) {}

  MCMHD_INLINE bool is_explicit() const {
    if (settings_.integrator != TimeIntegrator::cheaper) return settings_.integrator == TimeIntegrator::explicit_steps;
    // The limit falls during the run. So a slightly stiffer sample turns implicit slightly earlier, and the response
    // has no jump at which all steps change their kind.
    constexpr double fall = 0.2;
    const double elapsed = clock().now() / settings_.stops[settings_.stop_count - 1];
    // An implicit step is dearer after an explicit one, as it has no first guess. So the kinds must not alternate.
    constexpr double to_return = 0.8;
    const bool was_implicit = progress_.own_steps > 0 && !clock().last_step.is_explicit;
    const double limit = (1 + fall * (0.5 - elapsed)) * (was_implicit ? to_return : 1);
    // A solve is cheap only where the step follows the flow.
    const double for_flow = 1 + smaller(square(longest() * rates_.flow_courant_number), settings_.most_for_flow);
    const double break_even =
        (settings_.break_even * for_flow + settings_.break_even_by_host) * SspRungeKutta::stable_step(rates_);
    return retakes_ < most_retakes_before_implicit && longest() <= limit * break_even;
  }

  MCMHD_INLINE OwnStep step() const {
    const bool is_explicit_step = is_explicit();
    double length = longest();
    if (is_explicit_step)
      length = smaller(length, smaller(SspRungeKutta::stable_step(rates_), settings_.longest_explicit_step));
    // Without `adaptive`, implicit steps and the samples that stop keep to the case's steps.
    const bool ends_whole_step = !is_adaptive() && (!is_explicit_step || progress_.has_passed_bound);
    const double stop = ends_whole_step ? clock().steps + 1 : next_stop();
    const double left = (stop - clock().steps) - clock().within_step;
    if (is_explicit_step && retakes_ > 0) return {std::ldexp(smaller(length, left), -retakes_), 0, true};
    // A short last step keeps the response continuous, which equal steps would not.
    const double rounding = 1e-12 * length + 4 * machine_epsilon * stop;
    return left <= length + rounding ? OwnStep{left, stop, is_explicit_step} : OwnStep{length, 0, is_explicit_step};
  }

 private:
  static constexpr int most_retakes_before_implicit = 3;

  MCMHD_INLINE const Clock& clock() const { return progress_.clock; }
  MCMHD_INLINE bool is_adaptive() const { return settings_.courant_number > 0; }
  MCMHD_INLINE double longest() const {
    constexpr double below_rounding = 1 - 1e-10;
    return is_adaptive() ? below_rounding * settings_.courant_number / rates_.courant_number : 1;
  }

  MCMHD_INLINE double next_stop() const {
    int low = 0, high = settings_.stop_count - 1;
    while (low < high) {
      const int middle = (low + high) / 2;
      if (settings_.stops[middle] > clock().now()) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return settings_.stops[low];
  }

  const StepSettings& settings_;
  const SolverProgress& progress_;
  Rates rates_;
  int retakes_;
};

}  // namespace mcmhd
