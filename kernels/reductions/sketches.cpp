#include "kernels/reductions/sketches.hpp"

namespace mcmhd {
namespace {

/// A bucket sums every few of a block's values, each with a sign that its place decides.
struct FillBuckets {
  Snapshots snapshots;
  DeviceArray<double*> buckets;

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = snapshots.grid;
    const int blocks = grid.layout.blocks();
    const Index group = item / Sketch::buckets, slot = group / blocks / Sketch::outputs_of(snapshots.outputs);
    const int block = static_cast<int>(group % blocks),
              output = Sketch::output(static_cast<int>(group / blocks % Sketch::outputs_of(snapshots.outputs)),
                                      snapshots.outputs);
    const double* state = values_of(snapshots.states, slot * snapshots.outputs + output);
    // A pencil has the block's fields side by side.
    const Range fields = grid.layout.fields_of_block(block);
    const Index run = Index{fields.size()} * grid.width, first = Index{fields.begin} * grid.width;
    const Index pencils = snapshots.contributions(slot, output) == Contribution::state ? grid.pencils() : 0;
    double sum = 0;
    for (Index pencil = 0, k = item % Sketch::buckets; pencil < pencils; ++pencil, k -= run) {
      for (; k < run; k += Sketch::buckets) {
        const Index place = pencil * grid.fields() * grid.width + first + k;
        const std::uint64_t spread = place * 0x9e3779b97f4a7c15;
        sum += ((spread ^ spread >> 32) * 0xbf58476d1ce4e5b9) >> 63 == 0 ? state[place] : -state[place];
      }
    }
    buckets(item) = sum;
  }
};

}  // namespace

std::vector<double> sketch_states(const Space& space, const Snapshots& snapshots, int slots) {
  const Index count = Index{slots} * Sketch::length(snapshots.outputs, snapshots.grid.layout);
  const auto buckets = uninitialised<double*>("mcmhd::sketches", count);
  Kokkos::parallel_for("mcmhd::sketch_states", RangePolicy(space, 0, count), FillBuckets{snapshots, buckets});
  return downloaded(buckets.data(), count);
}

}  // namespace mcmhd
