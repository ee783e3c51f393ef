// Looks over initial states for what would make a solve meaningless.
#pragma once

#include "kernels/reductions/records.hpp"
#include "kernels/scheme/batch.hpp"

namespace mcmhd {

std::vector<InitialSurvey> survey_initial_states(const Space& space, const Batch& batch);

}  // namespace mcmhd
