// Looks over initial states for what would make a solve meaningless.
#pragma once

#include "kernels/base/batch.hpp"
#include "kernels/reductions/records.hpp"

namespace mcmhd {

std::vector<InitialSurvey> survey_initial_states(const Space& space, const Batch& batch);

}  // namespace mcmhd
