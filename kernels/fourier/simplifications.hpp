// What the Fourier preconditioner of one sample changes or leaves out, besides all that varies along a slice.
#pragma once

#include "kernels/mesh/grid.hpp"

namespace mcmhd {

/// Grad div may be needed at order 4, where an axis with walls is transformed.
MCMHD_INLINE bool may_need_grad_div(const Grid& grid) {
  const int closed = (grid.closed(0) ? 1 : 0) + (grid.closed(1) ? 1 : 0) + (grid.closed(2) ? 1 : 0);
  return grid.layout.magnetic && grid.order == 4 && closed > 1 && !grid.has_outflow();
}

struct Simplifications {
  int solved_fields = 0;  ///< The number of leading fields that are solved for. The others are copied
  bool mirrors = true;    ///< Mirror images continue the closed axes that are transformed. Otherwise zeros do
  std::uint32_t odd_bits = 0;
  bool mirrors_suffice = false;  ///< No other band axis need correct the mirrors
  /// The factors are those of J less this times grad div B, which each vector loses too before they are applied.
  float grad_div = 0;

  /// Whether the field changes its sign in the mirror.
  MCMHD_INLINE bool is_odd(int axis, int field) const { return (odd_bits >> (8 * axis + field) & 1) != 0; }
  MCMHD_INLINE void make_odd(int axis, int field) { odd_bits |= 1U << (8 * axis + field); }

  template <class Visit>
  void fields(Visit& visit) {
    visit(solved_fields, mirrors, odd_bits, mirrors_suffice, grad_div);
  }
};

}  // namespace mcmhd
