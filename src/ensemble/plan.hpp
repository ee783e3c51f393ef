// Fits a job to the hardware.
#pragma once

#include "kernels/initial/projection_plan.hpp"
#include "src/ensemble/job.hpp"

namespace mcmhd {

struct Machine {
  Hardware kind;
  int concurrency;
  double host_bytes;
  double device_bytes;  ///< The same as the host's on a CPU

  static Machine this_one();
};

struct Plan {
  ProjectionPlan initial, forcing;
  int batch = 0;
  /// The samples whose outputs wait on the device for the deviation's pass. Others are solved a second time.
  Index stored = 0;
  Index recomputed = 0;
  double device_bytes = 0, host_bytes = 0, disk_bytes = 0;
  double slot_bytes = 0;        ///< Of the device, for each sample in the batch
  double statistics_bytes = 0;  ///< The part of the device's that no batch changes

  /// Samples that are not stored pass through one more batch of slots.
  Index snapshot_slots(Index samples) const { return stored + (stored < samples ? batch : 0); }
};

/// Throws InputError, with the sizes, if the job cannot fit.
Plan make_plan(const Job& job, const Machine& machine = Machine::this_one());

ProjectionPlan plan_initial_data(const Problem& problem, int refinement = 1);

}  // namespace mcmhd
