#pragma once

#include "src/cli/options.hpp"

namespace mcmhd {

/// Measures every combination of the options' meshes, batch sizes and thread counts. Kokkos must not be running.
ExitStatus bench(const Options& options);

}  // namespace mcmhd
