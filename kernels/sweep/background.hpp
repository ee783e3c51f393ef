// The background: all that the Jacobian depends on, averaged over each slice.
#pragma once

#include "kernels/mesh/grid.hpp"

namespace mcmhd {

/// Some fields of each sample, with ghost cells.
struct StridedFields {
  float* origin;  ///< The first sample's first cell
  int count, ghosts;
  Index sample_stride, field_stride;
  Array<Index, 3> strides;  ///< The strides along each axis

  MCMHD_INLINE Index stride(int axis) const { return axis == 0 ? strides[0] : axis == 1 ? strides[1] : strides[2]; }
};

/// The linearisation, and the high orders' dissipation.
using Background = Array<StridedFields, 2>;

}  // namespace mcmhd
