// Fits a job to the hardware.
#pragma once

#include <filesystem>

#include "src/ensemble/initial_plans.hpp"
#include "src/ensemble/job.hpp"

namespace mcmhd {

struct Machine {
  Hardware kind;
  int concurrency;
  double host_bytes;    ///< For all ranks of the node together
  double device_bytes;  ///< On a CPU, what this process may have of the host's

  double disk_bytes = 0;  ///< Free for the samples that wait for their second pass
  int ranks = 1, ranks_on_node = 1;

  /// Those samples go to the given file; without one, to the folder for temporary files.
  static Machine this_one(const std::filesystem::path& store = {}, int ranks = 1, int ranks_on_node = 1);
};

/// Where samples wait: where the case says, or beside the output. Empty without either.
std::filesystem::path store_folder_of(const Problem& problem, const std::filesystem::path& output);

struct Plan {
  ProjectionPlan initial, forcing;
  int batch = 0;
  /// For their second pass the first `stored` samples wait on the device. The first `filed` have room on the disk, to
  /// which a checkpoint moves those of the device too. The rest are solved again.
  Index stored = 0, filed = 0, recomputed = 0;
  Index out_of_order = 0;  ///< The samples that may be dealt beyond the first one that is still being solved
  double device_bytes = 0, host_bytes = 0;
  double disk_bytes = 0;        ///< Of the result
  double waiting_bytes = 0;     ///< Of one sample that waits
  double slot_bytes = 0;        ///< Of the device, for each sample in the batch
  double statistics_bytes = 0;  ///< The part of the device's that no batch changes

  Index on_disk() const { return larger<Index>(filed - stored, 0); }
};

/// Throws InputError, with the sizes, if the job cannot fit.
Plan make_plan(const Job& job, const Machine& machine = Machine::this_one());

}  // namespace mcmhd
