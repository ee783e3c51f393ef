// Linear interpolation from a mesh to one of half its cell size. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/mesh/grid.hpp"

namespace mcmhd {

/// Along one axis, the two coarse entries that a fine one is taken from.
struct Parents {
  int near, far;
  double far_share_centred, far_share_on_face;

  /// Along a closed axis the faces have one more entry, and the outer halves of the end cells repeat their values.
  MCMHD_INLINE static Parents of(const Grid& coarse, int axis, int fine) {
    const int cells = coarse.cells_along(axis), near = fine / 2, far = near + (fine % 2 == 0 ? -1 : 1);
    const double on_face = fine % 2 == 0 ? 0 : 0.5;
    if (!coarse.closed(axis)) return {near, Grid::wrapped(far, cells), 0.25, on_face};
    return {near, larger(far, 0), far < cells ? 0.25 : 0, on_face};
  }

  MCMHD_INLINE double far_share(bool on_faces) const { return on_faces ? far_share_on_face : far_share_centred; }
};

}  // namespace mcmhd
