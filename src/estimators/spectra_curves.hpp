#pragma once

#include "mcmhd/result.hpp"
#include "src/problem/problem.hpp"

namespace mcmhd {

/// From the sum of independent means, each [output][SpectraLayout]. None if one of them is empty.
void add_spectra(Result& result, const Problem& problem, const std::vector<Spectra::Curves>& levels);

}  // namespace mcmhd
