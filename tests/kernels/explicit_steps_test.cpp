// Explicit steps must be stable, of third order, and as exact in mass and div B as implicit ones.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <algorithm>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::HasSubstr;

class ExplicitSteps : public testing::TestWithParam<int> {
 protected:
  static Problem at_order(const std::string& name, const Overrides& overrides) {
    return config(name, overrides + OrderAndSteps{GetParam(), "explicit"}.overrides());
  }
};

INSTANTIATE_TEST_SUITE_P(Orders, ExplicitSteps, testing::Values(1, 2, 4), testing::PrintToStringParamName());

TEST_P(ExplicitSteps, AreOfThirdOrderWithAForcing) {
  // A uniform gas: rho' = cos t, and m' = rho g.
  const auto error = [](double dt) {
    const Outcome outcome = solve(
        at_order("random_vortex", {"mesh.cells=[2,2]", fmt::format("time={{end=1, dt={}}}", dt), "forcing.rho=cos(t)",
                                   "physics.gravity=[1,0]", "initial={rho=1, u=[0,0], B=[0,0]}"}));
    EXPECT_EQ(outcome.summary.sweeps_per_step, 4);
    EXPECT_LE(outcome.summary.mass_drift, 1e-14);
    return std::abs(outcome.field("m1", 0, 0).front() - (2 - std::cos(1.0)));
  };
  EXPECT_NEAR(std::log2(error(0.05) / error(0.025)), 3, 0.1);
}

TEST_P(ExplicitSteps, SolveTheEquationsThatImplicitStepsSolve) {
  // The flow is smooth, as the two kinds differ at fronts. At order 2 they also carry a field differently.
  const auto difference = [](double dt) {
    const Overrides smooth{
        "mesh.cells=[24,24]", fmt::format("time={{end=0.5, dt={}}}", dt), "solver.tolerance=1e-12",
        "physics={mu=0.2, zeta=0.2, gamma=1.4}",
        fmt::format("initial={{rho='1 + sin(x + y)/5', u=['sin(y)/2', 0], A='{}*cos(x)'}}", GetParam() == 2 ? 0 : 0.5)};
    return largest_difference(
        solve(at_order("random_vortex", smooth)).fields,
        solve(config("random_vortex", smooth + OrderAndSteps{GetParam(), "implicit"}.overrides())).fields);
  };
  EXPECT_LT(difference(0.01), difference(0.04) / 3.5);
}

TEST_P(ExplicitSteps, KeepMassAndDivBAtEveryBoundary) {
  for (const char* end : {"'wall'", "'slip'", "'outflow'", "{type='slip', B='conducting'}"}) {
    const Outcome outcome =
        solve(at_order("random_vortex", {"mesh.cells=[17,13]", "time={end=1, cfl=3}", "forcing.rho=0.1*cos(x)^2",
                                         "initial={rho=2, u=['sin(y)^2', 'sin(x)*sin(y)^2'], A='cos(x)*sin(y)^4'}",
                                         fmt::format("boundary={{y_lower={0}, y_upper={0}}}", end)}));
    EXPECT_GT(outcome.summary.sweeps_per_step, 6) << end;
    EXPECT_LE(outcome.summary.mass_drift, 1e-13) << end;
    EXPECT_LE(outcome.summary.div_B, 1e-13) << end;
  }
}

TEST_P(ExplicitSteps, LetNoRippleGrowAtTheirLongestLength) {
  struct Regime {
    double mu, lambda, zeta, flow, field;
  };
  for (const auto [mu, lambda, zeta, flow, field] : {Regime{0, 0, 0, 0, 0},
                                                     {0, 0, 0, 0, 3},
                                                     {0, 0, 0, 5, 0.1},
                                                     {0, 0, 10, 5, 0.1},
                                                     {0.01, 10, 0, 5, 0.1},
                                                     {3, 0, 0, 5, 0},
                                                     {1.2, 0, 3, 0, 1},
                                                     {30, 0, 30, 0, 1}}) {
    for (const char* type : {"", "wall", "slip"}) {
      Overrides overrides{"mesh={lower=[0,0], upper=[12,9], cells=[12,12]}",
                          "define.N=1e-6*sin(2*x + 3*y + 0.9*x^2 + 0.7*y^2)",
                          fmt::format("physics={{mu={}, lambda={}, zeta={}, gamma=1}}", mu, lambda, zeta),
                          fmt::format("initial={{rho='1 + N', u=['{} + N', 'N'], B=[{}, 0]}}", flow, field),
                          fmt::format("time={{end={0}, dt={0}}}", 100 / (1 + flow + field + mu + zeta)),
                          "sampling.samples=1"};
      if (*type != '\0') {
        const std::string wall = fmt::format("{{type='{}', B=[{}, 0]{}}}", type, field,
                                             *type == 'w' ? fmt::format(", u=[{}, 0]", flow) : "");
        overrides.push_back(fmt::format("boundary={{y_lower={0}, y_upper={0}}}", wall));
      }
      const Outcome outcome =
          solve(parse_problem("", "ripple", overrides + OrderAndSteps{GetParam(), "explicit"}.overrides()));
      EXPECT_LE(largest_difference(outcome.field("rho", 0, 0), std::vector(144, 1.0)), 3e-6)
          << fmt::format("{}", fmt::join(overrides, " "));
    }
  }
}

TEST_P(ExplicitSteps, AreTakenAgainWhereTheyLosePositivity) {
  // The forcing would empty the box in the first stage of a whole step, and then ends.
  const Outcome outcome =
      solve(at_order("random_vortex", {"mesh={lower=[0,0], upper=[100,100], cells=[2,2]}", "time={end=1, dt=1}",
                                       "forcing.rho=-3*exp(-4*t)", "initial={rho=1, u=[0,0], B=[0,0]}"}));
  EXPECT_GE(outcome.summary.retaken_steps, 1);
  EXPECT_EQ(outcome.summary.failed, 0);
  EXPECT_NEAR(outcome.field("rho", 0, 0).front(), 1 - 0.75 * (1 - std::exp(-4)), 0.01);
  EXPECT_LE(outcome.summary.mass_drift, 1e-14);
}

TEST_P(ExplicitSteps, FailWhereTheMassRunsOut) {
  const Outcome outcome = solve(at_order("random_vortex", {"mesh.cells=[2,2]", "time={end=1, dt=1}", "forcing.rho=-2",
                                                           "initial={rho=1, u=[0,0], B=[0,0]}"}));
  ASSERT_EQ(outcome.summary.failed, 1);
  EXPECT_THAT(outcome.failures.front(), HasSubstr("explicit steps do not cross it"));
}

TEST_P(ExplicitSteps, DependOnNeitherTheBatchNorAHistory) {
  const Overrides common{"mesh.cells=[12,12]", "time={end=0.6, cfl=2.5}", "sampling.samples=5", "output.samples=true"};
  const Outcome watched = run(at_order("sine", common + Overrides{"output.history=true", "sampling.batch=2"}));
  EXPECT_EQ(watched.fields, run(at_order("sine", common)).fields);
  EXPECT_TRUE(std::isnan(watched.column(History::energy_defect).back()));
}

TEST_P(ExplicitSteps, GiveAHistoryAtTheCasesOwnSteps) {
  const auto energies = [](double dt) {
    return solve(at_order("orszag_tang", {"mesh.cells=[16,16]", fmt::format("time={{end=2, dt={}}}", dt)}))
        .column(History::energy);
  };
  const std::vector<double> coarse = energies(0.5), fine = energies(0.01);
  ASSERT_EQ(coarse.size(), 5);
  for (std::size_t step = 0; step < coarse.size(); ++step)
    EXPECT_NEAR(coarse[step], fine[50 * step], 0.03 * (fine.front() - fine.back())) << step;
}

TEST_P(ExplicitSteps, StopAtTheEndOfTheCasesStep) {
  const Outcome outcome = solve(
      at_order("random_vortex", {"mesh={lower=[0,0], upper=[0.1,0.1], cells=[2,2]}", "time={end=2, dt=0.5}",
                                 "physics.gravity=[3,0]", "initial={rho=1, u=[0,0], B=[0,0]}", "stopping.bound=2"}));
  EXPECT_GT(outcome.summary.sweeps_per_step, 20);
  EXPECT_EQ(outcome.stop_time.front(), 1);
  EXPECT_NEAR(outcome.field("m1", 0, 0).front(), 3, 1e-12);
}

TEST(ChoiceOfSteps, IsThePapersAtFirstOrderAndElseTheCheaper) {
  const auto share = [](const Overrides& overrides) {
    return solve(config("sine", Overrides{"mesh.cells=[16,16]"} + overrides)).summary.explicit_share;
  };
  EXPECT_EQ(share({}), 0);
  EXPECT_EQ(share({"time.integrator=auto"}), 1);
  for (const char* order : {"scheme.order=2", "scheme.order=4"}) {
    EXPECT_EQ(share({order}), 1);
    EXPECT_EQ(share({order, "physics.zeta=100"}), 0);
    EXPECT_EQ(share({order, "physics.a=1e4", "initial.rho=1"}), 0);
  }
  EXPECT_THAT(refusal([] { config("sine", {"time.integrator=euler"}); }), HasSubstr("time.integrator"));
}

TEST(ChoiceOfSteps, ChangesWithinARunAndKeepsItsMassAndOrder) {
  // The gas fills up or drains, so its viscosity grows less or more stiff. The density is exact in either kind of step.
  for (const auto& [start, rate] : {std::pair{0.02, 1.0}, {1.0, -0.98}}) {
    const Outcome outcome = solve(config(
        "random_vortex", {"mesh={lower=[0,0], upper=[1,1], cells=[4,4]}", "time={end=1, dt=0.05}", "physics.mu=2",
                          fmt::format("forcing.rho={}", rate), "physics.gravity=[0.01,0]", "solver.tolerance=1e-12",
                          fmt::format("initial={{rho={}, u=[0,0], B=[0,0]}}", start)}));
    EXPECT_GT(outcome.summary.explicit_share, 0);
    EXPECT_LT(outcome.summary.explicit_share, 1);
    EXPECT_NEAR(outcome.field("rho", 0, 0).front(), start + rate, 1e-12);
    EXPECT_NEAR(outcome.field("m1", 0, 0).front(), 0.01 * (start + rate / 2), 1e-12);
    EXPECT_LE(outcome.summary.mass_drift, 1e-13);
    EXPECT_NEAR(outcome.column(History::mass)[10], start + rate / 2, 1e-12);
  }
}

}  // namespace
}  // namespace mcmhd::test
