// Fits a job to the hardware.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "kernels/base/hardware.hpp"
#include "kernels/base/small.hpp"

namespace mcmhd {

struct Job;

struct Machine {
  Hardware kind;
  int concurrency;
  double host_bytes;      ///< For all ranks of the node together
  double device_bytes;    ///< This rank's share. On a CPU, what this process may have of the host's
  double disk_bytes = 0;  ///< Free for the stored samples
  int ranks = 1, ranks_on_node = 1;
  bool is_unified = false;  ///< A GPU that works in the host's memory

  /// Those samples go to the given file; without one, to the folder for temporary files.
  static Machine this_one(const std::filesystem::path& store = {}, int ranks = 1, int ranks_on_node = 1,
                          int ranks_on_gpu = 1);
};

/// From each rank's gpu_identity().
int most_ranks_on_one_gpu(const std::vector<std::string>& gpus);

struct MemoryPlan {
  int batch = 0;
  /// For a second pass each rank stores so many samples on its device. `filed` have room on its disk, to which a
  /// checkpoint moves those of the device too.
  Index stored = 0, filed = 0;
  Index capacity = 0;  ///< Of all ranks' stores. Further samples are solved again
  double device_bytes = 0, host_bytes = 0;
  double result_bytes = 0;
  double sample_bytes = 0;      ///< Of one stored sample
  double slot_bytes = 0;        ///< Of the device, for each sample in the batch
  double statistics_bytes = 0;  ///< The part of the device's that no batch changes
  double stiff_bytes = 0;       ///< That a sample takes besides if its steps are stiff
  int stiff_slots = 0;          ///< The samples for which there is room for that

  Index on_disk() const { return larger<Index>(filed - stored, 0); }
};

/// For so many samples at a time. Throws InputError, with the sizes, if the job cannot fit.
MemoryPlan plan_memory(const Job& job, Index count, const Machine& machine);

}  // namespace mcmhd
