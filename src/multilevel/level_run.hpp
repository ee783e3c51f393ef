// The samples of one level, each solved on two meshes.
#pragma once

#include "kernels/reductions/moments.hpp"
#include "src/ensemble/preflight.hpp"
#include "src/ensemble/sample_window.hpp"
#include "src/ensemble/tally.hpp"
#include "src/multilevel/estimate.hpp"
#include "src/multilevel/multilevel.hpp"
#include "src/observables/estimates.hpp"

namespace mcmhd {

class LevelRun {
 public:
  LevelRun(const MultilevelPlan& plan, int level, Observer& observer);

  /// Checks the data of the first so many samples, and then solves them.
  void check(Farm& farm, Index samples, Observer& observer);
  void solve(Farm& farm, Index samples);

  Index added() const { return fine_.tally.added(); }
  /// In cell-steps.
  double work_done() const;

  LevelStatistics statistics() const;
  Level summary(const LevelStatistics& statistics) const;
  /// Its samples' records. One that failed on either mesh has failed.
  LevelRecords records() const;

  Archive save() const;
  void restore(const Archive& saved);

 private:
  struct Mesh {
    Mesh(const Workload& of_mesh, Observer& observer);

    Workload workload;
    Preflight preflight;
    Tally tally;
    Moments moments;
  };

  void solve_window(Farm& farm, Mesh& coarse, const Moments& differences);

  Space space_;
  double cost_;
  Mesh fine_;
  std::optional<Mesh> coarse_;
  std::optional<Moments> differences_;
  Index counted_ = 0;
  // The coarse twins wait here for the fine samples.
  SampleWindow window_;
  Index window_first_ = 0, window_end_ = 0;
};

}  // namespace mcmhd
