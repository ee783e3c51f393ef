// How far the eigenvalues of the scheme's differences reach, which limits an explicit step: see
// docs/time-integration.md.
// Free of Kokkos, for host-only code.
#pragma once

#include <vector>

#include "kernels/mesh/grid.hpp"

namespace mcmhd {

/// The largest eigenvalues on a mesh whose shortest side is 1.
struct Spectrum {
  Array<double, 3> advection{};  ///< That of the fluxes' central part, for a flow of speed 1 along each axis
  double waves = 0;              ///< The same for a wave of speed 1, in the worst direction
  double curl_curl = 0, grad_div = 0, laplacian = 0;
  /// The sum over the axes of 1/h, with the thinnest cell of each. The differences of the dissipation's fluxes scale
  /// so.
  double over_sides = 0;
};

/// A stretched axis counts as if all its cells were the narrowest.
Spectrum spectrum_of(Grid grid);

}  // namespace mcmhd
