// Sums and maxima over the cells of each sample of a batch, in a fixed order.
#pragma once

#include "kernels/base/lane_sums.hpp"
#include "kernels/mesh/grid.hpp"

namespace mcmhd {

class CellReduction {
 public:
  static constexpr int most_terms = 15;

  CellReduction(const Grid& grid, int capacity)
      : grid_(grid),
        pieces_(static_cast<int>(divide_up<Index>(grid.cells(), cells_per_piece))),
        partial_(uninitialised<double** [most_terms]>("mcmhd::partial_totals", capacity, pieces_)) {}

  /// A task has `sums` and `maxima`, the numbers of each; terms(sample, cell), which returns one cell's, sums first;
  /// and finish(sample, totals). Samples for which wants(sample) is false are passed over.
  template <class Task>
  void run(const std::string& label, const Space& space, int samples, const Task& task) const {
    static_assert(Task::sums + Task::maxima <= most_terms);
    Kokkos::parallel_for(label, worker_policy(space, Index{samples} * pieces_, team), ReducePieces<Task>{*this, task});
    Kokkos::parallel_for(label + "_totals", RangePolicy(space, 0, samples), Finish<Task>{*this, task});
  }

  template <class Task>
  struct ReducePieces;
  template <class Task>
  struct Finish;

 private:
  static constexpr int cells_per_piece = 4096;
  static constexpr TeamShape team = flat_team(most_terms, sizeof(double));
  static constexpr int scratch_bytes = team.scratch_bytes;

  Grid grid_;
  int pieces_;
  DeviceArray<double** [most_terms]> partial_;
};

template <class Task>
struct CellReduction::ReducePieces {
  CellReduction reduction;
  Task task;

  MCMHD_INLINE void operator()(const Team& member) const {
    const int sample = member.league_rank() / reduction.pieces_, piece = member.league_rank() % reduction.pieces_;
    if (!task.wants(sample)) return;
    const Grid& grid = reduction.grid_;
    sum_over_entries<double, 1, Task::sums, Task::maxima>(
        Worker(member, scratch_bytes), piece_of(grid.cells(), reduction.pieces_, piece), {flat_lanes, 1},
        &reduction.partial_(sample, piece, 0),
        [&](int /*field*/, Lanes<1> i) { return task.terms(sample, cell_at(grid, i.first)); });
  }
};

template <class Task>
struct CellReduction::Finish {
  CellReduction reduction;
  Task task;

  MCMHD_INLINE void operator()(Index sample) const {
    if (!task.wants(static_cast<int>(sample))) return;
    using Sums = LaneSums<double, Task::sums, Task::maxima>;
    Array<double, Sums::count> totals;
    for (int k = 0; k < Sums::count; ++k) {
      totals[k] = Sums::neutral(k);
      for (int piece = 0; piece < reduction.pieces_; ++piece) {
        totals[k] = Sums::combine(k, totals[k], reduction.partial_(sample, piece, k));
      }
    }
    task.finish(static_cast<int>(sample), totals);
  }
};

}  // namespace mcmhd
