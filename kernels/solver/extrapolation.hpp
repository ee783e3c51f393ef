// The first guess of a step: the last state plus a weighted sum of its backward differences in time.
//
// Weights of one give the polynomial extrapolation, which amplifies the solver's noise and diverges on rough
// solutions. So the weights are those that would have predicted the last step best, in the least-squares sense.
#pragma once

#include "kernels/base/lane_sums.hpp"
#include "kernels/solver/workspace.hpp"

namespace mcmhd {

/// The differences are small and only feed a guess, so single precision holds them.
class Extrapolation {
 public:
  MCMHD_INLINE void forget() {
    known_ = 0;
    weights_ = {{1}};
  }

  /// Makes the finished state the current one, and the iterate a guess at the next.
  MCMHD_ONE_COPY void run_pass(const Worker& worker, Workspace w, Piece piece, double scale, double* totals) const {
    if (known_ == 0) {
      for (int k = 0; k < depth; ++k) clear(worker, piece, w.difference(k));
    }
    // A fit needs only some of the entries. The stride is prime, so that they come from all fields.
    constexpr int stride = 13, fewest_blocks = 4;
    sum_over_entries<float, native_lanes<double>, guess_sums>(
        worker, piece, totals, [&](auto i) { return products_of_differences(w, scale, i); },
        piece.size > stride * fewest_blocks * flat_lanes ? stride : 3);

    const Array<float, depth> weights = weights_;
    Array<float, depth> kept;
    MCMHD_UNROLL
    for (int k = 0; k < depth; ++k) kept[k] = k <= known_ ? 1 : 0;
    for_each_entry<double>(worker, piece, [&](auto i) {
      const auto now = i.load(w.finished());
      auto difference = i.template as<float>(scale * (now - i.load(w.state)));
      decltype(difference) change{};
      MCMHD_UNROLL
      for (int k = 0; k < depth; ++k) {
        const auto before = i.load(w.difference(k));
        i.store(w.difference(k), kept[k] * difference);
        change += weights[k] * difference;
        difference -= before;
      }
      i.store(w.state, now);
      i.store(w.iterate(), now + (1 / scale) * i.template as<double>(change));
    });
  }

  /// Solves the normal equations for the weights' distances from one, by Gaussian elimination.
  MCMHD_INLINE void advance(double* products) {
    const auto at = [&](int row, int column) -> double& { return products[place(row, column)]; };
    const int n = known_;
    // While the differences still shrink fast, trust the ones that the next steps make known.
    const bool smooth = n > 0 && 4 * at(depth, depth) < at(n - 1, n - 1);
    // The ridge is above the round-off of the sums, and keeps the weights bounded.
    for (int k = 0; k < n; ++k) at(k, k) = at(k, k) * (1 + 4e-6) + 1e-30;
    for (int k = 0; k < n; ++k) {
      for (int row = k + 1; row < n; ++row) {
        for (int column = row; column <= depth; ++column) at(row, column) -= at(k, row) / at(k, k) * at(k, column);
      }
    }
    for (int k = depth - 1; k >= 0; --k) {
      weights_[k] = k <= n + 1 && (smooth || n == 0) ? 1 : 0;
      if (k >= n) continue;
      for (int column = k + 1; column < n; ++column) at(k, depth) -= at(k, column) * at(column, depth);
      at(k, depth) /= at(k, k);
      weights_[k] = static_cast<float>(1 + at(k, depth));
    }
    known_ = smaller(n + 1, +depth);
  }

 private:
  static constexpr int depth = guess_depth;

  /// In the upper triangle of a symmetric matrix.
  MCMHD_INLINE static constexpr int place(int row, int column) { return column * (column + 1) / 2 + row; }

  /// All products among the last step's differences and the error that weights of one would have made.
  template <int N>
  MCMHD_INLINE static auto products_of_differences(const Workspace& w, double scale, Lanes<N> i) {
    Array<Pack<float, N>, depth + 1> columns;
    columns[depth] = i.template as<float>(scale * (i.load(w.finished()) - i.load(w.state)));
    MCMHD_UNROLL
    for (int k = 0; k < depth; ++k) {
      columns[k] = i.load(w.difference(k));
      columns[depth] -= columns[k];
    }
    Array<Pack<float, N>, guess_sums> products;
    MCMHD_UNROLL
    for (int column = 0; column <= depth; ++column) {
      MCMHD_UNROLL
      for (int row = 0; row <= depth; ++row) {
        if (row <= column) products[place(row, column)] = columns[row] * columns[column];
      }
    }
    return products;
  }

  int known_;  // Differences that are stored
  Array<float, depth> weights_;
};

}  // namespace mcmhd
