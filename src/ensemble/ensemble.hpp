// Solves a job's samples batch by batch, and reduces their statistics.
#pragma once

#include "src/ensemble/campaign.hpp"

namespace mcmhd {

std::unique_ptr<Campaign> ensemble_campaign(const Workload& workload, const StorePlace& place, Observer& observer);

/// Throws InputError if any sample's data are not valid.
void check_ensemble(const Job& job, const Plan& plan, Observer& observer);

/// Makes that check first, and hands the observer the stream at the end.
Result run_ensemble(const Job& job, const Plan& plan, Observer& observer);

}  // namespace mcmhd
