// The loops of a team: SIMD packs on a CPU, one thread for each cell on a GPU.
#pragma once

#include "kernels/base/backend.hpp"
#include "kernels/base/pack.hpp"

namespace mcmhd {

/// A team with its scratch memory, which every pass divides up anew.
class Worker {
 public:
  static constexpr int scratch_alignment = on_cpu ? 64 : 8;

  MCMHD_INLINE Worker(const Team& team, int scratch_bytes) : team_(team), size_(team.team_size()) {
    auto* start = static_cast<char*>(team.team_scratch(+scratch_level).get_shmem(scratch_bytes + scratch_alignment));
    scratch_ = start + (-reinterpret_cast<std::uintptr_t>(start) & (scratch_alignment - 1));
  }

  MCMHD_INLINE const Team& team() const { return team_; }
  MCMHD_INLINE int size() const { return size_; }

  template <class Real>
  MCMHD_INLINE Real* scratch() const {
    return reinterpret_cast<Real*>(scratch_);
  }

  MCMHD_INLINE void barrier() const {
    if (!on_cpu || size_ > 1) wait_for_team();
  }

  /// body(i) for i below `count`, unvectorised.
  template <class Body>
  MCMHD_INLINE void for_each(int count, const Body& body) const {
    if (on_cpu && size_ == 1) {
      for (int i = 0; i < count; ++i) body(i);
    } else {
      Kokkos::parallel_for(Kokkos::TeamThreadRange(team_, count), body);
    }
  }

  /// body(line, lanes) over a rectangle of cells that do not depend on each other, up to N cells of a line at a time.
  /// With `Whole`, the rectangle's width is a multiple of N.
  template <int N, bool Whole = false, class Body>
  MCMHD_INLINE void for_each_cell(Range lines, Range xs, const Body& body) const {
    if constexpr (on_cpu) {
      const Range own = size_ == 1 ? xs : share_of(xs, N);
      for (int line = lines.begin; line < lines.end; ++line) {
        Index x = own.begin;
        for (; x + N <= own.end; x += N) body(line, Lanes<N>{x});
        if constexpr (!Whole && N > 1) finish_line<N / 2>(line, x, own.end, body);
      }
    } else {
      const int width = xs.size();
      for_each(lines.size() * width, [&](int i) {
        const int line = lines.size() == 1 ? 0 : i / width;
        body(lines.begin + line, Lanes<1>{xs.begin + i - line * width});
      });
    }
  }

 private:
  MCMHD_ONE_COPY void wait_for_team() const { team_.team_barrier(); }

  /// Fewer than 2 N cells are left.
  template <int N, class Body>
  MCMHD_INLINE static void finish_line(int line, Index x, Index end, const Body& body) {
    if constexpr (N <= 2) {
      for (; x < end; ++x) body(line, Lanes<1>{x});
    } else {
      if (x + N <= end) body(line, Lanes<N>{x});
      finish_line<N / 2>(line, x + N <= end ? x + N : x, end, body);
    }
  }

  MCMHD_INLINE Range share_of(Range xs, int lanes) const {
    const int share = round_up(divide_up(xs.size(), size_), lanes), begin = xs.begin + team_.team_rank() * share;
    return {begin, smaller(begin + share, xs.end)};
  }

  const Team& team_;
  int size_;
  char* scratch_;
};

/// A policy whose teams can each make a Worker with `scratch_bytes`.
inline TeamPolicy worker_policy(const Space& space, Index teams, int team_size, int scratch_bytes) {
  TeamPolicy policy(space, static_cast<int>(teams), team_size);
  policy.set_scratch_size(scratch_level, Kokkos::PerTeam(scratch_bytes + Worker::scratch_alignment));
  policy.set_chunk_size(1);
  return policy;
}

}  // namespace mcmhd
