// What the solver must know of the physics to precondition a stiff step: see docs/stiff-steps.md.
#pragma once

#include "kernels/fourier/simplifications.hpp"
#include "kernels/sweep/linearisation.hpp"

namespace mcmhd {

/// The products for which the Gauss-Seidel preconditioner lets a residual fall by a factor of e, fitted on the paper's
/// cases.
MCMHD_INLINE double expected_gauss_seidel_cost(double courant_number, double diffusion_number) {
  return 0.7 * courant_number + 1.2 * std::sqrt(diffusion_number);
}

/// Chooses what the Fourier preconditioner leaves out, from the mean squares of the background's fields.
///
/// A mirror stands for a slip wall. It can keep the forces of a field along the wall or of one across it, but not of
/// both. Where the other is stiff too, padding does better: it keeps all forces, and is wrong at the wall alone.
template <class Eq>
MCMHD_INLINE Simplifications choose_simplifications(const Grid& grid, int band_axis, const double* squares,
                                                    const Factors<float>& c) {
  using Base = Linearisation<Eq>;
  const double to_courant_squared = square(c.dt) * c.lorentz / std::sqrt(squares[Base::rho]);
  double alfven = 0;
  for (int i = 0; i < Eq::B_components; ++i) alfven += to_courant_squared * squares[Base::B + i];
  double flow = 0;
  for (int i = 0; i < Eq::axes; ++i) flow += square(c.dt) * squares[Base::u + i];
  // Leaving out a field that is not stiff halves the work. All three are squares of Courant numbers, or act like them.
  constexpr double slight = 0.15;
  const bool solves_B = alfven > 0 && alfven + flow + c.dt * c.zeta > slight;
  Simplifications simplifications{solves_B ? Eq::unknowns : Eq::advected};
  // With little viscosity a wall is nearly a slip wall, but for the high orders' sensors and wide stencils.
  simplifications.mirrors_suffice = grid.order == 1 && !solves_B && !grid.has_open_end() &&
                                    c.dt_over_h[0] * larger(c.mu_over_h[0], c.kappa_over_h(0)) < 1;
  // Curl curl leaves every gradient alone, but the fourth order's gradients near a wall are not those of any
  // continuation. With grad div taken off, zeros continue an axis better than a mirror does.
  constexpr double stiff_resistivity = 0.5;
  if (solves_B && may_need_grad_div(grid) && c.dt * c.zeta > stiff_resistivity)
    simplifications.grad_div = c.dt * c.zeta;
  MCMHD_KEEP_ROLLED
  for (int axis = 0; axis < Eq::axes; ++axis) {
    if (axis == band_axis || !grid.closed(axis)) continue;
    const double across = Eq::magnetic ? to_courant_squared * squares[Base::B + axis] : 0, along = alfven - across;
    // Resistivity takes the stiffness out of a field's forces, and then the wall's own condition matters more.
    const double stiff = 1 + c.dt * c.zeta;
    if (smaller(across, along) > stiff || simplifications.grad_div != 0) simplifications.mirrors = false;
    const bool holds_field =
        alfven > stiff ? across > along : grid.end(axis, 0).holds_field() || grid.end(axis, 1).holds_field();
    simplifications.make_odd(axis, Eq::m + axis);
    for (int i = 0; i < Eq::B_components; ++i) {
      if ((i == axis) != holds_field) simplifications.make_odd(axis, Eq::B + i);
    }
  }
  return simplifications;
}

}  // namespace mcmhd
