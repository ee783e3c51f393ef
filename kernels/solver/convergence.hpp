// When a step has converged.
//
// The residual must be small beside the whole state, and also beside the least change that the step makes in any field.
// The first alone would leave a small wave or a weak field to the extrapolated guess. The second can ask for less than
// round-off. If an iteration does not lower the residual, that residual is taken as the level of round-off.
#pragma once

#include "kernels/solver/settings.hpp"
#include "kernels/solver/system.hpp"

namespace mcmhd {

class Convergence {
 public:
  /// The least signal, relative to the state, whose square is safe in double precision.
  static constexpr double faintest_signal = 1e-130;

  MCMHD_INLINE void forget() { noise_ = 0; }

  /// The squared residual that linear solves should aim at.
  MCMHD_INLINE double goal(const Norms& now, Tolerance tolerance) const {
    const double tight = smaller(square(tolerance.of_state) * now.old_state,
                                 larger(resolving(now, tolerance.of_state), square(aim_in_noise) * noise_));
    return larger(tight, square(tolerance.of_change) * least_change(now));
  }

  /// Whether the iterate has converged. `before` is the squared residual from which the last iteration set out, or zero
  /// for a first guess.
  MCMHD_INLINE bool accepts(const Norms& now, double before, Tolerance tolerance, const Scales& scales) {
    if (!now.admissible_when_finished) return false;
    // A guess has not solved for a small wave that rides on a large change.
    if (before > 0 && now.residual < square(tolerance.of_change) * least_change(now)) return true;
    if (now.residual > square(tolerance.of_state) * now.old_state) return false;
    if (now.residual <= resolving(now, tolerance.of_state)) {
      noise_ = smaller(noise_, now.residual);
      return true;
    }
    // A guess can hide a signal in the noise, which an iteration cannot. So only a steady state goes without one.
    if (before == 0) return larger(now.residual, now.whole_change()) <= square(steady_in_noise) * noise_;
    const double same = square(noise_scatter);
    const bool stagnates = same * now.residual > before && now.residual < same * before &&
                           now.residual <= square(scales.round_off) * now.old_state;
    if (!stagnates && now.residual > same * noise_) return false;
    noise_ = now.residual;
    return true;
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(noise_);
  }

 private:
  /// The residual may be this many tolerances of the least change: so a wave errs by under 0.2% in a period by
  /// default, and a flow whose fields all change by 5e-5 of the state in a step pays nothing for the rule.
  static constexpr double tolerances_of_change = 2e4, most_of_change = 0.1;
  /// Residuals that differ by less than this factor are the same noise.
  static constexpr double noise_scatter = 2;
  /// Solving below the noise removes what is smooth in it, which would add up over the steps.
  static constexpr double aim_in_noise = 0.1;
  /// Finishing a step from its fluxes amplifies the noise a little.
  static constexpr double steady_in_noise = 4;

  /// The least squared change of any field. One whose change is round-off beside the state counts only if all are so.
  MCMHD_INLINE static double least_change(const Norms& now) {
    double least = now.whole_change();
    for (const double change : now.changes.entries) {
      if (change > square(machine_epsilon) * now.old_state) least = smaller(least, change);
    }
    return least;
  }

  /// The squared residual that resolves the least change.
  MCMHD_INLINE static double resolving(const Norms& now, double tolerance) {
    return square(smaller(tolerances_of_change * tolerance, +most_of_change)) * least_change(now) +
           square(faintest_signal) * now.old_state;
  }

  double noise_;  // The squared residual that round-off was last seen to leave
};

}  // namespace mcmhd
