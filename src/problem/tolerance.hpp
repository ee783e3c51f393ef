// How far `solver.tolerance = "auto"` solves: see docs/solver.md.
#pragma once

#include "src/problem/problem.hpp"

namespace mcmhd {

/// The share of a step's least change that a solve may leave as its residual. Zero unless the tolerance is automatic.
double tolerance_of_change(const Problem& problem);

}  // namespace mcmhd
