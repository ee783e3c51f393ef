// Runs the tuned sweeps once, on a given state.
#pragma once

#include <functional>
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
  // Beyond first order
  std::vector<double> before_step{};  ///< The state that the sensors look at
  double step_fraction = 1;
  bool fallen_back = false;
  std::function<BoundaryCell(int axis, int upper, const Cell& cell)> tabulated{};
};

struct SweepOutput {
  std::vector<double> residual, finished;
  std::vector<double> preconditioned, product;  ///< M^-1 direction, and J times that
  double residual_squares = 0;
  bool admissible = false;
  double product_dot_direction = 0;
};

/// False on a GPU, where each order would be a kernel of its own.
bool probes_high_orders();

SweepOutput probe_sweeps(const SweepInput& input);

}  // namespace mcmhd::test
