// The numbers in the scheme.
#pragma once

#include "kernels/equations/parameters.hpp"
#include "kernels/mesh/boundary.hpp"

namespace mcmhd {

/// What may differ from sample to sample.
struct Coefficients : Parameters {
  BoundaryData boundaries{};
};

/// What all samples share.
struct Scheme {
  double dt = 0;
  double diffusion = 0;  ///< A speed: h^epsilon in the paper
};

}  // namespace mcmhd
