// Arrays that are much finer than the mesh enter by their means over its cells.
#pragma once

#include "src/problem/expression/compile.hpp"
#include "src/problem/problem.hpp"

namespace mcmhd {

/// The region of Averaged for an expression that may read arrays. A coarser array holds cell means already. Its value
/// at a centre is the mean of up to two of its cells along each axis.
int region_for_data(const Expression& e, const Grid& grid);

/// An observable's expression, in which each part that reads such an array is that part's mean over the cell.
Expression with_fine_arrays_averaged(const Expression& e, const Problem& problem);

}  // namespace mcmhd
