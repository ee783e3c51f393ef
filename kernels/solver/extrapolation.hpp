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
      for (int k = 0; k < guess_depth; ++k) clear(worker, piece, w.difference(k));
    }
    Array<float, guess_depth> used;
    MCMHD_UNROLL
    for (int k = 0; k < guess_depth; ++k) used[k] = k < order_ ? 1 : 0;
    const double unscale = 1 / scale;
    sum_over_entries<float, native_lanes<double>, guess_depth + 1>(worker, piece, totals, [&](auto i) {
      const auto now = i.load(w.finished());
      auto difference = i.template as<float>(scale * (now - i.load(w.state)));
      decltype(difference) change{};
      Array<decltype(difference), guess_depth + 1> squares;
      MCMHD_UNROLL
      for (int k = 0; k < guess_depth; ++k) {
        const auto before = i.load(w.difference(k));
        i.store(w.difference(k), difference);
        squares[k] = difference * difference;
        change += used[k] * difference;
        difference -= before;
      }
      squares[guess_depth] = difference * difference;
      i.store(w.state, now);
      i.store(w.iterate(), now + unscale * i.template as<double>(change));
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
