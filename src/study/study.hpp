// The paper's error studies: see docs/studies.md.
#pragma once

#include <deque>

#include "src/ensemble/campaign.hpp"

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
struct StudyPlan final : Programme {
  explicit StudyPlan(const Problem& study_case, const Machine& machine = Machine::this_one());

  /// The reference, and then the stages.
  Agenda agenda() const override;
  std::unique_ptr<Campaign> campaign(const StorePlace& place, Observer& observer) const override;
  std::vector<const Stage*> stages() const;

  Index solves() const;
  /// In solves on the reference mesh.
  double work() const;
  /// Of counts that break the balance of Sobol points.
  std::vector<std::string> warnings() const;

  Problem problem;
  StudyOptions options;
  Job reference;
  Plan reference_plan;
  std::optional<Stage> statistical;  ///< None for a bootstrap
  std::deque<Stage> levels;
};

/// The overrides that put a case on another mesh. They drop its study, whose levels need not divide that mesh.
std::vector<std::string> overrides_for_mesh(const std::vector<int>& cells);

}  // namespace mcmhd
