// Tries longer steps on a coarse mesh. A steady or a slow flow needs far fewer than its waves ask for.
#pragma once

#include "src/estimators/accuracy/mesh_ladder.hpp"

namespace mcmhd {

/// The number of the ladder to go on with. The first has the shortest steps, and each next one longer steps.
int choose_length_of_steps(const std::vector<MeshLadder>& ladders, Index samples, Scheduler& scheduler);

}  // namespace mcmhd
