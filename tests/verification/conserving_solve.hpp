#pragma once

#include <gtest/gtest.h>

#include "tests/support/runs.hpp"

namespace mcmhd::test {

struct ConservationBounds {
  double drift, div_B;
};

/// Solves, and expects whole steps that keep the mass, div B and, for an ideal gas, the energy.
inline Outcome solve_conserving(const Problem& problem, ConservationBounds bounds) {
  Outcome outcome = solve(problem);
  EXPECT_EQ(outcome.summary.failed + outcome.summary.split_steps, 0);
  EXPECT_LE(outcome.summary.mass_drift, bounds.drift);
  EXPECT_LE(outcome.summary.div_B, bounds.div_B);
  EXPECT_FALSE(outcome.summary.energy_drift > bounds.drift);
  return outcome;
}

}  // namespace mcmhd::test
