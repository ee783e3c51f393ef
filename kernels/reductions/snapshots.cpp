#include "kernels/reductions/snapshots.hpp"

namespace mcmhd {
namespace {

struct TakeSnapshot {
  Snapshots snapshots;
  Batch batch;
  Index first_slot;
  int output;

  MCMHD_INLINE void operator()(Index item) const {
    const Index sample = item / batch.grid.unknowns(), i = item % batch.grid.unknowns(), slot = first_slot + sample;
    values_of(snapshots.states, slot * snapshots.outputs + output)[i] = values_of(batch.state, sample)[i];
    if (i == 0) snapshots.coefficients(slot) = batch.coefficients(sample);
  }
};

}  // namespace

Snapshots::Snapshots(const Grid& mesh, Index slots, int output_count)
    : grid(mesh),
      outputs(output_count),
      states(allocate_fields("mcmhd::snapshots", mesh, slots * output_count)),
      coefficients(uninitialised<Coefficients*>("mcmhd::snapshot_coefficients", slots)),
      contributions(uninitialised<Contribution**>("mcmhd::contributions", slots, output_count)) {}

void Snapshots::take(const Space& space, const Batch& batch, Index first_slot, int output) const {
  Kokkos::parallel_for("mcmhd::take_snapshot", RangePolicy(space, 0, batch.size * grid.unknowns()),
                       TakeSnapshot{*this, batch, first_slot, output});
}

std::vector<double> Snapshots::download(Index first_slot, int samples) const {
  const Index per_slot = outputs * grid.unknowns();
  return downloaded(states.data() + first_slot * per_slot, samples * per_slot);
}

}  // namespace mcmhd
