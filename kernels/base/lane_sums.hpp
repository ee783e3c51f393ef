// Reductions whose order of addition is fixed, so that no result depends on batch size or thread count.
#pragma once

#include "kernels/base/loops.hpp"

namespace mcmhd {

/// The scratch that a team needs for the totals of so many LaneSums.
constexpr int sums_scratch_bytes(int count, int real_bytes, int team_size) {
  return count * (team_size + 1) * real_bytes;
}

/// `Sums` sums and then `Maxima` maxima, for each SIMD lane of a CPU or each thread of a GPU. Only total() crosses
/// them.
template <class Real, int Sums, int Maxima = 0>
class LaneSums {
 public:
  static constexpr int count = Sums + Maxima, lanes = native_lanes<Real>;
  template <int N>
  using Terms = Array<Pack<Real, N>, count>;

  MCMHD_INLINE LaneSums() {
    MCMHD_UNROLL
    for (int k = 0; k < count; ++k) Lanes<lanes>{0}.store(own_[k].entries, Lanes<lanes>::all(neutral(k)));
  }

  template <int N>
  MCMHD_INLINE void add(Lanes<N> /*place*/, const Terms<N>& terms) {
    constexpr Lanes<N> leading{0};
    MCMHD_UNROLL
    for (int k = 0; k < count; ++k) leading.store(own_[k].entries, combine(k, leading.load(own_[k].entries), terms[k]));
  }

  /// Combines the lanes into `totals`. A GPU's team overwrites its scratch to do so.
  MCMHD_INLINE void total(const Worker& worker, double* totals) const {
    if constexpr (on_cpu) {
      for (int k = 0; k < count; ++k) totals[k] = total_of(k, own_[k].entries, lanes, 1);
    } else {
      // The team adds in two stages, so that no thread has a long chain of additions. The odd pitch spreads the sums
      // over the banks.
      constexpr int parts = 8;
      const int pitch = unhoisted(worker.size() + 1);
      Real* all = worker.scratch<Real>();
      MCMHD_UNROLL
      for (int k = 0; k < count; ++k) all[k * pitch + worker.rank()] = own_[k][0];
      worker.barrier();
      worker.for_each(count * parts, [&](int i) {
        Real* first = all + (i / parts * pitch + i % parts);
        *first = static_cast<Real>(total_of(i / parts, first, worker.size() / parts, parts));
      });
      worker.barrier();
      worker.for_each(count, [&](int k) { totals[k] = total_of(k, all + Index{k} * pitch, parts, 1); });
      worker.barrier();
    }
  }

  template <class T>
  MCMHD_INLINE static T combine(int k, T a, T b) {
    return k < Sums ? a + b : larger(a, b);
  }

  MCMHD_INLINE static Real neutral(int k) { return k < Sums ? Real{0} : static_cast<Real>(-HUGE_VAL); }

 private:
  MCMHD_INLINE static double total_of(int k, const Real* values, int length, Index stride) {
    double result = values[0];
    for (int i = 1; i < length; ++i) result = combine<double>(k, result, values[i * stride]);
    return result;
  }

  alignas(lanes * sizeof(Real)) Array<Array<Real, lanes>, count> own_;
};

/// LaneSums that wait in a GPU's scratch, behind the team's constant, and so leave the registers free.
template <class Real, int Sums>
class SumsInScratch {
 public:
  static constexpr int lanes = 1;
  template <int N>
  using Terms = Array<Real, Sums>;

  MCMHD_INLINE explicit SumsInScratch(const Worker& worker) : worker_(worker) {
    MCMHD_UNROLL
    for (int k = 0; k < Sums; ++k) own(k) = 0;
  }

  MCMHD_INLINE void add(Lanes<1> /*place*/, const Terms<1>& terms) {
    MCMHD_UNROLL
    for (int k = 0; k < Sums; ++k) own(k) += terms[k];
  }

  MCMHD_INLINE void total(const Worker& worker, double* totals) const {
    Terms<1> terms;
    MCMHD_UNROLL
    for (int k = 0; k < Sums; ++k) terms[k] = own(k);
    LaneSums<Real, Sums> sums;
    sums.add(Lanes<1>{0}, terms);
    worker.barrier();
    sums.total(worker, totals);
  }

 private:
  MCMHD_INLINE Real& own(int k) const {
    return worker_
        .scratch<Real>()[team_constant_bytes / int{sizeof(Real)} + k * per_thread(worker_.size()) + worker_.rank()];
  }

  const Worker& worker_;
};

/// A stretch of a flat vector.
struct Piece {
  Index begin;
  int size;
};

/// The entries in a group of a piece, which are also the threads of a GPU's team that works on pieces.
constexpr int flat_lanes = 128;

/// The team that sum_over_entries needs for so many sums.
constexpr TeamShape flat_team(int sums, int real_bytes) {
  return on_cpu ? TeamShape{1, 0} : TeamShape{flat_lanes, sums_scratch_bytes(sums, real_bytes, flat_lanes)};
}

MCMHD_INLINE Piece piece_of(Index length, int pieces, int piece) {
  const Index size = round_up<Index>(divide_up<Index>(length, pieces), flat_lanes);
  const Index begin = smaller(size * piece, length);
  return {begin, static_cast<int>(smaller(size, length - begin))};
}

/// Calls body(lanes) over the piece, in packs that suit `Real`.
template <class Real, class Body>
MCMHD_INLINE void for_each_entry(const Worker& worker, Piece piece, const Body& body) {
  worker.for_each_pack<native_lanes<Real>>({0, piece.size}, [&](auto i) { body(i + piece.begin); });
  worker.barrier();
}

/// A vector holds `run` entries of each of its fields in turn, over and over.
struct Interleaving {
  int run, fields;

  /// Calls body(field, lanes) over the piece, up to N entries of one field at a time. The lanes count from the piece's
  /// start.
  template <int N, class Body>
  MCMHD_INLINE void for_each(const Worker& worker, Piece piece, const Body& body) const {
    const auto start = static_cast<int>(piece.begin % (Index{run} * fields));
    if constexpr (on_cpu) {
      for (int begin = -(start % run), field = start / run; begin < piece.size; begin += run) {
        worker.for_each_pack<N>({larger(begin, 0), smaller(begin + run, piece.size)},
                                [&](auto i) MCMHD_INLINED { body(field, i); });
        field = field + 1 == fields ? 0 : field + 1;
      }
    } else {
      worker.for_each(piece.size, [&](int i) { body((start + i) / run % fields, Lanes<1>{i}); });
    }
  }
};

MCMHD_INLINE void clear(const Worker& worker, Piece piece, float* vector) {
  for_each_entry<float>(worker, piece, [&](auto i) { i.store(vector, i.all(0.F)); });
}

/// Reduces the terms that body(field, lanes) returns over the piece, up to N entries at a time. With a stride, only one
/// of every so many groups of entries counts.
template <class Real, int N, int Sums, int Maxima = 0, class Body>
MCMHD_INLINE void sum_over_entries(const Worker& worker, Piece piece, Interleaving layout, double* totals,
                                   const Body& body, int stride = 1) {
  LaneSums<Real, Sums, Maxima> sums;
  for (int done = 0; done < piece.size; done += stride * flat_lanes) {
    const Piece block{piece.begin + done, smaller(piece.size - done, +flat_lanes)};
    layout.for_each<N>(worker, block, [&](int field, auto i) { sums.add(i, body(field, i + block.begin)); });
  }
  sums.total(worker, totals);
}

}  // namespace mcmhd
