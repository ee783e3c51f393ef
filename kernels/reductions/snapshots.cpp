#include "kernels/reductions/snapshots.hpp"

#include "kernels/base/copy.hpp"

namespace mcmhd {
namespace {

struct TakeSnapshot {
  Snapshots snapshots;
  Batch batch;
  DeviceArray<SolverProgress*> progress;
  int output, step;

  MCMHD_INLINE void operator()(Index item) const {
    const Index slot = item / batch.grid.unknowns(), i = item % batch.grid.unknowns();
    if (progress(slot).steps <= step)
      values_of(snapshots.states, slot * snapshots.outputs + output)[i] = values_of(batch.state, slot)[i];
  }
};

struct CopyDescriptions {
  Snapshots to, from;
  Index to_slot, from_slot;

  MCMHD_INLINE void operator()(Index k) const {
    to.coefficients(to_slot + k) = from.coefficients(from_slot + k);
    for (int output = 0; output < to.outputs; ++output)
      to.contributions(to_slot + k, output) = from.contributions(from_slot + k, output);
  }
};

}  // namespace

Snapshots::Snapshots(const Grid& mesh, Index slots, int output_count)
    : grid(mesh),
      outputs(output_count),
      states(allocate_fields("mcmhd::snapshots", mesh, slots * output_count)),
      coefficients(uninitialised<Coefficients*>("mcmhd::snapshot_coefficients", slots)),
      contributions(uninitialised<Contribution**>("mcmhd::contributions", slots, output_count)) {}

void Snapshots::take(const Space& space, const Batch& batch, const DeviceArray<SolverProgress*>& progress, int output,
                     int step) const {
  Kokkos::parallel_for("mcmhd::take_snapshot", RangePolicy(space, 0, batch.size * grid.unknowns()),
                       TakeSnapshot{*this, batch, progress, output, step});
}

void Snapshots::copy(const Space& space, const Snapshots& from, Index from_slot, Index first_slot,
                     Index samples) const {
  copy_on_device(space, slot(first_slot), from.slot(from_slot), samples * slot_length());
  Kokkos::parallel_for("mcmhd::copy_descriptions", RangePolicy(space, 0, samples),
                       CopyDescriptions{*this, from, first_slot, from_slot});
}

}  // namespace mcmhd
