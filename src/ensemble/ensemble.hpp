// Solves a job's samples batch by batch, and reduces their statistics.
#pragma once

#include "src/ensemble/plan.hpp"

namespace mcmhd {

/// Throws InputError if any sample's data are not valid.
void check_ensemble(const Job& job, const Plan& plan, Observer& observer);

/// Makes that check first.
Result run_ensemble(const Job& job, const Plan& plan, Observer& observer);

}  // namespace mcmhd
