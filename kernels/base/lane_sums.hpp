// Reductions whose order of addition is fixed, so that no result depends on batch size or thread count.
#pragma once

#include "kernels/base/loops.hpp"

namespace mcmhd {

/// `Sums` sums and then `Maxima` maxima, kept in scratch for each lane of a rectangle. Adding to them is an ordinary
/// vectorised loop; only total() crosses lanes.
template <class Real, int Pitch, int Sums, int Maxima = 0>
class LaneSums {
 public:
  static constexpr int count = Sums + Maxima;
  using Terms = Array<Real, count>;

  MCMHD_INLINE LaneSums(const Worker& worker, Real* scratch, int lines, int width)
      : lanes_(scratch), lines_(lines), width_(width) {
    worker.for_each_cell({0, lines}, {0, width}, [&](int line, int x) {
      MCMHD_UNROLL
      for (int k = 0; k < count; ++k) lane(k, line, x) = neutral(k);
    });
    worker.barrier();
  }

  MCMHD_INLINE void add(int line, int x, const Terms& terms) const {
    MCMHD_UNROLL
    for (int k = 0; k < count; ++k) lane(k, line, x) = combine(k, lane(k, line, x), terms[k]);
  }

  /// Call it after a barrier.
  MCMHD_INLINE void total(const Worker& worker, double* totals) const {
    worker.for_each(count, [&](int k) {
      double result = neutral(k);
      for (int line = 0; line < lines_; ++line) {
        for (int x = 0; x < width_; ++x) result = combine<double>(k, result, lane(k, line, x));
      }
      totals[k] = result;
    });
    worker.barrier();
  }

  template <class T>
  MCMHD_INLINE static T combine(int k, T a, T b) {
    return k < Sums ? a + b : larger(a, b);
  }

  MCMHD_INLINE static Real neutral(int k) { return k < Sums ? Real{0} : static_cast<Real>(-HUGE_VAL); }

 private:
  MCMHD_INLINE Real& lane(int k, int line, int x) const { return lanes_[(line * count + k) * Pitch + x]; }

  Real* lanes_;
  int lines_, width_;
};

/// A stretch of a flat vector.
struct Piece {
  Index begin;
  int size;
};

constexpr int flat_lanes = 128;

MCMHD_INLINE Piece piece_of(Index length, int pieces, int piece) {
  const Index size = round_up<Index>(divide_up<Index>(length, pieces), flat_lanes);
  const Index begin = smaller(size * piece, length);
  return {begin, static_cast<int>(smaller(size, length - begin))};
}

/// body(i) for each entry of the piece.
template <class Body>
MCMHD_INLINE void for_each_entry(const Worker& worker, Piece piece, const Body& body) {
  worker.for_each_cell({0, 1}, {0, piece.size}, [&](int, int i) { body(piece.begin + i); });
  worker.barrier();
}

/// Reduces the terms that body(i) returns for each entry of the piece.
template <class Real, int Sums, int Maxima = 0, class Body>
MCMHD_INLINE void sum_over_entries(const Worker& worker, Piece piece, double* totals, const Body& body) {
  const LaneSums<Real, flat_lanes, Sums, Maxima> sums(worker, worker.scratch<Real>(), 1, flat_lanes);
  for (int done = 0; done < piece.size; done += flat_lanes) {
    const Index first = piece.begin + done;
    worker.for_each_cell({0, 1}, {0, smaller(piece.size - done, +flat_lanes)},
                         [&](int, int i) { sums.add(0, i, body(first + i)); });
    worker.barrier();
  }
  sums.total(worker, totals);
}

}  // namespace mcmhd
