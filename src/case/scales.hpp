// The speeds of a case, and whether its step and its artificial diffusion suit them.
#pragma once

#include "src/case/entry.hpp"

namespace mcmhd {

/// From the data at the cell centres: of a large mesh, at an even spread of them.
InitialScales measure_initial_scales(const Problem& problem);

/// Warns where the step or the artificial diffusion is plainly meant for other units.
void warn_of_units(const Entry& root, Problem& problem);

}  // namespace mcmhd
