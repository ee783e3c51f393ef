// Multilevel Monte Carlo: see docs/sampling.md.
#pragma once

#include <deque>

#include "src/ensemble/campaign.hpp"

namespace mcmhd {

/// Level 0 solves on the coarsest mesh. Every other solves each of its samples on its own mesh and on the one before.
class MultilevelPlan final : public Programme {
 public:
  /// Throws InputError if the mesh cannot be coarsened, or the case asks for what the method cannot give.
  MultilevelPlan(const Problem& problem, const Machine& machine);

  Agenda agenda() const override { return agenda_; }
  std::unique_ptr<Campaign> campaign(const StorePlace& place, Observer& observer) const override;

  int levels() const { return static_cast<int>(meshes_.size()); }
  const Problem& mesh(int level) const { return meshes_[level]; }
  const Workload& fine(int level) const { return agenda_[2 * static_cast<std::size_t>(levels() - 1 - level)]; }
  const Workload& coarse(int level) const { return agenda_[2 * static_cast<std::size_t>(levels() - level) - 1]; }

  /// Of one sample, in cell-steps.
  double cost(int level) const {
    return fine(level).job->work_of_one() + (level > 0 ? coarse(level).job->work_of_one() : 0);
  }

  /// The samples from which a level's variance is first measured.
  Index pilot(int level) const { return Index{8} << smaller(levels() - 1 - level, 3); }
  /// Those of every level, or fewer under a low cap.
  std::vector<Index> first_round() const;

 private:
  void add_job(int level, int on_mesh, const Machine& machine);

  std::deque<Problem> meshes_;
  std::deque<Job> jobs_;
  std::deque<Plan> plans_;
  Agenda agenda_;
};

/// The case's own ensemble, by its method.
std::unique_ptr<Programme> plan_run(const Problem& problem, const Machine& machine);

}  // namespace mcmhd
