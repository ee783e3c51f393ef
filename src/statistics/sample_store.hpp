// One rank's solved samples of one job, for a second look: on the device while they fit, and then on the disk.
#pragma once

#include <deque>
#include <unordered_map>

#include "kernels/reductions/snapshots.hpp"
#include "src/model/job.hpp"
#include "src/statistics/store_file.hpp"

namespace mcmhd {

class SampleStore {
 public:
  /// It writes only this file.
  SampleStore(const Job& job, const StorePlace& own);

  /// Takes over a file of an earlier process, and returns its samples.
  std::vector<Index> adopt(const StorePlace& place);

  /// Those in the leading slots, as far as there is room. Returns the ones that it has kept.
  std::vector<Index> add(const std::vector<Index>& samples, const Snapshots& snapshots,
                         const std::vector<double>& history);

  /// Fills the leading slots, and appends to the history. Takes those that the disk has lost out of `samples`, and
  /// returns what to say of them.
  std::string fetch(std::vector<Index>& samples, const Snapshots& into, std::vector<double>& history);

  /// Puts on the disk what is only on the device, if there is room. Returns the samples that the disk holds.
  Index flush();
  /// Frees the device, and unless `keeps_disk` removes the files too.
  void release(bool keeps_disk);

 private:
  struct Location {
    Index slot = -1, position = -1;
    int file = 0;
  };

  void write(Index sample, const Snapshots& snapshots, Index slot, const double* history);

  const Job& job_;
  Index outputs_length_;
  std::optional<Snapshots> memory_;
  std::vector<Index> in_memory_;   // By slot
  std::vector<double> histories_;  // Likewise
  std::deque<StoreFile> files_;    // Its own is the first
  std::filesystem::path own_name_;
  std::unordered_map<Index, Location> locations_;
  Index on_disk_ = 0, flushed_ = 0;
};

}  // namespace mcmhd
