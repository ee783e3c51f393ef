// Sets a batch's initial states at fourth order, whose fields are values at the centres.
#pragma once

#include "kernels/expressions/projection.hpp"
#include "kernels/scheme/batch.hpp"

namespace mcmhd {

/// What the projection holds of B.
enum class InitialField { dual_face_means, potential, values };

/// What rho, p and u are set to. The means are quicker to find, and are valid just where the values are.
enum class FluidValues { at_centres, means };

/// The projection holds the means of rho, an ideal gas's p and u, and then B or A, which go through `staged`:
/// [sample][field][cell]. There follow the former at the centres, and the jumps of A as set_initial_states() has them.
void set_point_values(const Space& space, const Projection& projection, const Batch& batch,
                      const DeviceArray<double***>& staged, InitialField field, FluidValues fluid);

}  // namespace mcmhd
