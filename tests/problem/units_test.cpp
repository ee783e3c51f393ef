// Cases in other units than the paper's.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct UnitSystem {
  double length, density, speed;
};

/// A flow with every term, that steepens into shocks, in the given units.
Problem in_units(const UnitSystem& units, OrderAndSteps order) {
  return parse_problem(
      R"toml(
    mesh = { lower = ["-L", "-L"], upper = ["L", "L"], cells = [20, 20] }
    time = { end = "0.6*L/V", cfl = 1.5 }
    scheme = { length = "L", speed = "V" }
    walls = { B_lower = ["-F"], B_upper = ["F"] }
    sampling.samples = 1
    [physics]
    mu = "0.01*R*V*L"
    lambda = "0.02*R*V*L"
    zeta = "0.01*V*L"
    gamma = 1.4
    a = "V^2/R^0.4"
    b = "0.1*V^2"
    gravity = [0, "-V^2/L"]
    [initial]
    rho = "R*(2 + cos(pi*(x + y)/L) + (abs(x) < L/2))"
    u = ["V*sin(pi*y/L)", 0]
    B = ["F*y/L", 0]
  )toml",
      "twin",
      Overrides{
          fmt::format("define={{L={:e}, R={:e}, V={:e}, F='V*sqrt(R)'}}", units.length, units.density, units.speed)} +
          order.overrides());
}

TEST(Units, ACaseMatchesItsDimensionlessTwin) {
  // The corona in SI, a galaxy cluster and a laser target in cgs, and two that no float can hold
  const std::vector<UnitSystem> systems{
      {1e7, 1e-12, 1e6}, {3e24, 1e-27, 1e8}, {1e-4, 300, 3e7}, {1e45, 1e60, 1e-42}, {1e-50, 1e-60, 1e45}};
  for (const OrderAndSteps order : {OrderAndSteps{1, "implicit"}, {2, "implicit"}, {4, "implicit"}, {4, "explicit"}}) {
    const Outcome twin = run(in_units({1, 1, 1}, order));
    for (const UnitSystem& units : systems) {
      SCOPED_TRACE(fmt::format("order {}, {} steps, length {}", order.order, order.integrator, units.length));
      const Outcome outcome = run(in_units(units, order));
      ASSERT_THAT(outcome.warnings, IsEmpty());
      EXPECT_LT(outcome.summary.sweeps_per_step, 1.3 * twin.summary.sweeps_per_step);
      for (const auto& [name, unit] : {std::pair{"rho", units.density},
                                       {"m1", units.density * units.speed},
                                       {"B2", std::sqrt(units.density) * units.speed}}) {
        std::vector<double> values = outcome.component(name).mean;
        for (double& value : values) value /= unit;
        EXPECT_LT(largest_difference(values, twin.component(name).mean), 2e-6) << name;
      }
    }
  }
}

TEST(Units, CflSetsTheStepFromTheMedianSample) {
  // |u| is 5, and the fast speed is sqrt(b + B^2 / rho) = 3.
  const Overrides uniform{"initial={rho=2, u=['3 + Y1', 4], B=[0, 'sqrt(10)']}", "physics.a=0", "physics.b=4",
                          "time.end=1"};
  const Problem problem = config("sine", uniform + Overrides{"time.cfl=2"});
  EXPECT_EQ(problem.time.steps, 160);
  EXPECT_DOUBLE_EQ(problem.courant_number(), 2);
  EXPECT_EQ(problem.coarsened(4).time.steps, 40);
  EXPECT_EQ(config("sine", uniform + Overrides{"time.cfl=3"}).time.steps, 107);
  EXPECT_THAT(refusal([] { config("sine", {"time={end=1, dt=0.1, cfl=1}"}); }),
              HasSubstr("time.cfl and time.dt both set"));
  EXPECT_THAT(refusal([] {
                config("sine", {"time.cfl=1", "initial.rho=-1"});
              }),
              HasSubstr("time.cfl needs the speeds"));
}

TEST(Units, ALargeBoxEarnsAWarningWhoseAdviceMendsIt) {
  EXPECT_THAT(fault("box_units").warnings, ElementsAre(AllOf(HasSubstr("box_units.toml:19"),
                                                             HasSubstr("scheme.length = 100 and scheme.speed = 1"))));
  const Outcome mended = solve(fault("box_units", {"scheme.length=100", "scheme.speed=1"}));
  EXPECT_THAT(mended.warnings, IsEmpty());
  const double rate = (1e-3 + std::pow(1.0 / 32, 1.6)) * square(64 * std::sin(pi / 32));
  EXPECT_NEAR(mended.observables.at(0).mean.back(),
              square(std::sin(pi / 32) / (pi / 32)) * std::pow(1 + rate / 64, -64), 1e-6);
}

TEST(Units, TheDefaultStepInSiEarnsAWarningWhoseAdviceMendsIt) {
  for (const Overrides& step : {Overrides{}, {"time.dt_over_h=0.5"}})
    EXPECT_THAT(fault("default_step_in_si", step).warnings,
                ElementsAre(AllOf(HasSubstr("Courant number is 130"), HasSubstr("time.cfl = 1"))));
  const Outcome mended = solve(fault("default_step_in_si", {"time.cfl=1"}));
  EXPECT_THAT(mended.warnings, IsEmpty());
  EXPECT_NEAR(mended.observables.at(0).mean.back(), 0.996, 0.003);
}

TEST(Units, LongStepsThatFollowASlowFlowEarnNoWarning) {
  EXPECT_THAT(config("kelvin_helmholtz", {"physics.a=1e4", "time.dt_over_h=2"}).warnings, IsEmpty());
}

}  // namespace
}  // namespace mcmhd::test
