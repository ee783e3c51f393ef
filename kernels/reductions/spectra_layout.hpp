// Where the spectra and structure functions of one sample at one output lie. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/mesh/grid.hpp"

namespace mcmhd {

/// The entries are ordered as [periodic axis][u, B][curve][wave number or separation].
class SpectraLayout {
 public:
  /// The structure functions have the orders 2, 3 and 4.
  static constexpr int vectors = 2, orders = 3, energy = 0, longitudinal = 1, transverse = longitudinal + orders,
                       curves = transverse + orders;

  /// A mesh whose cells are `coarsening` times as large has the layout of the case's own, so that levels can be
  /// compared.
  explicit SpectraLayout(const Grid& grid, int coarsening = 1) : coarsening_(coarsening) {
    for (int axis = 0; axis < grid.dim; ++axis) {
      const int cells = grid.cells_along(axis) * coarsening;
      points_[axis] = grid.closed(axis) || cells == 1 ? 0 : cells / 2 + 1;
    }
  }

  MCMHD_INLINE int coarsening() const { return coarsening_; }
  /// The points of each curve; zero along an axis that has none.
  MCMHD_INLINE int points(int axis) const { return axis == 0 ? points_[0] : axis == 1 ? points_[1] : points_[2]; }
  MCMHD_INLINE int points_before(int axis) const {
    return (axis > 0 ? points_[0] : 0) + (axis > 1 ? points_[1] : 0) + (axis > 2 ? points_[2] : 0);
  }
  MCMHD_INLINE Index start_of(int axis, int vector, int curve) const {
    return Index{points_before(axis)} * vectors * curves + Index{vector * curves + curve} * points(axis);
  }
  MCMHD_INLINE Index entries() const { return Index{points_before(3)} * vectors * curves; }

 private:
  Array<int, 3> points_{};
  int coarsening_;
};

}  // namespace mcmhd
