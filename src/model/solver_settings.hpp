// What a case asks of the samples' solvers.
#pragma once

#include "src/model/job.hpp"

namespace mcmhd {

/// For one of the job's meshes. `stops` are the times of its Stops, on the device.
SolverSettings solver_settings(const Job& job, const CompiledProblem& problem, const double* stops, int stop_count);

}  // namespace mcmhd
