// Polynomial interpolation, as weights of the values at the nodes.
#pragma once

#include <vector>

namespace mcmhd {

/// For the polynomial's value at x, or one of its derivatives there.
inline std::vector<double> lagrange_weights(const std::vector<double>& nodes, double x, int derivative = 0) {
  std::vector<double> weights;
  for (const double own : nodes) {
    std::vector<double> derivatives(derivative + 1);
    derivatives[0] = 1;
    for (const double other : nodes) {
      for (int k = derivative; k >= 0 && other != own; --k)
        derivatives[k] = (derivatives[k] * (x - other) + (k > 0 ? k * derivatives[k - 1] : 0)) / (own - other);
    }
    weights.push_back(derivatives.back());
  }
  return weights;
}

}  // namespace mcmhd
