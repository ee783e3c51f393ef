// Reductions whose order of addition is fixed, so that no result depends on batch size or thread count.
#pragma once

#include "kernels/base/loops.hpp"

namespace mcmhd {

/// `Sums` sums and then `Maxima` maxima, kept in scratch: on a GPU for each cell of a rectangle, and on a CPU for each
/// lane of each thread. Only total() crosses lanes.
template <class Real, int Pitch, int Sums, int Maxima = 0>
class LaneSums {
 public:
  static constexpr int count = Sums + Maxima, lanes = native_lanes<Real>;
  template <int N>
  using Terms = Array<Pack<Real, N>, count>;

  MCMHD_INLINE LaneSums(const Worker& worker, Real* scratch, int lines, int width)
      : rows_(scratch),
        lines_(on_cpu ? 1 : lines),
        width_(on_cpu ? worker.size() * lanes : width),
        own_(on_cpu ? worker.team().team_rank() * lanes : 0) {
    worker.for_each_cell<lanes, true>({0, lines_}, {0, width_}, [&](int line, auto x) {
      MCMHD_UNROLL
      for (int k = 0; k < count; ++k) x.store(row(k, line), x.all(neutral(k)));
    });
    worker.barrier();
  }

  template <int N>
  MCMHD_INLINE void add(int line, Lanes<N> x, const Terms<N>& terms) const {
    if (on_cpu) x.first = own_;
    MCMHD_UNROLL
    for (int k = 0; k < count; ++k) {
      Real* sums = row(k, on_cpu ? 0 : line);
      x.store(sums, combine(k, x.load(sums), terms[k]));
    }
  }

  /// The first scratch that is left free.
  MCMHD_INLINE Real* end() const { return row(0, lines_); }

  /// Call it after a barrier.
  MCMHD_INLINE void total(const Worker& worker, double* totals) const {
    worker.for_each(count, [&](int k) {
      auto pack = Lanes<lanes>::all(neutral(k));
      for (int line = 0; line < lines_; ++line) {
        for (int x = 0; x < width_; x += lanes) pack = combine(k, pack, Lanes<lanes>{x}.load(row(k, line)));
      }
      const auto each = with_bits_of<Array<Real, lanes>>(pack);
      double result = each[0];
      for (int lane = 1; lane < lanes; ++lane) result = combine<double>(k, result, each[lane]);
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
  MCMHD_INLINE Real* row(int k, int line) const { return rows_ + Index{line * count + k} * Pitch; }

  Real* rows_;
  int lines_, width_, own_;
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

/// body(lanes) over the piece, in packs that suit `Real`.
template <class Real, class Body>
MCMHD_INLINE void for_each_entry(const Worker& worker, Piece piece, const Body& body) {
  worker.for_each_cell<native_lanes<Real>>({0, 1}, {0, piece.size}, [&](int, auto i) { body(i + piece.begin); });
  worker.barrier();
}

/// A vector holds `run` entries of each of its fields in turn, over and over.
struct Interleaving {
  int run, fields;

  /// body(field, lanes) over the piece, up to N entries of one field at a time. The lanes count from the piece's start.
  template <int N, class Body>
  MCMHD_INLINE void for_each(const Worker& worker, Piece piece, const Body& body) const {
    const auto start = static_cast<int>(piece.begin % (Index{run} * fields));
    if constexpr (on_cpu) {
      for (int begin = -(start % run), field = start / run; begin < piece.size; begin += run) {
        worker.for_each_cell<N>({0, 1}, {larger(begin, 0), smaller(begin + run, piece.size)},
                                [&](int, auto i) MCMHD_INLINED { body(field, i); });
        field = field + 1 == fields ? 0 : field + 1;
      }
    } else {
      worker.for_each(piece.size, [&](int i) { body((start + i) / run % fields, Lanes<1>{i}); });
    }
    worker.barrier();
  }
};

MCMHD_INLINE void clear(const Worker& worker, Piece piece, float* vector) {
  for_each_entry<float>(worker, piece, [&](auto i) { i.store(vector, i.all(0.F)); });
}

/// Reduces the terms that body(field, lanes) returns over the piece, up to N entries at a time. With a stride, only
/// one of every so many blocks of entries counts.
template <class Real, int N, int Sums, int Maxima = 0, class Body>
MCMHD_INLINE void sum_over_entries(const Worker& worker, Piece piece, Interleaving layout, double* totals,
                                   const Body& body, int stride = 1) {
  const LaneSums<Real, flat_lanes, Sums, Maxima> sums(worker, worker.scratch<Real>(), 1, flat_lanes);
  for (int done = 0; done < piece.size; done += stride * flat_lanes) {
    const Piece block{piece.begin + done, smaller(piece.size - done, +flat_lanes)};
    layout.for_each<N>(worker, block, [&](int field, auto i) { sums.add(0, i, body(field, i + block.begin)); });
  }
  sums.total(worker, totals);
}

}  // namespace mcmhd
