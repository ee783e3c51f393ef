// Checks every sample's data before any is solved, so that a bad draw cannot end a run days in.
#pragma once

#include "src/ensemble/initial_states.hpp"

namespace mcmhd {

/// Throws InputError, or warns the observer.
void preflight(const Job& job, const InitialStates& initial, int capacity, Observer& observer);

}  // namespace mcmhd
