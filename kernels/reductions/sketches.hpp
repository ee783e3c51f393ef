// A few numbers for each sample that keep, roughly, the distances between the samples' fields: a count sketch.
#pragma once

#include "kernels/reductions/records.hpp"
#include "kernels/reductions/snapshots.hpp"

namespace mcmhd {

/// The sketches of the leading slots: [slot][sketched output][block][bucket]. A sample that does not count with its
/// state has zeros.
std::vector<double> sketch_states(const Space& space, const Snapshots& snapshots, int slots);

}  // namespace mcmhd
