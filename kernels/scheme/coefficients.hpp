// The numbers in the scheme.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

/// Whole vectors, with no normal part.
template <class Real>
struct WallValues {
  Array<Real, 3> u{}, B{};
};

/// What may differ from sample to sample.
struct Coefficients {
  double mu = 0, lambda = 0, zeta = 0, a = 0, b = 0, gamma = 0;
  Array<double, 3> gravity{};
  Array<Array<WallValues<double>, 2>, 3> walls{};  ///< [axis][upper]

  MCMHD_INLINE double nu() const { return lambda + mu; }
};

/// What all samples share.
struct Scheme {
  double dt = 0;
  double diffusion = 0;  ///< A speed: h^epsilon in the paper
};

}  // namespace mcmhd
