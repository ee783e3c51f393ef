// The numbers in the scheme.
#pragma once

#include "kernels/equations/parameters.hpp"
#include "kernels/mesh/boundary_data.hpp"

namespace mcmhd {

/// The numbers that may differ from sample to sample.
struct Coefficients : Parameters {
  BoundaryData boundaries{};
};

/// The numbers that all samples share.
struct Scheme {
  double dt = 0;
  double diffusion = 0;  ///< The artificial diffusion, as a speed: h^epsilon in the paper
};

}  // namespace mcmhd
