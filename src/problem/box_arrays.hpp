// Arrays whose cells cover the box, as expressions read them.
#pragma once

#include "src/problem/problem.hpp"

namespace mcmhd {

/// Of so many cells along x, y and z, with x fastest. Towards a boundary it goes on with its slope, if `continues`.
std::shared_ptr<const DataArray> array_over_box(const std::string& name, const std::array<int, 3>& cells,
                                                std::vector<double> values, const Problem& problem, bool continues);

}  // namespace mcmhd
