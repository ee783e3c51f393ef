// The statistics of observables, under each sampling method.
#pragma once

#include "mcmhd/result.hpp"

namespace mcmhd {

/// From the values of the samples that did not fail, which fall in turn into so many scrambles: one if all are
/// independent.
void estimate_observables(Result& result, int scrambles);

/// One level's records on its own mesh, and on the coarser one unless it is level 0.
struct LevelRecords {
  Result fine, coarse;
};

/// There are no quantiles, which have no multilevel form.
void estimate_observables(Result& result, const std::vector<LevelRecords>& levels);

}  // namespace mcmhd
