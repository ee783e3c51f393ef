// The names and shapes of the statistics' components.
#pragma once

#include "kernels/base/grid.hpp"
#include "mcmhd/result.hpp"

namespace mcmhd {

/// In the order in which the device holds them, with no values yet. The first are the fields of the state.
std::vector<Component> empty_components(const Grid& grid, std::size_t outputs);

}  // namespace mcmhd
