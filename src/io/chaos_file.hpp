#pragma once

#include "src/io/scaled_datasets.hpp"
#include "src/problem/problem.hpp"

namespace mcmhd {

/// The result's expansions and indices, if it has any: see docs/result-file.md.
void write_expansion(ScaledDatasets& out, const Problem& problem, const Result& result);

}  // namespace mcmhd
