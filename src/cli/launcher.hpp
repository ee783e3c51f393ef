// Finds out if mpirun or srun has started this process among others, and joins them.
#pragma once

#include <string>

#include "mcmhd/communicator.hpp"

namespace mcmhd {

struct Launch {
  int rank = 0, size = 1;  ///< As far as MPI will know of them
  int tasks = 1;           ///< That the launcher says it has started

  /// Read from the environment, as starting MPI takes a good part of a second. MCMHD_MPI=0 or 1 overrules it.
  static Launch of_this_process();

  /// For a process that has found no other rank.
  std::optional<std::string> warning_if_alone() const;
};

/// Runs `work` within MPI. Its argument is null if that finds no other rank, or if this build has no MPI.
void with_mpi(const std::function<void(Communicator*)>& work);

}  // namespace mcmhd
