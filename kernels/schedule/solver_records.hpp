// Saves and restores one sample's solver between two steps.
#pragma once

#include <functional>

#include "kernels/schedule/fourier_preconditioner.hpp"
#include "src/util/archive.hpp"

namespace mcmhd {

/// `fourier` is null if no sample has needed that preconditioner.
void save_solver(const SolverArrays& arrays, const FourierPreconditioner* fourier, int sample, Archive& record);

/// fourier() is called, and may allocate the preconditioner, only if the sample has used one.
void restore_solver(const SolverArrays& arrays, const std::function<const FourierPreconditioner&()>& fourier,
                    int sample, const Archive& record);

}  // namespace mcmhd
