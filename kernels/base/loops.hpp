// The loops of a team: SIMD packs for a CPU's one thread, and one entry for each of a GPU's.
#pragma once

#include "kernels/base/backend.hpp"
#include "kernels/base/pack.hpp"

namespace mcmhd {

/// How a kernel is launched.
struct TeamShape {
  int threads, scratch_bytes;
};

/// A team with its scratch memory, which every pass divides up anew.
class Worker {
 public:
  /// A CPU's scratch is padded so that it can start on a cache line. A GPU's comes aligned.
  static constexpr int cache_line = 64, padding = on_cpu ? cache_line : 0;

  MCMHD_INLINE Worker(const Team& team, int scratch_bytes)
      : team_(team),
        scratch_(static_cast<char*>(team.team_scratch(+scratch_level).get_shmem(scratch_bytes + padding))) {
    if (on_cpu) scratch_ += -reinterpret_cast<std::uintptr_t>(scratch_) % cache_line;
    assume_shared(scratch_);
  }

  MCMHD_INLINE const Team& team() const { return team_; }
  MCMHD_INLINE int size() const { return on_cpu ? 1 : team_.team_size(); }
  MCMHD_INLINE int rank() const { return on_cpu ? 0 : unhoisted<int>(team_.team_rank()); }

  template <class Real>
  MCMHD_INLINE Real* scratch() const {
    return reinterpret_cast<Real*>(scratch_);
  }

  MCMHD_INLINE void barrier() const {
    if constexpr (!on_cpu) team_.team_barrier();
  }

  /// Calls body(i) for i below `count`, unvectorised.
  template <class Body>
  MCMHD_INLINE void for_each(int count, const Body& body) const {
    MCMHD_KEEP_ROLLED
    for (int i = rank(); i < count; i += size()) body(i);
  }

  /// Calls body(lanes) over entries that do not depend on each other, up to N at a time. With `Whole`, their number is
  /// a multiple of N.
  template <int N, bool Whole = false, class Body>
  MCMHD_INLINE void for_each_pack(Range entries, const Body& body) const {
    if constexpr (on_cpu) {
      Index x = entries.begin;
      for (; x + N <= entries.end; x += N) body(Lanes<N>{x});
      if constexpr (!Whole && N > 1) finish_packs<N / 2>(x, entries.end, body);
    } else {
      for_each(entries.size(), [&](int i) { body(Lanes<1>{entries.begin + i}); });
    }
  }

 private:
  /// Does the last entries, which are fewer than 2 N, in ever narrower packs.
  template <int N, class Body>
  MCMHD_INLINE static void finish_packs(Index x, Index end, const Body& body) {
    if constexpr (N <= 2) {
      for (; x < end; ++x) body(Lanes<1>{x});
    } else {
      if (x + N <= end) body(Lanes<N>{x});
      finish_packs<N / 2>(x + N <= end ? x + N : x, end, body);
    }
  }

  const Team& team_;
  char* scratch_;
};

/// A value that is the same for the whole team. On a GPU it then lies at the start of the scratch, and not in every
/// thread's registers. All threads must call this.
template <class T>
MCMHD_INLINE const T& team_constant(const Worker& worker, const T& value) {
  if constexpr (on_cpu) {
    return value;
  } else {
    static_assert(sizeof(T) <= team_constant_bytes);
    if (worker.rank() == 0) new (worker.scratch<T>()) T(value);
    worker.barrier();
    return *worker.scratch<T>();
  }
}

/// A policy whose teams can each make a Worker with the shape's scratch.
template <int ResidentThreads = largest_team>
TeamPolicy<ResidentThreads> worker_policy(const Space& space, Index teams, TeamShape shape) {
  TeamPolicy<ResidentThreads> policy(space, static_cast<int>(teams), shape.threads);
  // Kokkos rounds up what a team asks for, but not what the policy offers.
  policy.set_scratch_size(scratch_level, Kokkos::PerTeam(round_up(shape.scratch_bytes + Worker::padding, 16)));
  policy.set_chunk_size(1);
  return policy;
}

/// Calls use(k, load(k)) for k below `Count`. A load cannot pass a store, so a GPU starts all its loads first, and then
/// waits for its memory once.
template <int Count, class Load, class Use>
MCMHD_INLINE void load_then_use(const Load& load, const Use& use) {
  if constexpr (on_cpu) {
    MCMHD_UNROLL
    for (int k = 0; k < Count; ++k) use(k, load(k));
  } else {
    Array<decltype(load(0)), Count> loaded;
    MCMHD_UNROLL
    for (int k = 0; k < Count; ++k) loaded[k] = load(k);
    MCMHD_UNROLL
    for (int k = 0; k < Count; ++k) use(k, loaded[k]);
  }
}

}  // namespace mcmhd
