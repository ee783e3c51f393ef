// Reads the table [observables].
#pragma once

#include "src/problem/entry.hpp"

namespace mcmhd {

/// The names that the formulas of observables may use.
struct ObservableVocabularies {
  const Vocabulary& in_box;     ///< With the coordinates, the time and the solution
  const Vocabulary& constants;  ///< What is the same all over the box and at all times
};

/// Sets the observables and the order of their derivation. The problem has its mesh, its random variables and its end
/// time already. Adds the names that the formulas use to `used`.
void read_observables(const Entry& root, const ObservableVocabularies& vocabularies, std::set<std::string>& used,
                      Problem& problem);

}  // namespace mcmhd
