// The first guess of a step: the last state plus a weighted sum of its backward differences in time.
//
// Weights of one give the polynomial extrapolation, which amplifies the solver's noise and diverges on rough
// solutions. So the weights are those that would have predicted the last step best, in the least-squares sense.
// Each stage of a step has its own.
#pragma once

#include "kernels/base/dense.hpp"
#include "kernels/base/lane_sums.hpp"
#include "kernels/solver/system.hpp"
#include "kernels/solver/workspace.hpp"
#include "src/util/stored_array.hpp"

namespace mcmhd {

/// Only the last steps' changes are stored, in a ring, so that a step writes one vector of them. They are small and
/// only feed a guess, so single precision holds them.
class Extrapolation {
 public:
  /// The least size of scaled changes. The fit multiplies their highest differences, which are far smaller.
  static constexpr double least_change = 1e-8;

  MCMHD_INLINE void forget() {
    known_ = newest_ = 0;
    shares_ = {{1}};
  }

  /// Makes the finished state of this stage the current one, and the iterate the guess of the next stage, which may be
  /// the same. The changes are stored per `step_length`, which makes them smooth in time where that varies.
  MCMHD_ONE_COPY void run_pass(const Worker& worker, Workspace w, Piece piece, Interleaving layout,
                               const Scales& scales, double step_length, double* totals, int stage,
                               const Extrapolation& next, int next_stage) const {
    Changes changes;
    MCMHD_UNROLL
    for (int age = 0; age < depth; ++age) {
      changes[age] = change_of(w, stage, age);
      if (known_ == 0) clear(worker, piece, changes[age]);
    }

    // A fit needs only some of the entries. The strides are prime, so that they come from all fields.
    constexpr int stride = 23, short_stride = 3;
    const int fewest_blocks = smaller(layout.fields - 1, 4);
    const int known = known_;
    const auto to_single = scales.dividing(scales.residual_scale / step_length),
               from_single = scales.times(step_length / scales.residual_scale);
    sum_over_entries<float, native_lanes<double>, guess_sums>(
        worker, piece, layout, totals,
        [&](int field, auto i) {
          return products_of_differences(changes, known, last_change(w, to_single[field], i), i);
        },
        piece.size > stride * fewest_blocks * flat_lanes ? stride : short_stride);

    const bool same = next_stage == stage, has_own = !same && next.known_ > 0;
    const Array<float, depth> shares = same || has_own ? next.shares_ : Array<float, depth>{};
    float* newest = changes[depth - 1];
    MCMHD_UNROLL
    for (int age = depth - 1; age >= 0; --age)
      changes[age] = has_own ? next.change_of(w, next_stage, age) : changes[larger(age - 1, 0)];
    layout.for_each<native_lanes<double>>(worker, piece, [&](int field, auto in_piece) MCMHD_INLINED {
      const auto i = in_piece + piece.begin;
      const auto now = i.load(w.finished());
      const auto change = last_change(w, to_single[field], i);
      auto guess = shares[0] * (same ? change : i.load(changes[0]));
      MCMHD_UNROLL
      for (int age = 1; age < depth; ++age) guess += shares[age] * i.load(changes[age]);
      i.store(newest, change);
      i.store(w.state, now);
      i.store(w.iterate(), now + from_single[field] * i.template as<double>(guess));
    });
  }

  /// Fits the weights anew, from the sums of run_pass(). With a single stage, one more change is known when they are
  /// next used.
  MCMHD_INLINE void advance(const double* products, bool single_stage) {
    // Horner's rule turns the weights of the differences into the shares of the changes.
    const Array<double, depth> weights = fitted_weights(products, known_ + (single_stage ? 2 : 1));
    Array<double, depth> shares{};
    for (int k = depth - 1; k >= 0; --k) {
      for (int age = depth - 1; age > 0; --age) shares[age] -= shares[age - 1];
      shares[0] += weights[k];
    }
    for (int age = 0; age < depth; ++age) shares_[age] = static_cast<float>(shares[age]);
    known_ = smaller(known_ + 1, +depth);
    newest_ = (newest_ + depth - 1) % depth;
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(known_, newest_, first_entries<7>(shares_.entries), entries_beyond<7>(shares_.entries));
  }

 private:
  static constexpr int depth = guess_depth;
  /// Differences that shrink by this factor from one order to the next belong to a resolved motion.
  static constexpr double smooth_decay = 2;
  /// The ridge is above the round-off of the sums, and keeps the weights bounded. The pivot is for a state at rest.
  static constexpr double ridge = 4e-6, least_pivot = 1e-30;
  using Changes = Array<float*, depth>;

  /// An entry's place in the upper triangle of a symmetric matrix.
  MCMHD_INLINE static constexpr int place(int row, int column) { return column * (column + 1) / 2 + row; }

  MCMHD_INLINE float* change_of(const Workspace& w, int stage, int age) const {
    return w.change(stage * depth + (newest_ + age) % depth);
  }

  template <int N>
  MCMHD_INLINE static Pack<float, N> last_change(const Workspace& w, double scale, Lanes<N> i) {
    return i.template as<float>(scale * (i.load(w.finished()) - i.load(w.state)));
  }

  /// All products among the last step's differences and the error that weights of one would have made.
  template <int N>
  MCMHD_INLINE static auto products_of_differences(const Changes& changes, int known, Pack<float, N> change,
                                                   Lanes<N> i) {
    Array<Pack<float, N>, depth + 1> columns;
    MCMHD_UNROLL
    for (int age = 0; age < depth; ++age) columns[age] = i.load(changes[age]);
    columns[depth] = change;
    MCMHD_UNROLL
    for (int k = 0; k < depth; ++k) {
      if (k < known) columns[depth] -= columns[k];
      MCMHD_UNROLL
      for (int age = depth - 1; age > 0; --age) {
        if (age > k) columns[age] = columns[age - 1] - columns[age];
      }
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

  /// Solves the normal equations for the weights' distances from one.
  MCMHD_INLINE Array<double, depth> fitted_weights(const double* products, int usable) const {
    const auto product = [&](int a, int b) { return products[place(smaller(a, b), larger(a, b))]; };
    const int n = known_;
    Array<double, depth * depth> matrix;
    Array<double, depth> distances;
    for (int column = 0; column < n; ++column) {
      for (int row = 0; row < n; ++row) {
        const double entry = product(row, column);
        matrix[column * depth + row] = row == column ? entry * (1 + ridge) + least_pivot : entry;
      }
      distances[column] = product(column, depth);
    }
    if (n > 0) solve_by_lu(leading_block(matrix.entries, n, depth), distances.entries);

    // While the differences still shrink fast, trust the ones that the next steps make known.
    const bool trusts_further = n == 0 || square(smooth_decay) * product(depth, depth) < product(n - 1, n - 1);
    Array<double, depth> weights;
    for (int k = 0; k < depth; ++k) weights[k] = k < n ? 1 + distances[k] : k < usable && trusts_further ? 1 : 0;
    return weights;
  }

  int known_, newest_;          // The changes that are stored, and the place of the last in the ring
  Array<float, depth> shares_;  // The share of each stored change in the next guess, by age
};

}  // namespace mcmhd
