// The numbers in the scheme.
#pragma once

#include "kernels/equations/parameters.hpp"

namespace mcmhd {

/// Whole vectors, with no normal part.
template <class Real>
struct WallValues {
  Array<Real, 3> u{}, B{};
};

/// What may differ from sample to sample.
struct Coefficients : Parameters {
  Array<Array<WallValues<double>, 2>, 3> walls{};  ///< [axis][upper]
};

/// What all samples share.
struct Scheme {
  double dt = 0;
  double diffusion = 0;  ///< A speed: h^epsilon in the paper
};

}  // namespace mcmhd
