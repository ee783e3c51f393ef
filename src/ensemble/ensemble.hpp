// Solves a job's samples batch by batch, and reduces their statistics.
#pragma once

#include "src/ensemble/plan.hpp"

namespace mcmhd {

/// Checks all samples' data first, and throws InputError before any solve if one is not valid.
Result run_ensemble(const Job& job, const Plan& plan, Observer& observer);

}  // namespace mcmhd
