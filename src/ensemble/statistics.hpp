// Brings statistics and kept fields from the device into the result's layout.
#pragma once

#include "kernels/reductions/moments.hpp"
#include "src/farm/delivery.hpp"

namespace mcmhd {

/// Empty if no sample counts.
std::vector<Component> statistics_of(const Problem& problem, const Moments& moments, Index counted,
                                     bool with_deviation);

/// [sample][output][field][cell], with NaN at the outputs that a failed sample did not reach.
std::vector<double> kept_fields(const Problem& problem, const Snapshots& snapshots, Index first_slot,
                                const std::vector<Ending>& endings);

}  // namespace mcmhd
