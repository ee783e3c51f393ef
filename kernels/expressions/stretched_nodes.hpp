// Where a quadrature's nodes lie on a stretched axis. An offset counts cells from the centre of the cell that it
// serves.
#pragma once

#include "kernels/scheme/stencil_weights.hpp"

namespace mcmhd {

class StretchedNodes {
 public:
  MCMHD_INLINE StretchedNodes(const double* table, const Grid& grid, int axis, int cell)
      : table_(table), grid_(grid), axis_(axis), cell_(cell) {}

  MCMHD_INLINE double in_cell(double offset, bool is_centre) const {
    if (is_centre) return at(cell_, Geometric::centre);
    return at(cell_, Geometric::lower_face) + (0.5 + offset) * at(cell_, Geometric::width) * grid_.side(axis_);
  }

  /// A window is straight from the cell's node to each neighbour's. What lies beyond an end is mirrored into the box.
  MCMHD_INLINE double in_window(double offset) const {
    const double place = at(cell_, Geometric::window_node) + offset * half_window(offset), lower = end(0),
                 upper = end(1);
    return place < lower ? 2 * lower - place : place > upper ? 2 * upper - place : place;
  }

  /// The factor of a node's weight, as the two halves of a window differ in length. The fourth order's has only one.
  MCMHD_INLINE double window_density(double offset) const {
    return grid_.order == 4 ? 1 : half_window(offset) / (grid_.side(axis_) * at(cell_, Geometric::width));
  }

 private:
  MCMHD_INLINE double at(int cell, Geometric number) const {
    return CellWeights<const double>(table_, grid_, axis_, cell).geometry(number);
  }
  MCMHD_INLINE double end(int upper) const { return at(upper * grid_.cells_along(axis_), Geometric::lower_face); }

  MCMHD_INLINE double half_window(double offset) const {
    const int side = offset < 0 ? -1 : 1;
    const double own = at(cell_, Geometric::window_node);
    return side * (grid_.beyond_end(axis_, cell_ + side) ? 2 * (end((side + 1) / 2) - own)
                                                         : at(cell_ + side, Geometric::window_node) - own);
  }

  const double* table_;
  const Grid& grid_;
  int axis_, cell_;
};

}  // namespace mcmhd
