// Writes the observables, at the outputs and as series, with the accuracy that they have reached: see
// docs/result-file.md.
#pragma once

#include "src/io/scaled_datasets.hpp"
#include "src/problem/problem.hpp"

namespace mcmhd {

/// The observables at the outputs or those of the series, with their group in the file and the scale of their times.
struct ObservableGroup {
  const char *name, *time;
  std::vector<Observable> Result::*list;
};
inline constexpr std::array observable_groups{ObservableGroup{"observables", "time", &Result::observables},
                                              ObservableGroup{"series", "series_time", &Result::series}};

void write_observables(ScaledDatasets& out, const Problem& problem, const Result& result);

}  // namespace mcmhd
