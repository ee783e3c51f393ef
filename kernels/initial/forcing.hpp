#pragma once

#include "kernels/expressions/projection.hpp"
#include "kernels/scheme/batch.hpp"

namespace mcmhd {

/// Sets the batch's sources from a projection of the forcing of rho, an ideal gas's E, m and the emf, in that order.
/// The source of B is the curl of the last.
void set_sources(const Space& space, const Projection& forcing, const Batch& batch);

}  // namespace mcmhd
