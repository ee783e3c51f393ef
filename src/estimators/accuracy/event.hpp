// A probability for the exact equations, by selective refinement: a sample is solved on finer meshes only while the
// mesh's error could change its outcome. See Elfverson, Hellman and Malqvist, SIAM/ASA JUQ 4 (2016) 312.
#pragma once

#include "src/estimators/accuracy/error_budget.hpp"

namespace mcmhd {

/// `of_operands` says how each observable that the condition reads converges.
ErrorBudget budget_of_event(const MeshLadder& ladder, const SamplingPlan& plan, const Wanted& wanted,
                            const std::vector<ErrorBudget>& of_operands, SampleMeans& means);

}  // namespace mcmhd
