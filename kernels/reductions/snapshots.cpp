#include "kernels/reductions/snapshots.hpp"

namespace mcmhd {
namespace {

struct TakeSnapshot {
  Snapshots snapshots;
  Batch batch;
  DeviceArray<SolverProgress*> progress;
  int output;
  double time;

  MCMHD_INLINE void operator()(Index item) const {
    const Index slot = item / batch.grid.unknowns(), i = item % batch.grid.unknowns();
    if (progress(slot).clock.now() <= time)
      values_of(snapshots.states, slot * snapshots.outputs + output)[i] = values_of(batch.state, slot)[i];
  }
};

struct CopySlots {
  Snapshots to, from;
  Index first_slot;
  DeviceArray<Index*> slots;

  // On a CPU an item is a whole slot.
  MCMHD_INLINE Index run() const { return on_cpu ? to.slot_length() : 1; }

  MCMHD_INLINE void operator()(Index item) const {
    const Index k = item * run() / to.slot_length(), first = item * run() % to.slot_length();
    for (Index i = first; i < first + run(); ++i) to.slot(first_slot + k)[i] = from.slot(slots(k))[i];
  }
};

}  // namespace

Snapshots::Snapshots(const Grid& mesh, Index slots, int output_count)
    : grid(mesh),
      outputs(output_count),
      coefficients_per_slot(mesh.has_varying_end() ? output_count : 1),
      states(allocate_fields("mcmhd::snapshots", mesh, slots * output_count)),
      coefficients(uninitialised<Coefficients*>("mcmhd::snapshot_coefficients", slots * coefficients_per_slot)),
      boundaries(mesh.has_varying_end() ? BoundaryTables(mesh, slots * output_count) : BoundaryTables()),
      contributions(uninitialised<Contribution**>("mcmhd::contributions", slots, output_count)),
      weights(uploaded("mcmhd::stencil_weights",
                       mesh.order == 4 || mesh.is_stretched() ? stencil_weights(mesh) : std::vector<double>())) {}

Snapshots::Snapshots(const Batch& batch)
    : grid(batch.grid),
      outputs(1),
      coefficients_per_slot(1),
      states(batch.state),
      coefficients(batch.coefficients),
      contributions(uninitialised<Contribution**>("mcmhd::contributions", batch.capacity(), 1)),
      weights(batch.weights) {}

void Snapshots::take(const Space& space, const Batch& batch, const DeviceArray<SolverProgress*>& progress, int output,
                     double time) const {
  Kokkos::parallel_for("mcmhd::take_snapshot", RangePolicy(space, 0, batch.size * grid.unknowns()),
                       TakeSnapshot{*this, batch, progress, output, time});
}

void Snapshots::copy(const Space& space, const Snapshots& from, const std::vector<Index>& slots,
                     Index first_slot) const {
  const CopySlots kernel{*this, from, first_slot, uploaded("mcmhd::slots", slots)};
  Kokkos::parallel_for("mcmhd::copy_slots",
                       RangePolicy(space, 0, static_cast<Index>(slots.size()) * slot_length() / kernel.run()), kernel);
}

}  // namespace mcmhd
