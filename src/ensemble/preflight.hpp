// Checks every sample's data before any is solved, so that a bad draw cannot end a run days in.
#pragma once

#include "src/farm/farm.hpp"

namespace mcmhd {

class Preflight {
 public:
  /// Throws InputError, or warns the observer. It goes on from the samples that it has checked before.
  void run(Farm& farm, const Workload& workload, Index end, Observer& observer);

  /// Forgets the samples from this one on.
  void end_before(Index sample) {
    checked_ = smaller(checked_, sample);
    if (worst_sample_ < sample) return;
    worst_sample_ = -1;
    worst_ = {};
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(checked_, worst_sample_, worst_);
  }

 private:
  Index checked_ = 0;
  Index worst_sample_ = -1;  // For div B, among those not yet judged
  InitialSurvey worst_{};
};

}  // namespace mcmhd
