// The scheme's order as a compile-time constant, and the reach of its stencils. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/mesh/grid.hpp"

namespace mcmhd {

/// any_order stands in the place of an order, for code that serves all of them.
constexpr int any_order = 0;

/// Calls function(order), with the order as a constant.
template <int CompiledOrder = any_order, class Function>
MCMHD_INLINE void with_order([[maybe_unused]] int order, const Function& function) {
  if constexpr (CompiledOrder != any_order) {
    function(FixedInt<CompiledOrder>{});
  } else if (order == 1) {
    function(FixedInt<1>{});
  } else if (order == 2) {
    function(FixedInt<2>{});
  } else {
    function(FixedInt<4>{});
  }
}

/// What the sensors of orders 2 and 4 do with a step's dissipation coefficients.
enum class Sensing {
  replace,  ///< They set them, from the state before the step
  raise,    ///< They raise them where the iterate of a failed solve asks for more
  /// They set them for a step whose length is not yet known, and find how far they shorten it
  for_explicit_step
};

/// How far a cell's terms reach into the primitives, and its residual into the terms. The fourth order's boundaries
/// need one cell more than its interior.
MCMHD_INLINE int term_reach(const Grid& grid, int order) { return order < 4 ? 1 : grid.is_periodic() ? 2 : 3; }

/// How far a cell's residual reaches.
MCMHD_INLINE int halo_of(const Grid& grid, int order) { return 2 * term_reach(grid, order); }

}  // namespace mcmhd
