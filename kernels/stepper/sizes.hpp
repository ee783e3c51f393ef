// What a stepper needs of the hardware. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/base/grid.hpp"
#include "kernels/base/shapes.hpp"

namespace mcmhd {

/// The memory that a stepper takes for each slot of its batch.
double stepper_bytes(const Grid& grid, Shapes shapes, int order);

/// The teams that one sample keeps busy.
int teams_per_sample(const Grid& grid, Shapes shapes);

}  // namespace mcmhd
