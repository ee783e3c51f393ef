// Runs the tuned sweeps once, on a given state.
#pragma once

#include <vector>

#include "kernels/mesh/grid.hpp"
#include "kernels/scheme/coefficients.hpp"

namespace mcmhd::test {

/// All vectors are [field][cell].
struct SweepInput {
  Grid grid;
  Scheme scheme;
  Coefficients coefficients;
  std::vector<double> state, old, direction;
};

struct SweepOutput {
  std::vector<double> residual, finished;
  std::vector<double> preconditioned, product;  ///< M^-1 direction, and J times that
  double residual_squares = 0;
  bool admissible = false;
  double product_dot_direction = 0;
};

SweepOutput probe_sweeps(const SweepInput& input);

}  // namespace mcmhd::test
