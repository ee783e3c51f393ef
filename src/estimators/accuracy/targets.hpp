// The numbers that `[accuracy]` asks for, each with its error so far and the one that it may have.
#pragma once

#include "src/estimators/accuracy/error_budget.hpp"

namespace mcmhd {

struct Target {
  Wanted wanted;
  std::string name;  ///< "kinetic", "kinetic at t = 0.5" or "the fields"
  ErrorBudget budget;
  double allowed = 0;
  double scale = 0;  ///< The size of the terms that it sums
  std::optional<double> relative;
  bool is_event = false, may_hide_events = false;

  bool is_met() const;
  /// Its error over the allowed one.
  double excess() const;
  /// It cannot be told from zero, so no relative error can be reached.
  bool is_zero() const;
  /// An error as the target gives it: "0.5%" or "2.0e-03".
  std::string in_words(double error) const;
};

/// Before the run `is_sampling`, a mean is too rough to measure an error against, and the samples' size stands for it.
std::vector<Target> targets_of(const Problem& problem, const Assessment& assessment, bool is_sampling);

/// What a target would need, if the errors go on falling as they do.
struct Needs {
  double refinement = 1;              ///< The cells along an axis, over the finest mesh's
  std::vector<double> samples_times;  ///< For each term of the budget: its samples, over those that it has
};
Needs needs_of(const Target& target, const MeshLadder& ladder, const SamplingPlan& plan);

/// What it has reached and what it would need. `why_not_finer` is empty if there could be a finer mesh.
std::string describe_shortfall(const Target& target, const MeshLadder& ladder, const SamplingPlan& plan,
                               const std::string& why_not_finer);

}  // namespace mcmhd
