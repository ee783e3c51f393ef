#pragma once

#include "kernels/scheme/batch.hpp"

namespace mcmhd {

/// Makes the least change to each sample's B that leaves no div B. A field that has none but round-off stays as it is.
/// `work` is [sample][cell], with one more number for each sample.
/// With `keeps_results`, a field that the fourth order has made stays as it is.
void remove_divergence(const Space& space, const Batch& batch, const DeviceArray<double**>& work, bool keeps_results);

}  // namespace mcmhd
