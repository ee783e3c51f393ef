#pragma once

#include "kernels/expressions/projection.hpp"
#include "kernels/scheme/batch.hpp"

namespace mcmhd {

/// Sets the batch's sources from a projection of the forcing (rho, m, f), in that order. That of B is curl f.
void set_sources(const Space& space, const Projection& forcing, const Batch& batch);

}  // namespace mcmhd
