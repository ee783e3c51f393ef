#pragma once

#include "src/cli/console.hpp"
#include "src/cli/undertaking.hpp"

namespace mcmhd {

/// Carries out `run`, `solve` or `study` with its checkpoints, alone or as the first of the ranks.
ExitStatus lead(const Options& options, const Undertaking& work, Ranks* ranks, Console& console);

}  // namespace mcmhd
