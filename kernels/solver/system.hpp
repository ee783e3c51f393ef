// What the Newton-Krylov solver asks of the system F(x) = 0 that makes one implicit step.
//
// A system works on flat vectors of length(), in pieces that may run at the same time. With M its preconditioner:
//   residual(task, source, request)       F(x), on each of residual_pieces()
//   count_beyond(task, state, bound)      for the stopping time, on each of residual_pieces()
//   prepare(task, state, start)           before a second-order step; counts the entries of `start` that will not do
//   bend(task, x, d, length, scale, step) a change of x that is length d to first order, and keeps x admissible
//   product(task, source, sink)           J M^-1 v, on each of product_pieces()
//   precondition(task, source, result)    M^-1 v, on each of product_pieces()
// It reads the entries i of its argument as source(i, owned), where `owned` is true exactly once for each entry. The
// product hands its result to sink(i, value, terms), and returns the sums of `terms`. It may announce entries
// with sink.prefetch(i).
#pragma once

#include "kernels/base/loops.hpp"

namespace mcmhd {

struct Task {
  const Worker& worker;
  int sample, piece;
  double step_fraction;
  double* totals;  ///< Gets the sums over the piece
  bool second_order = false;
};

struct ResidualRequest {
  const double* old;       ///< What the step starts from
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
