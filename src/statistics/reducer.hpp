// One rank's part of the passes: solves batches or fetches them from its stores, and adds them to its sums.
// Free of Kokkos, for host-only code.
#pragma once

#include "src/statistics/pass.hpp"
#include "src/statistics/store_file.hpp"

namespace mcmhd {

/// All jobs of a command. Every rank makes the same list, so a pass names a job by its place in it.
using Jobs = std::vector<const Job*>;

class Reducer {
 public:
  Reducer(const Jobs& jobs, StorePlace place, int rank, int ranks);
  ~Reducer();

  /// Takes over its share of the stores that earlier processes have left, and returns their samples by job. Unless it
  /// `resumes` it removes them instead.
  std::vector<std::vector<Index>> open_stores(bool resumes);
  /// Returns the samples that its disk holds.
  Index flush_stores();
  void release_store(int job, bool keeps_disk);

  /// No batch that it is to solve may be larger than `capacity`. The pass adds to `sums`.
  void begin(Pass pass, int capacity, Sums* sums);

  void start(BatchRequest request);
  /// Works for about so many seconds. Has the result once the batch is done.
  std::optional<BatchResult> advance(double seconds);

  /// Of the batch that it is solving, in cell-steps.
  double work_done() const;
  /// Its samples in mid-flight, or none if it is quicker to solve them again than to save them.
  std::vector<std::pair<Index, Archive>> flights() const;

  Timing timing;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace mcmhd
