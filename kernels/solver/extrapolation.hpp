// The first guess of a step: the last state plus its backward differences in time, for as long as they shrink.
#pragma once

#include "kernels/base/lane_sums.hpp"
#include "kernels/solver/workspace.hpp"

namespace mcmhd {

/// The differences are small and only feed a guess, so single precision holds them.
class Extrapolation {
 public:
  MCMHD_INLINE void forget() {
    known_ = 0;
    order_ = 1;
  }

  /// Makes the finished state the current one, and the iterate a guess at the next.
  MCMHD_ONE_COPY void run_pass(const Worker& worker, const Workspace& shared, Piece piece, double scale,
                               double* totals) const {
    const Workspace w = shared;
    if (known_ == 0) {
      for (int k = 0; k < guess_depth; ++k) for_each_entry(worker, piece, [&](Index i) { w.difference(k)[i] = 0; });
    }
    Array<float, guess_depth> used;
    MCMHD_UNROLL
    for (int k = 0; k < guess_depth; ++k) used[k] = k < order_ ? 1 : 0;
    const double unscale = 1 / scale;
    sum_over_entries<float, guess_depth + 1>(worker, piece, totals, [&](Index i) {
      const double now = w.finished()[i];
      auto difference = static_cast<float>(scale * (now - w.state[i]));
      float change = 0;
      Array<float, guess_depth + 1> squares;
      MCMHD_UNROLL
      for (int k = 0; k < guess_depth; ++k) {
        const float before = w.difference(k)[i];
        w.difference(k)[i] = difference;
        squares[k] = difference * difference;
        change += used[k] * difference;
        difference -= before;
      }
      squares[guess_depth] = difference * difference;
      w.state[i] = now;
      w.iterate()[i] = now + unscale * change;
      return squares;
    });
  }

  /// Difference k + 1 is the error that order k would have made in this step, so the smallest picks the order.
  MCMHD_INLINE void advance(const double* squares) {
    known_ = smaller(known_ + 1, guess_depth + 1);
    int best = 0;
    for (int k = 1; k < known_; ++k) {
      if (noise_penalty * squares[k] < squares[best]) best = k;
    }
    // While the highest known order wins, trust the ones that the next step makes known.
    order_ = best == known_ - 1 ? smaller(known_ + 1, +guess_depth) : best;
  }

 private:
  /// A higher order amplifies the solver's noise, which is rough and so costs more iterations than a smooth error.
  static constexpr double noise_penalty = 2;

  int known_, order_;
};

}  // namespace mcmhd
