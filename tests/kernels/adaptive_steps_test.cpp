// With time.adaptive each sample has steps of its own.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/cut_runs.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

class AdaptiveSteps : public testing::TestWithParam<OrderAndSteps> {
 protected:
  static Overrides adaptive() { return GetParam().overrides() + Overrides{"time.adaptive=true"}; }
};

INSTANTIATE_TEST_SUITE_P(Each, AdaptiveSteps,
                         testing::Values(OrderAndSteps{1, "implicit"}, OrderAndSteps{2, "implicit"},
                                         OrderAndSteps{4, "implicit"}, OrderAndSteps{2, "explicit"}),
                         testing::PrintToStringParamName());

TEST_P(AdaptiveSteps, HoldEverySampleToTheCourantNumber) {
  const Overrides small{"mesh.cells=[16,16]", "time.end=0.5"};
  EXPECT_GT(run(fault("cfl_of_the_median", small + GetParam().overrides())).summary.largest_courant_number, 3);
  const Outcome outcome = run(fault("cfl_of_the_median", small + adaptive()));
  EXPECT_LE(outcome.summary.largest_courant_number, 0.8);
  EXPECT_GT(outcome.summary.largest_courant_number, 0.79);
  EXPECT_LE(outcome.summary.mass_drift, 1e-13);
  EXPECT_THAT(outcome.warnings, testing::Not(testing::Contains(testing::HasSubstr("Courant"))));
}

TEST_P(AdaptiveSteps, EndOnTheOutputsAndKeepTheirOrder) {
  // A uniform gas falls ever faster, so its steps shrink: rho' = cos t, and m' = 3 rho.
  const auto error = [](double cfl) {
    const Outcome outcome =
        solve(config("random_vortex",
                     Overrides{"mesh={lower=[0,0], upper=[2,2], cells=[2,2]}", "forcing.rho=cos(t)",
                               "physics.gravity=[3,0]", fmt::format("time={{end=1, cfl={}, outputs=[0.377, 1]}}", cfl),
                               "solver.tolerance=1e-13", "initial={rho=1, u=[0,0], B=[0,0]}"} +
                         adaptive()));
    EXPECT_LE(outcome.summary.mass_drift, 1e-13);
    const auto at = [&](int output, double t) {
      return std::abs(outcome.field("m1", 0, output).front() - 3 * (t + 1 - std::cos(t)));
    };
    return at(0, 0.377) + at(1, 1);
  };
  const int order = std::string(GetParam().integrator) == "explicit" ? 3 : smaller(GetParam().order, 3);
  EXPECT_NEAR(std::log2(error(0.04) / error(0.01)) / 2, order, 0.2);
}

TEST_P(AdaptiveSteps, LeaveASampleSmoothInItsInputs) {
  // Over these speeds the number of steps changes several times.
  std::vector<double> energies;
  for (int k = 0; k < 24; ++k) {
    const Overrides own{"mesh.cells=[16,16]", "time.end=0.5", "physics.mu=0.1",
                        fmt::format("random.U={}", 0.5 + 0.02 * k)};
    energies.push_back(solve(fault("cfl_of_the_median", own + adaptive())).observables.front().mean.back());
  }
  for (std::size_t k = 1; k + 1 < energies.size(); ++k)
    EXPECT_LT(std::abs(energies[k + 1] - 2 * energies[k] + energies[k - 1]),
              0.1 * std::abs(energies[k + 1] - energies[k]))
        << k;
}

TEST_P(AdaptiveSteps, StopAtTheirOwnTimes) {
  const Outcome outcome =
      solve(config("random_vortex", Overrides{"mesh={lower=[0,0], upper=[0.2,0.2], cells=[2,2]}",
                                              "time={end=2, cfl=0.5, outputs=[0.5, 0.7]}", "physics.gravity=[3,0]",
                                              "initial={rho=1, u=[0,0], B=[0,0]}", "stopping={bound=2, after='zero'}"} +
                                        adaptive()));
  EXPECT_NEAR(outcome.stop_time.front(), 2. / 3 + 0.01, 0.01);
  EXPECT_NEAR(outcome.field("m1", 0, 0).front(), 1.5, 1e-7);
  EXPECT_EQ(outcome.field("m1", 0, 1).front(), 0);
}

TEST(AdaptiveStep, NeedsACourantNumber) {
  EXPECT_THAT(refusal([] { config("sine", {"time.adaptive=true"}); }),
              testing::HasSubstr("time.adaptive needs time.cfl"));
}

TEST(AdaptiveStep, KeepsThePapersEnergyBalance) {
  const Outcome outcome = solve(config("orszag_tang", {"mesh.cells=[16,16]", "time={end=2, cfl=0.7, adaptive=true}"}));
  const std::vector<double> energy = outcome.column(History::energy);
  EXPECT_TRUE(std::is_sorted(energy.rbegin(), energy.rend()));
  EXPECT_LE(largest_size(outcome.column(History::energy_defect)), 1e-7 * energy.front());
}

using OwnStepsInParts = ProgramTest;

TEST_F(OwnStepsInParts, HaveTheBitsOfAnUnbrokenRun) {
  // The viscous samples take implicit steps, and some take both kinds.
  const std::string run =
      eventful_run + "--set scheme.order=2 --set output.history=true --set 'physics.mu=0.01 + 90*max(Y2, 0)' ";
  const std::string adaptive = "--set 'time={end=0.6, cfl=2, adaptive=true, outputs=[0, 0.25, 0.6]}' ";
  for (const std::string& steps : {std::string(), adaptive, adaptive + "--set 'forcing.rho=sin(t)' "}) {
    ASSERT_EQ(shell(fmt::format("rm -f *.h5; {}{}-o whole.h5", run, steps)).status, 3);
    const Exit exit = shell(
        in_parts(fmt::format("{}{}-o parts.h5 --wall-time 0 --set sampling.batch=$((1 + part % 4))", run, steps)));
    ASSERT_EQ(exit.status, 3) << exit.err;
    EXPECT_THAT(differences("whole.h5", "parts.h5"), testing::IsEmpty()) << steps;
  }
}

}  // namespace
}  // namespace mcmhd::test
