// Whether samples that are all alike prove that a quantity is constant. They do if it depends analytically on the
// random variables; behind a threshold it may still vary.
#pragma once

#include "src/problem/problem.hpp"

namespace mcmhd {

/// At the last output.
bool fields_may_hide_events(const Problem& problem);

bool observable_may_hide_events(const Problem& problem, const ObservableFormula& observable, bool fields_may);

/// The same for jumps alone: whether the response could have one that no sample has met.
bool fields_may_jump(const Problem& problem);
bool observable_may_jump(const Problem& problem, const ObservableFormula& observable, bool fields_may);

}  // namespace mcmhd
