// Keeps an ensemble's leading samples for a second look: on the device while they fit, and then on the disk.
#pragma once

#include "kernels/reductions/snapshots.hpp"
#include "src/checkpoint/store_file.hpp"
#include "src/ensemble/tally.hpp"

namespace mcmhd {

class SampleStore {
 public:
  /// A run of samples on the device. It is good until the store is next used.
  struct Fetched {
    const Snapshots* snapshots;
    Index first_slot;
    int count;
    std::vector<double> history;
  };

  SampleStore(const Workload& workload, const StorePlace& place, const Tally& tally, Observer& observer);

  /// The samples before this one are kept.
  Index held() const { return held_; }

  /// Keeps what follows on from those, as far as there is room.
  void add(const Delivery& delivery);

  /// At most a batch, from `first` on. If the disk has lost that sample there are none, and the store ends before it.
  Fetched fetch(Index first);

  /// Puts on the disk what is only on the device, if there is room. Returns the samples that the disk now holds.
  Index flush();

  /// Takes over the file of an earlier process: so many samples of it, or else all that it has.
  void adopt(std::optional<Index> samples);
  /// Brings those of them to the device that belong there.
  void load();

  /// Each sample on the device has the slot of its own number.
  const Snapshots& on_device() const { return memory_; }
  /// Leaves only the disk, and that only if the result will need it.
  void free_device();

  const StoreFile& file() const { return file_; }

 private:
  Snapshots with_slots(Index slots) const;
  void write(Index sample, const Snapshots& snapshots, Index slot, const double* history);
  /// Returns how many it could read.
  Index read(Index first, Index count, const Snapshots& snapshots, Index first_slot, std::vector<double>& history);

  Space space_;
  const Job& job_;
  const Plan& plan_;
  const Tally& tally_;
  Observer& observer_;
  Index fields_length_;  // Zero if only the histories are wanted
  Index slots_;
  Snapshots memory_, transit_;
  std::vector<double> histories_;  // Of the samples on the device
  StoreFile file_;
  Index held_ = 0, loaded_ = 0, flushed_ = 0;  // The last two count among the device's
};

}  // namespace mcmhd
