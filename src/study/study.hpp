// The paper's error studies: see docs/studies.md.
#pragma once

#include <deque>

#include "src/ensemble/plan.hpp"
#include "src/study/error_table.hpp"

namespace mcmhd {

/// The repeats on one mesh.
struct Stage {
  Stage(const Problem& reference, const std::vector<int>& cells, std::vector<Index> sample_counts);
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;

  Problem problem;
  std::vector<Index> sizes;  ///< Rising; each repeat solves the last
  Job job;                   ///< All repeats, one after the other
  Plan plan;                 ///< For one repeat
};

/// Sizes up the whole study, and throws InputError if a part cannot fit.
struct StudyPlan {
  explicit StudyPlan(const Problem& study_case);
  StudyPlan(const StudyPlan&) = delete;
  StudyPlan& operator=(const StudyPlan&) = delete;

  Index solves() const;
  /// In solves on the reference mesh.
  double work() const;

  Problem problem;
  StudyOptions options;
  Job reference;
  Plan reference_plan;
  std::optional<Stage> statistical;  ///< None for a bootstrap
  std::deque<Stage> levels;
};

struct StudyResult {
  Result reference;
  ErrorTable statistical, total;
  double seconds = 0;

  Index failed() const { return reference.summary.failed + statistical.failed + total.failed; }
};

/// Checks all samples' data first. The observer gets the reference's batches, and the progress and the failures of all.
StudyResult run_study(const StudyPlan& plan, Observer& observer);

/// The overrides that put a case on another mesh. They drop its study, whose levels need not divide that mesh.
std::vector<std::string> overrides_for_mesh(const std::vector<int>& cells);

/// One solve's cost beside one on the reference mesh, by cells and steps.
double relative_work(const Problem& problem, const Problem& reference);

}  // namespace mcmhd
