#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/reference/of_outcome.hpp"

namespace mcmhd::test {
namespace {

/// Walls and fully periodic, in 2D and 3D.
std::vector<Problem> four_cases(const Overrides& overrides) {
  std::vector<Problem> cases{
      config("sine", overrides + Overrides{"mesh.cells=[15,15]", "random.Y1=0.1", "physics.gravity=[0.2,-0.4]"}),
      config("slab_3d", overrides + Overrides{"mesh.cells=[7,7,7]"}),
      config("orszag_tang", overrides + Overrides{"mesh.cells=[14,14]", "physics.a=0", "physics.b=1.5"}),
      config("slab_3d",
             overrides + Overrides{"mesh.cells=[6,6,6]", "initial.B=['sin(pi*z)','cos(pi*x)','sin(pi*(x+y))']"})};
  for (const int k : {2, 3}) cases[k] = periodic(cases[k]);
  return cases;
}

TEST(Invariants, MassAndDivBHoldForAThousandLooseSteps) {
  for (const Problem& problem :
       four_cases({"time.dt=0.02", "time.end=20", "solver.tolerance=1e-4", "time.outputs=[0,20]"})) {
    const Outcome outcome = solve(problem);
    ASSERT_EQ(outcome.column(History::mass).size(), 1001);
    const ReferenceScheme first = reference_on(problem, outcome, 0, 0), last = reference_on(problem, outcome, 0, 1);
    EXPECT_NEAR(last.mass() / first.mass(), 1, 1e-13);
    EXPECT_LE(last.largest_div_B(), 1e-11);
    EXPECT_LE(outcome.summary.mass_drift, 1e-13);
    EXPECT_LE(largest_size(outcome.column(History::div_B_max)), 1e-11);
    EXPECT_NEAR(outcome.column(History::mass).back() / last.mass(), 1, 1e-14);
  }
}

TEST(Invariants, NothingDriftsThroughAWallInTenThousandSteps) {
  const Outcome outcome =
      solve(config("sine", {"mesh.cells=[8,8]", "time.dt=0.01", "time.end=100", "physics.gravity=[0.3,-1]",
                            "initial.B=['y', 0.3]", "solver.tolerance=1e-5"}));
  EXPECT_LE(outcome.summary.mass_drift, 1e-13);
  EXPECT_LE(outcome.summary.div_B, 1e-11);
  const std::vector<double> normal_B = outcome.field("B2", 0, 0);
  double wall_flux = 0;
  for (int x = 0; x < 8; ++x) wall_flux += normal_B[x] / 8;
  EXPECT_NEAR(wall_flux, 0.3, 1e-13);
}

TEST(Invariants, TheEnergyBalanceClosesToTheTolerance) {
  for (const double tolerance : {1e-6, 1e-9, 1e-13}) {
    for (const Problem& problem : four_cases({"time.end=1", fmt::format("solver.tolerance={}", tolerance)})) {
      const Outcome outcome = solve(problem);
      const std::vector<double> energy = outcome.column(History::energy),
                                dissipation = outcome.column(History::numerical_dissipation);
      EXPECT_NEAR(energy.back() / reference_on(problem, outcome, 0, 0).energy(), 1, 1e-13);
      EXPECT_LE(largest_size(outcome.column(History::energy_defect)), tolerance * energy.front());
      // The balance would be no test if the dissipation were lost in the tolerance.
      for (std::size_t step = 1; step < dissipation.size(); ++step)
        EXPECT_GT(problem.time.dt * dissipation[step], 1e-5 * energy.front());
    }
  }
}

TEST(Invariants, TheHistoryShowsADivergenceThatIsThere) {
  const Problem problem = config("sine", {"mesh.cells=[10,10]", "initial.B=['y + 1e-7*sin(pi*x)', 0]"});
  const Outcome outcome = solve(problem);
  EXPECT_NEAR(outcome.summary.div_B / reference_on(problem, outcome, 0, 0).largest_div_B(), 1, 1e-6);
  EXPECT_GT(outcome.column(History::div_B_l1).back(), 1e-7);
}

}  // namespace
}  // namespace mcmhd::test
