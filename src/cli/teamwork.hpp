// How the ranks of one command start and end together.
#pragma once

#include <functional>

#include "src/cli/options.hpp"
#include "src/farm/ranks.hpp"

namespace mcmhd {

/// Gives this rank a GPU and its share of the node's cores, unless the user has chosen. Call it before Kokkos starts.
void share_hardware(const Ranks& ranks, const std::vector<std::string>& kokkos_flags);

/// On the first rank: waits until every other one is ready with the same `intent`, or throws its error.
void await_ranks(Ranks& ranks, const std::string& intent);

/// Runs this rank's part. An error on any rank is printed once, by the first, and all end with the same status.
ExitStatus end_together(Ranks& ranks, const std::function<ExitStatus()>& part);

}  // namespace mcmhd
