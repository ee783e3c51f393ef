// How far a linear solve of the inexact Newton method goes. It ends at |F - J d| <= eta |F|, where eta is the forcing
// term. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

/// This forcing term still gives a direction downhill.
constexpr double loosest_forcing_term = 0.1;

/// `relative_residual` is |F| over the size of the state.
MCMHD_INLINE double forcing_term(double relative_residual, double damping, bool is_stiff) {
  // The linearisation errs by about this times the relative residual, on the paper's cases. Solving beyond is wasted.
  constexpr double nonlinearity = 12;
  // Single precision cannot show a tighter forcing term, and stiff terms amplify its round-off.
  const double tightest = is_stiff ? 1e-4 : 1e-5;
  return clamped(larger(nonlinearity * relative_residual, loosest_forcing_term * damping), tightest,
                 +loosest_forcing_term);
}

/// The squared residual at which a linear solve ends.
struct LinearTarget {
  double squared_norm;
  bool ends_iteration;  ///< Newton's method should have converged after this solve
};

/// The target for a forcing term eta, from the squares of |F| and of the residual that Newton's method aims at.
MCMHD_INLINE LinearTarget linear_target(double eta, double squared_residual, double squared_goal) {
  // A solve aims just below the goal, as going further is wasted.
  constexpr double goal_margin = 0.95;
  // A solve that would end within this factor of the goal goes all the way, which saves a Newton iteration.
  constexpr double last_reach = 10;
  const double by_forcing_term = square(eta) * squared_residual;
  const double enough =
      squared_residual > squared_goal ? goal_margin * squared_goal : square(loosest_forcing_term) * squared_residual;
  const bool ends_iteration = by_forcing_term <= square(last_reach) * enough;
  return {ends_iteration ? enough : by_forcing_term, ends_iteration};
}

}  // namespace mcmhd
