// Sets a batch's initial states.
#pragma once

#include "kernels/expressions/projection.hpp"
#include "kernels/scheme/batch.hpp"

namespace mcmhd {

/// The projection holds rho, an ideal gas's p, u and B, in that order: B over its windows, unless it is `B_at_centres`.
/// The pressure takes the place of E: see set_total_energy().
///
/// With room for `potentials`, shaped [sample][component][cell], it holds the components of A in the place of B. For
/// each in turn there follow its jumps over the box along the two axes of its plane.
void set_initial_states(const Space& space, const Projection& projection, const Batch& batch,
                        const DeviceArray<double***>& potentials, bool B_at_centres);

}  // namespace mcmhd
