// Reads the tables of a case that hold expressions.
#pragma once

#include "src/case/entry.hpp"

namespace mcmhd {

void check_definition_names(const Entry& root);

/// The problem has its mesh and its random variables already.
void read_formulas(const Entry& root, Problem& problem);

}  // namespace mcmhd
