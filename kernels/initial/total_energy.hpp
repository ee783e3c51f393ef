// Completes the initial states of an ideal gas.
#pragma once

#include "kernels/scheme/batch.hpp"

namespace mcmhd {

/// Turns the pressure, which the states hold in the place of E, into the total energy. That takes the state's own m and
/// B, so that the pressure stays what was given, however small it is beside them.
void set_total_energy(const Space& space, const Batch& batch);

}  // namespace mcmhd
