// A run of solved samples that must stay on the device together, and so is part of a checkpoint.
#pragma once

#include <utility>

#include "src/farm/contributions.hpp"

namespace mcmhd {

class SampleWindow {
 public:
  /// For the job's samples from `first` on. `endings` are those of the samples that were saved in it.
  const Snapshots& open(const Job& job, Index slots, Index first, const std::vector<Ending>& endings) {
    const Snapshots& held = held_.emplace(job.problem.grid, slots, static_cast<int>(job.problem.time.outputs.size()));
    if (endings.empty()) return held;
    upload(held.slot(0), std::exchange(saved_, {}));
    describe_slots(held, 0, job, first, endings);
    return held;
  }

  void close() { held_.reset(); }

  std::vector<double> save(Index samples) const {
    return held_ ? downloaded(held_->slot(0), samples * held_->slot_length()) : saved_;
  }
  void restore(std::vector<double> saved) { saved_ = std::move(saved); }

 private:
  std::optional<Snapshots> held_;
  std::vector<double> saved_;  // Until it is opened
};

}  // namespace mcmhd
