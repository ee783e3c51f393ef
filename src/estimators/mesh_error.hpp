// The discretisation error of a result, by Richardson's extrapolation from coarser meshes: see docs/sampling.md.
#pragma once

#include <functional>

#include "src/model/job.hpp"

namespace mcmhd {

/// Repeats the job's first few samples on the calling rank, and calls `pause` a few times a second. Where it can make
/// no estimate it adds a warning instead.
void add_mesh_error(Result& result, const Job& job, const std::function<void()>& pause);

}  // namespace mcmhd
