// The numbers in the scheme.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

/// What may differ from sample to sample.
struct Coefficients {
  double mu = 0, lambda = 0, zeta = 0, a = 0, b = 0;
  Array<double, 3> gravity{};
  /// The tangential B on the lower wall, then on the upper one.
  Array<Array<double, 2>, 2> wall_B{};

  MCMHD_INLINE double nu() const { return lambda + mu; }
};

/// What all samples share.
struct Scheme {
  double gamma = 0;
  double dt = 0;
  double diffusion = 0;  ///< A speed: h^epsilon in the paper
  int order = 1;
};

}  // namespace mcmhd
