// What a stepper needs of the hardware. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/base/hardware.hpp"
#include "kernels/mesh/grid.hpp"
#include "kernels/solver/settings.hpp"

namespace mcmhd {

/// Whether the equations of this grid are among those that are compiled.
bool has_stepper(const Grid& grid);

/// The memory that a stepper takes for each slot of its batch.
double stepper_bytes(const Grid& grid, TimeIntegrator integrator, Hardware hardware);

/// The further memory for each sample whose steps are stiff.
double fourier_bytes(const Grid& grid, Hardware hardware);

/// What the passes of a first-order step move, with each vector read or written once: see docs/interpreter.md.
double least_bytes_per_step(const Grid& grid, double newton_iterations, double products);

/// The threads of a GPU that one sample's products keep busy.
double gpu_threads_per_sample(const Grid& grid);

}  // namespace mcmhd
