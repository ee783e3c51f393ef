// When a run to a target may end. A small standard error is not enough: the samples must also bear it out.
#pragma once

#include <optional>
#include <string>

#include "mcmhd/result.hpp"
#include "src/problem/problem.hpp"

namespace mcmhd {

/// What the samples so far show.
struct Evidence {
  Index solved = 0, counted = 0;
  double error = 0;
  bool variation_unseen = false;  ///< All samples are alike, but the case could hold a rare event
  bool heavy_tail = false;
};

class StoppingRule {
 public:
  explicit StoppingRule(const Sampling& sampling) : sampling_(sampling), target_(sampling.target_error.value_or(0)) {}

  /// Also true if more samples would be of no use.
  bool ends_run(const Evidence& evidence) const;

  /// What is still missing when the cap has ended a run, if anything.
  std::optional<std::string> shortfall_at_cap(const Evidence& evidence) const;

 private:
  const Sampling& sampling_;
  double target_;
};

/// Marks the result, and warns, if there is a shortfall.
void note_cap(Result& result, const Sampling& sampling, const std::optional<std::string>& shortfall);

void note_early_end(Result& result);

}  // namespace mcmhd
