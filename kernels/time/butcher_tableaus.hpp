// The Runge-Kutta methods, by name. Free of Kokkos, for host-only code.
//
// Stage i of a step solves Y_i = U + dt (a_i0 F(Y_0) + ... + a_ii F(Y_i)) at the time t + c_i dt. All these methods are
// L-stable, have one value on the diagonal of their implicit stages, and end on their last stage.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

struct ButcherTableau {
  static constexpr int most_stages = 4;

  int stages;
  Array<double, most_stages> c;
  Array<Array<double, most_stages>, most_stages> a;

  /// An explicit first stage is the old state, whose F the last stage of the step before has left.
  MCMHD_INLINE constexpr bool starts_explicitly() const { return a[0][0] == 0; }
  MCMHD_INLINE constexpr int implicit_stages() const { return starts_explicitly() ? stages - 1 : stages; }
  MCMHD_INLINE constexpr double diagonal() const { return a[stages - 1][stages - 1]; }
};

/// 1 - 1/sqrt(2), which makes two implicit stages L-stable and of second order.
constexpr double second_order_diagonal = 0.29289321881345247560;
/// The A-stable root of 6 g^3 - 18 g^2 + 9 g - 1, which does the same for three stages and third order.
constexpr double third_order_diagonal = 0.43586652150845899942;

// clang-format off

MCMHD_INLINE constexpr ButcherTableau backward_euler() { return {1, {{1}}, {{{{1}}}}}; }

/// TR-BDF2, of second order. Bank and others, IEEE Trans. CAD 4 (1985) 436.
MCMHD_INLINE constexpr ButcherTableau tr_bdf2() {
  constexpr double g = second_order_diagonal;
  return {3, {{0, 2 * g, 1}},
          {{{{0}},
            {{g,           g}},
            {{(1 - g) / 2, (1 - g) / 2, g}}}}};
}

/// SDIRK2, of second order. Alexander, SIAM J. Numer. Anal. 14 (1977) 1006.
MCMHD_INLINE constexpr ButcherTableau alexander_sdirk2() {
  constexpr double g = second_order_diagonal;
  return {2, {{g, 1}},
          {{{{g}},
            {{1 - g, g}}}}};
}

/// ESDIRK3(2)4L[2]SA, of third order. Kennedy and Carpenter, NASA/TM-2016-219173.
MCMHD_INLINE constexpr ButcherTableau kennedy_carpenter_esdirk3() {
  constexpr double g = third_order_diagonal;
  return {4, {{0, 2 * g, 0.6, 1}},
          {{{{0}},
            {{g,                   g}},
            {{0.25764824606642717, -0.09351476757488625, g}},
            {{0.18764102434672383, -0.5952974735769548,  0.9717899277217721, g}}}}};
}

/// SDIRK3, of third order. Alexander, as above.
MCMHD_INLINE constexpr ButcherTableau alexander_sdirk3() {
  constexpr double g = third_order_diagonal;
  return {3, {{g, (1 + g) / 2, 1}},
          {{{{g}},
            {{(1 - g) / 2,      g}},
            {{1.20849664917601, -0.644363170684469, g}}}}};
}

// clang-format on

}  // namespace mcmhd
