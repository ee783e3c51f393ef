// A Runge-Kutta step as a sequence of backward Euler solves. Free of Kokkos, for host-only code.
//
// Each implicit stage solves Y = start + length dt F(Y). The earlier stages' F are not stored: the start is formed from
// the states that the solve before has left.
#pragma once

#include "kernels/solver/settings.hpp"
#include "kernels/time/butcher_tableaus.hpp"

namespace mcmhd {

/// The tableau of a scheme's order. The first step has no slope from a step before, and so no explicit stage.
MCMHD_INLINE constexpr ButcherTableau tableau_of(int order, bool has_slope) {
  if (order == 1) return backward_euler();
  if (order == 2) return has_slope ? tr_bdf2() : alexander_sdirk2();
  return has_slope ? kennedy_carpenter_esdirk3() : alexander_sdirk3();
}

/// A stage's start is the last solution plus a weighted sum of three differences: that solution less the one before it,
/// less its own start, and less the step's old state.
struct StartWeights {
  double previous = 0, start = 0, old_state = 0;

  template <class Real>
  MCMHD_INLINE Real sum(Real from_previous, Real from_start, Real from_old_state) const {
    return previous * from_previous + start * from_start + old_state * from_old_state;
  }
};

/// The weights that give an implicit stage, counted from 0, its row of the tableau.
///
/// With K_j = diagonal dt F(Y_j), a solution less its start is its own K, and less the old state it is its row's sum of
/// K. Matching the multiples of each K gives these.
MCMHD_INLINE constexpr StartWeights start_weights(const ButcherTableau& tableau, int stage) {
  const int shift = tableau.starts_explicitly() ? 1 : 0;
  // Column -1 is the explicit stage.
  const auto a = [&](int row, int column) {
    return column + shift < 0 ? 0 : tableau.a[row + shift][column + shift] / tableau.diagonal();
  };
  if (stage == 0) return {0, a(0, -1), 0};
  if (stage == 1) {
    const double first = shift == 1 ? a(1, -1) / a(0, -1) : a(1, 0);
    return {first - 1, a(1, 0) - first, 0};
  }
  // The third stage's leading entries are a sum of the second stage's and the first's.
  const double second = shift == 1 ? (a(2, -1) - a(0, -1) * a(2, 0)) / (a(1, -1) - a(0, -1) * a(1, 0)) : 0;
  const double first = shift == 1 ? (a(2, -1) - second * a(1, -1)) / a(0, -1) : a(2, 0);
  return {-first, a(2, 1) - second, first + second - 1};
}

/// What differs between the stages of a tableau.
struct StageCoefficients {
  double time;  ///< The share of the step at which the stage lies
  StartWeights start;
};

/// A stage's coefficients are found at compile time, so a device holds no tableau. A number beyond the last stage gives
/// that stage's.
template <int Order, bool HasSlope, int Number>
MCMHD_INLINE StageCoefficients stage_coefficients() {
  constexpr ButcherTableau tableau = tableau_of(Order, HasSlope);
  constexpr int stage = smaller(Number, tableau.implicit_stages() - 1);
  constexpr StageCoefficients found{tableau.c[tableau.stages - tableau.implicit_stages() + stage],
                                    start_weights(tableau, stage)};
  return found;
}

template <int Order>
constexpr int implicit_stages = tableau_of(Order, true).implicit_stages();

template <int Order>
constexpr double stage_length = tableau_of(Order, true).diagonal();

/// The solves in one step of that order.
MCMHD_INLINE constexpr int stages_of(int order) {
  return order == 1 ? +implicit_stages<1> : order == 2 ? +implicit_stages<2> : +implicit_stages<4>;
}

/// The solves for which a run needs memory.
inline int implicit_stages_of(int order, TimeIntegrator integrator) {
  return integrator == TimeIntegrator::explicit_steps ? 0 : stages_of(order);
}

/// One implicit stage of a step.
struct Stage {
  int order = 1;  ///< The scheme's order, which picks the tableau
  int number = 0;
  bool has_slope = false;  ///< The step before has left the F of the old state

  MCMHD_INLINE bool ends_step() const { return number + 1 == stages_of(order); }
  MCMHD_INLINE bool starts_from_old_state() const { return number == 0 && !has_slope; }
  MCMHD_INLINE Stage next() const {
    return ends_step() ? Stage{order, 0, order > 1} : Stage{order, number + 1, has_slope};
  }

  /// The share of the step that multiplies the stage's own F. Both tableaus of an order have the same.
  MCMHD_INLINE double length() const {
    return order == 1 ? +stage_length<1> : order == 2 ? +stage_length<2> : +stage_length<4>;
  }
  MCMHD_INLINE double time() const { return coefficients().time; }
  MCMHD_INLINE StartWeights start() const { return coefficients().start; }

  template <class Visit>
  void fields(Visit& visit) {
    visit(order, number, has_slope);
  }

 private:
  MCMHD_INLINE StageCoefficients coefficients() const {
    if (order == 1) return coefficients_in<1, false>();
    if (order == 2) return has_slope ? coefficients_in<2, true>() : coefficients_in<2, false>();
    return has_slope ? coefficients_in<4, true>() : coefficients_in<4, false>();
  }

  template <int Order, bool HasSlope>
  MCMHD_INLINE StageCoefficients coefficients_in() const {
    return number == 0   ? stage_coefficients<Order, HasSlope, 0>()
           : number == 1 ? stage_coefficients<Order, HasSlope, 1>()
                         : stage_coefficients<Order, HasSlope, 2>();
  }
};

}  // namespace mcmhd
