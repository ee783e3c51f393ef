// What a stretched axis changes in the stencil weights: see docs/boundary-conditions.md. For the host.
//
// The scheme differences in the variable whose equal steps give the faces, and divides by the coordinate's own
// differences. Lengths count the axis's narrowest cell.
#pragma once

#include "kernels/scheme/stencil_weights.hpp"

namespace mcmhd {

class StretchedAxis {
 public:
  StretchedAxis(const Grid& grid, int axis);

  /// Turns the weights that one cell would have on a uniform axis into its own. The walls' weights are not yet shared
  /// with the ghosts.
  void stretch(int cell, const CellWeights<double>& weights) const;

 private:
  /// The coordinate of the entry with that weight, from the cell's lower face.
  double coordinate(int cell, int k) const;
  double apply(Operator op, int cell, const CellWeights<double>& weights) const;
  void stretch_viscous_flux(Operator op, int face, const CellWeights<double>& weights) const;
  void set_geometry(int cell, const CellWeights<double>& weights) const;

  AxisMetric metric_;
  int order_, cells_;
  double unit_;
  std::vector<double> window_nodes_;
};

}  // namespace mcmhd
