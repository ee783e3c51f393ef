// The statistics' components in one cell of a sample.
#pragma once

#include "kernels/reductions/component_layout.hpp"
#include "kernels/scheme/state_stencil.hpp"

namespace mcmhd {

/// Hands each of the statistics' components in a cell to take(component, value). grad u is that on its lower faces, or
/// upper ones for the axes in `upper_faces`. `over_h` is one over the mesh's sides.
template <class Eq, class Take>
MCMHD_INLINE void for_each_component(const WideStencil<Eq>& wide, const Array<double, 3>& over_h, int upper_faces,
                                     const Take& take) {
  const int dim = wide.grid.dim;
  const StateStencil<Eq> s(wide.grid, wide.state, wide.coefficients, wide.cell);
  int component = 0;
  MCMHD_UNROLL
  for (int field = 0; field < Eq::p; ++field) take(component++, s(field));
  if constexpr (Eq::has_energy) {
    const double p = s.pressure();
    take(component++, p);
    take(component++, p * (1 / s(Eq::rho)));
  }
  if (wide.grid.order == 4) {
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < Eq::components * dim; ++k)
      take(component++, wide.grad_u(k / dim, k % dim, (upper_faces >> k % dim) % 2));
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < Eq::emf_components; ++k) take(component++, wide.curl_B(Eq::plane(k)));
    return;
  }
  MCMHD_UNROLL_UNLESS_HIP
  for (int k = 0; k < Eq::components * Eq::axes; ++k) {
    const int u = Eq::u + k / Eq::axes, axis = k % Eq::axes;
    if (axis >= dim) continue;
    const int upper = (upper_faces >> axis) % 2, face = wide.grid.position(wide.cell, axis) + upper;
    take(component++, over_h[axis] * geometric(wide.table, wide.grid, axis, face, Geometric::over_distance) *
                          (upper == 1 ? s(u, axis, 1) - s(u) : s(u) - s(u, axis, -1)));
  }
  const Array<double, 3> over_2h =
      wide.grid.is_stretched() ? over_widths(wide.table, wide.grid, wide.cell, 0.5) : scaled<double>(over_h, 0.5);
  MCMHD_UNROLL_UNLESS_HIP
  for (int k = 0; k < Eq::emf_components; ++k) take(component++, curl_B<Eq>(s, Eq::plane(k), over_2h));
}

}  // namespace mcmhd
