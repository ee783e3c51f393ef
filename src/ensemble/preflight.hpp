// Checks every sample's data before any is solved, so that a bad draw cannot end a run days in.
#pragma once

#include "src/ensemble/plan.hpp"

namespace mcmhd {

/// Throws InputError, or warns the observer.
void preflight(const Job& job, const Plan& plan, Observer& observer);

}  // namespace mcmhd
