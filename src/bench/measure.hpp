// Times a case's ensemble.
#pragma once

#include <optional>

#include "kernels/solver/progress.hpp"
#include "src/case/problem.hpp"

namespace mcmhd {

struct Spread {
  double least, median, most;
};

/// Plain numbers, so that one process can hand them to another.
struct Measurement {
  int threads, batch;
  Index samples, failed;
  Spread seconds;  ///< Of one run, from the checks of its data to its statistics
  double newton_per_step, krylov_per_step;
  double initial_data_share, statistics_share;
  Array<double, phases> stepping_shares;  ///< Of the whole run, as the other two are
  double peak_host_bytes, working_bytes_per_cell;
  Array<char, 128> device;
};

/// Warms up on one batch, and then runs the ensemble so many times. It takes a process of its own, as Kokkos starts
/// only once, and peak memory never falls. So the caller must not have started Kokkos.
Measurement measure(const Problem& problem, int repeats, std::optional<int> threads,
                    const std::vector<std::string>& kokkos_flags);

}  // namespace mcmhd
