// The time steps of all orders, as sequences of backward Euler solves. Free of Kokkos, for host-only code.
//
// A stage solves Y = start + length dt F(Y), and its start is a sum of what the stage before has left.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

MCMHD_INLINE constexpr int stages_of(int order) { return 1 + order / 2; }

/// The start is the last solution plus these shares of its changes: since the one before, since its own start, and
/// since the step's old state.
struct StartShares {
  double of_change = 0, of_solve = 0, of_step = 0;

  template <class Real>
  MCMHD_INLINE Real beyond_last(Real change, Real in_solve, Real in_step) const {
    return of_change * change + of_solve * in_solve + of_step * in_step;
  }
};

/// One stage of a diagonally implicit Runge-Kutta method. All are L-stable, and their last stage is the new state.
///
/// Order 2 has TR-BDF2, and order 4 Kennedy and Carpenter's third-order ESDIRK3(2)4L[2]SA. Their explicit first stage
/// is the last of the step before. Where there is none, Alexander's SDIRK methods with the same diagonals stand in.
struct Stage {
  int order = 1, number = 0;
  bool has_slope = false;  ///< From the step before

  MCMHD_INLINE bool ends_step() const { return number + 1 == stages_of(order); }
  MCMHD_INLINE bool starts_from_old_state() const { return number == 0 && !has_slope; }
  MCMHD_INLINE Stage next() const {
    return ends_step() ? Stage{order, 0, order > 1} : Stage{order, number + 1, has_slope};
  }

  /// These two are shares of the step.
  MCMHD_INLINE double length() const { return order == 1 ? 1 : order == 2 ? +g2 : +g3; }
  MCMHD_INLINE double time() const {
    return ends_step() ? 1 : number == 0 ? (has_slope ? 2 : 1) * length() : has_slope ? +c3 : (1 + g3) / 2;
  }

  MCMHD_INLINE StartShares start() const {
    // The rows of the Butcher tableaus, over the diagonal.
    constexpr double s21 = (1 - g3) / 2 / g3, s31 = -(6 * g3 * g3 - 16 * g3 + 1) / 4 / g3, s32 = 1 / g3 - 1 - s31;
    constexpr double c2 = 2 * g3, e32 = c3 * (c3 / 2 - g3) / c2 / g3, e31 = c3 / g3 - 1 - e32;
    constexpr double e43 = (1. / 3 - g3 - c2 * (0.5 - g3)) / (c3 * (c3 - c2)) / g3,
                     e42 = ((0.5 - g3) / g3 - c3 * e43) / c2, e41 = 1 / g3 - 1 - e42 - e43;
    constexpr double of_third = (e41 - e42) / (e31 - e32), of_second = e41 - of_third * e31;
    if (number == 0) return {0, has_slope ? 1.0 : 0, 0};
    if (order == 2) return {(has_slope ? 0.5 : 1) * (1 - g2) / g2 - 1, 0, 0};
    if (!has_slope) return number == 1 ? StartShares{s21 - 1, 0, 0} : StartShares{-s31, s32, s31 - 1};
    return number == 1 ? StartShares{e31 - 1, e32 - e31, 0}
                       : StartShares{-of_second, e43 - of_third, of_second + of_third - 1};
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(order, number, has_slope);
  }

  /// The diagonals: 1 - 1/sqrt(2), and the root of 6 g³ - 18 g² + 9 g - 1 that is A-stable. c3 is a free time.
  static constexpr double g2 = 0.29289321881345247560, g3 = 0.43586652150845899942, c3 = 0.6;
};

}  // namespace mcmhd
