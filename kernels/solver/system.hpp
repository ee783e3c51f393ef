// What the Newton-Krylov solver asks of the system F(x) = 0 that makes one implicit step.
//
// A system works on flat vectors of length(), in pieces that may run at the same time:
//   residual(worker, sample, piece, source, request, totals)   for each of residual_pieces()
//   product(worker, sample, piece, source, sink, totals)       for each of product_pieces()
// It reads entry i of its argument as source(i, owned), where `owned` is true exactly once for each entry. The product
// hands entry i of its result to sink(i, value, terms), and returns the sums of `terms` in `totals`.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

struct ResidualRequest {
  const double* old;       ///< The state before the step
  double* finished;        ///< Gets the state to go on from, should this iterate be accepted
  float* scaled_residual;  ///< Gets scale F(x)
  double scale;
  bool linearise;  ///< Later products are to use the Jacobian at this x
};

/// The totals of a residual.
struct ResidualSum {
  static constexpr int squares = 0, old_squares = 1;
  /// Counts of entries outside the system's domain, in x and in the finished state.
  static constexpr int inadmissible = 2, inadmissible_when_finished = 3;
};

}  // namespace mcmhd
