// The explicit method, SSPRK(4,3) of Kraaijevanger, BIT 31 (1991) 482. Free of Kokkos, for host-only code.
//
//   Y_1 = U + dt/2 F(U)        Y_3 = 2/3 U + 1/3 (Y_2 + dt/2 F(Y_2))
//   Y_2 = Y_1 + dt/2 F(Y_1)    U_new = Y_3 + dt/2 F(Y_3)
//
// Each stage is a mean of the old state and a forward Euler step, so it keeps whatever such a step keeps.
#pragma once

#include <cmath>

#include "kernels/solver/settings.hpp"

namespace mcmhd {

/// A sample fails if it needs so many explicit steps for one of the case's. Near a vacuum it might never end.
constexpr int most_explicit_steps = 100'000;

struct SspRungeKutta {
  static constexpr int stages = 4;
  /// The share of the step that each stage's forward Euler step takes.
  static constexpr double euler_length = 0.5;

  /// The share of the step at which a stage, counted from 0, finds F.
  MCMHD_INLINE static constexpr double time(int stage) { return stage == 0 ? 0 : stage == 2 ? 1 : 0.5; }
  /// The weight of the old state in a stage's result.
  MCMHD_INLINE static constexpr double old_share(int stage) { return stage == 2 ? 2. / 3 : 0; }
  /// The weight of a stage's forward Euler change in the new state.
  MCMHD_INLINE static constexpr double share_in_step(int stage) { return stage == 3 ? 1 : 1. / 3; }

  /// The longest stable step. The stability region ends at 2.156 on the imaginary axis and at -5.149 on the real one.
  /// It holds the ellipse through the ends below.
  MCMHD_INLINE static double stable_step(const Rates& rates) {
    constexpr double imaginary_end = 2.12, real_end = 4.75;
    const double waves = square(rates.frequency / imaginary_end), decay = square(rates.decay / real_end),
                 central_decay = square(rates.central_decay / real_end);
    // Most of the decay is that of the shortest wave, which stands still. So it adds less to the waves' limit.
    return 1 / std::sqrt(larger(waves + central_decay, std::sqrt(square(waves) + square(decay))));
  }
};

}  // namespace mcmhd
