// Picks the terms of an expansion: see docs/chaos-fit.md.
#pragma once

#include "src/estimators/chaos/basis.hpp"

namespace mcmhd {

/// Columns in one unit, whose squared errors add up.
using Response = std::vector<Column>;

/// Terms that suit all the responses at the points `rows`. The first is the constant.
/// Each column is `weighted`, and has a mean of zero. Those of a response together have a mean square of 1.
std::vector<Term> select_terms(const BasisValues& basis, const std::vector<Index>& rows,
                               const std::vector<Response>& responses, std::size_t most_terms);

}  // namespace mcmhd
