// Measures the errors of one repeat after another.
#pragma once

#include "kernels/reductions/distances.hpp"
#include "src/farm/delivery.hpp"
#include "src/study/error_table.hpp"

namespace mcmhd {

/// Adds one repeat to a row for each size. Each size takes the leading samples, so the mean is only extended.
class Repeats {
 public:
  Repeats(const Snapshots& snapshots, const std::vector<Index>& sizes, const Distances& distances, ErrorRow* rows)
      : snapshots_(snapshots),
        sizes_(sizes),
        distances_(distances),
        rows_(rows),
        moments_(snapshots.grid, 1, true),
        slots_(uninitialised<Index*>("mcmhd::repeat_slots", sizes.back())) {}

  /// `endings` has one for each slot of the snapshots.
  void add(const std::vector<Index>& slots, const std::vector<Ending>& endings) const {
    const Space space;
    upload(slots_.data(), slots);
    moments_.clear(space);
    Index taken = 0, counted = 0;
    for (std::size_t row = 0; row < sizes_.size(); ++row) {
      const int last_output = snapshots_.outputs - 1;
      moments_.add(space, snapshots_, {taken, sizes_[row], slots_.data(), last_output}, counted);
      for (; taken < sizes_[row]; ++taken) counted += endings[slots[taken]].status == Status::failed ? 0 : 1;
      if (counted == 0) continue;
      moments_.clear_deviations(space);
      moments_.add_deviations(space, snapshots_, {0, taken, slots_.data(), last_output});
      rows_[row].add(distances_.from_reference(space, {snapshots_.grid, moments_, 0, counted}));
    }
  }

 private:
  const Snapshots& snapshots_;
  const std::vector<Index>& sizes_;
  const Distances& distances_;
  ErrorRow* rows_;
  Moments moments_;
  DeviceArray<Index*> slots_;
};

}  // namespace mcmhd
