#pragma once

#include "kernels/base/batch.hpp"
#include "kernels/expressions/projection.hpp"

namespace mcmhd {

/// Sets the batch's sources from a projection of the forcing (rho, m, f), in that order. That of B is curl f.
void set_sources(const Space& space, const Projection& forcing, const Batch& batch);

}  // namespace mcmhd
