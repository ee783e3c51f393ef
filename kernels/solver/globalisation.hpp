// How Newton's iteration finds its way from afar. Free of Kokkos, for host-only code.
#pragma once

#include <cmath>

#include "kernels/base/small.hpp"

namespace mcmhd {

/// A line search is the faster, but strong shocks give the residual's norm local minima, in which it sticks.
/// Checkpoints store these numbers.
enum class Globalisation { line_search = 0, continuation = 1 };

/// Backtracking: the step is halved until the residual falls. `growth` is the residual's norm over the last iterate's.
struct LineSearch {
  /// Where even an eighth of a step does not lead downhill, continuation is quicker.
  static constexpr double shortest_step = 0.1;

  /// Armijo's rule, with its usual constant.
  MCMHD_INLINE static bool accepts(double growth, double step_length) {
    constexpr double sufficient_decrease = 1e-4;
    return growth <= 1 - sufficient_decrease * step_length;
  }
};

/// Continuation in pseudo-time solves (J + damping I) d = F. That follows the flow dx/dtau = -F(x), uphill if need be,
/// and turns into Newton's method as the damping falls.
class PseudoTime {
 public:
  /// A line search leaves the damping at zero. Continuation starts with pseudo-steps shorter than the time step.
  MCMHD_INLINE void start(Globalisation globalisation) {
    constexpr double first_damping = 2;
    damping_ = globalisation == Globalisation::continuation ? first_damping : 0;
    least_damping_ = 1;
    trend_ = Trend::falling;
  }

  MCMHD_INLINE double damping() const { return damping_; }
  MCMHD_INLINE bool had_setbacks() const { return least_damping_ > 1; }
  /// With such a damping the iteration gets nowhere, and halving the time step is the better hope.
  MCMHD_INLINE bool stands_still() const { return damping_ > 1e6; }

  /// The iteration must be free to climb out of a minimum.
  MCMHD_INLINE static bool accepts(double growth) { return growth <= 1.15; }

  /// The damping follows the residual down, and falls a little even while that stands still. Where the residual turns
  /// upwards, Newton's steps may be circling a kink of the upwind flux.
  MCMHD_INLINE void accept(double growth) {
    constexpr double decay = 0.9;
    damping_ *= decay * std::sqrt(growth);
    if (growth > 1 && trend_ == Trend::falling) set_back(1);
    trend_ = growth <= 1 ? Trend::falling : Trend::rising;
  }

  MCMHD_INLINE void reject() { set_back(3); }

 private:
  enum class Trend { falling, rising };

  /// Each setback leaves more damping than the last, which breaks cycles. The bound lets steps still get somewhere.
  MCMHD_INLINE void set_back(double factor) {
    constexpr double growth = 1.3, bound = 30;
    damping_ = larger(factor * damping_, least_damping_);
    least_damping_ = smaller(growth * least_damping_, bound);
  }

  double damping_, least_damping_;
  Trend trend_;
};

}  // namespace mcmhd
