// Solves a job's samples batch by batch, and reduces their statistics.
#pragma once

#include "src/ensemble/campaign.hpp"

namespace mcmhd {

class EnsemblePlan final : public Programme {
 public:
  EnsemblePlan(Job job, const Machine& machine) : job_(std::move(job)), plan_(make_plan(job_, machine)) {}

  Agenda agenda() const override { return {{&job_, &plan_}}; }
  std::unique_ptr<Campaign> campaign(const StorePlace& place, Observer& observer) const override;

 private:
  Job job_;
  Plan plan_;
};

/// Throws InputError if any sample's data are not valid.
void check_ensemble(const Job& job, const Plan& plan, Observer& observer);

/// Makes that check first, and hands the observer the stream at the end.
Result run_ensemble(const Job& job, const Plan& plan, Observer& observer);

}  // namespace mcmhd
