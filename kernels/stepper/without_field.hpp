// Advances a batch whose magnetic field is zero, and stays so, without the induction equation.
#pragma once

#include "kernels/stepper/stepper.hpp"

namespace mcmhd {

/// The stepper advances a copy of the other unknowns, and writes them back whenever it pauses. So the batch keeps its
/// B, as zeros, and nothing else need know. The sources of B must be zero too.
std::unique_ptr<Stepper> make_stepper_without_field(const Batch& batch, const Scheme& scheme,
                                                    const SolverSettings& settings);

}  // namespace mcmhd
