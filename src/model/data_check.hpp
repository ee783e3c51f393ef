// Judges every sample's data before any is solved, so that a bad draw cannot end a run days in.
#pragma once

#include <map>

#include "src/model/initial_checks.hpp"

namespace mcmhd {

class DataCheck {
 public:
  /// The samples before this one have passed.
  Index checked() const { return checked_; }

  /// The surveys may come in any order, and are judged in that of their samples. Throws InputError, or warns.
  void add(const MeshSamples& of, const std::vector<Index>& samples, const std::vector<InitialSurvey>& surveys,
           BoundaryCheck& boundaries, Observer& observer);
  /// Of the sample with the worst div B since the last call.
  void judge_worst(const MeshSamples& of, Observer& observer);

  /// Forgets the samples from this one on.
  void end_before(Index sample);

  template <class Visit>
  void fields(Visit& visit) {
    visit(checked_, worst_sample_, worst_);
  }

 private:
  Index checked_ = 0, worst_sample_ = -1;
  InitialSurvey worst_{};
  std::map<Index, InitialSurvey> early_;
};

}  // namespace mcmhd
