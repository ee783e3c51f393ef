#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "tests/reference/of_outcome.hpp"

namespace mcmhd::test {
namespace {

void expect_sound(const Problem& problem, const Outcome& outcome) {
  ASSERT_EQ(outcome.summary.failed, 0) << outcome.failures.front();
  const std::vector<double> least = outcome.column(History::min_rho);
  EXPECT_GT(*std::min_element(least.begin(), least.end()), 0);
  EXPECT_LE(outcome.summary.mass_drift, 1e-13);
  EXPECT_LE(outcome.summary.div_B, 1e-11);
  if (problem.grid.order > 1) return;
  EXPECT_LE(largest_size(outcome.column(History::energy_defect)),
            100 * problem.tolerance * largest_size(outcome.column(History::energy)));
}

void expect_whole_steps(const std::string& name, const Overrides& overrides, int splits_at_fourth_order = 0) {
  for (const char* order : {"scheme.order=1", "scheme.order=2", "scheme.order=4"}) {
    SCOPED_TRACE(fmt::format("{} {} {}", name, order, fmt::join(overrides, " ")));
    const Problem problem =
        config(name, Overrides{"random.Y1=0.03", "random.Y2=-0.04", order} + overrides + implicit_steps);
    const Outcome outcome = solve(problem);
    expect_sound(problem, outcome);
    EXPECT_LE(outcome.summary.split_steps, problem.grid.order == 4 ? splits_at_fourth_order : 0);
  }
}

constexpr const char* mach_10 = "initial.u=['13*sin(pi*x)*(1 - y^2)', '13*sin(pi*y)']";

TEST(HardRegimes, LargeSteps) {
  for (const char* name : {"sine", "kelvin_helmholtz", "orszag_tang"}) {
    for (const char* step : {"time.dt_over_h=2", "time.dt_over_h=8", "time.dt_over_h=20"})
      expect_whole_steps(name, {step});
  }
}

TEST(HardRegimes, ADensityContrastOfAThousand) {
  expect_whole_steps("sine", {"initial.rho=where(abs(x) < 0.5, 1, 0.001)"});
  expect_whole_steps("sine", {"initial.rho=where(abs(x) < 0.5, 1, 0.001)", "solver.tolerance=1e-3", "scheme.epsilon=2",
                              "time.end=0.1"});
  expect_whole_steps("sine", {"initial.rho=1 + 999*exp(-20*(x^2 + y^2))", "mesh.cells=[40,40]"});
  expect_whole_steps("slab_3d", {"initial.rho=where(z < 0, 1, 0.001)", "mesh.cells=[12,12,12]"});
}

TEST(HardRegimes, MachTen) {
  expect_whole_steps("sine", {"initial.rho=1", mach_10, "time.dt_over_h=0.1", "time.end=0.3"});
  expect_whole_steps("orszag_tang", {"initial.u=['-18*sin(y)', '18*sin(x)*sin(y/2)']", "mesh.cells=[50,50]",
                                     "time.dt_over_h=0.1", "time.end=0.6"});
}

TEST(HardRegimes, LowPlasmaBeta) {
  expect_whole_steps("kelvin_helmholtz",
                     {"initial.B=[22,0]", "walls.B_lower=[22]", "walls.B_upper=[22]", "time.end=0.5"});
  expect_whole_steps("orszag_tang", {"physics.a=0.001"});
  expect_whole_steps(
      "sine",
      {"initial.B=['25*y',0]", "walls.B_lower=[-25]", "walls.B_upper=[25]", "mesh.cells=[24,24]", "time.end=0.2"}, 1);
}

TEST(HardRegimes, ViscosityAndResistivityFromTinyToOne) {
  for (const char* mu : {"physics.mu=1e-5", "physics.mu=1"}) {
    for (const char* zeta : {"physics.zeta=1e-5", "physics.zeta=1"}) expect_whole_steps("sine", {mu, zeta});
  }
}

TEST(HardRegimes, AFluidAtRestStaysExactlySo) {
  for (const Problem& problem :
       {config("sine", {"mesh.cells=[9,9]", "initial={rho=3, u=[0,0], B=[0,0]}", "time.dt_over_h=20", "time.end=20",
                        "walls={B_lower=[0], B_upper=[0]}"}),
        config("slab_3d", {"mesh.cells=[5,5,5]", "initial={rho=3, u=[0,0,0], B=[0,0,1]}", "physics.gravity=[0,0,0]",
                           "walls={B_lower=[0,0], B_upper=[0,0]}"})}) {
    const Outcome outcome = solve(problem);
    expect_sound(problem, outcome);
    EXPECT_EQ(largest_size(outcome.field("m1", 0, 0)) + largest_size(outcome.field("m2", 0, 0)), 0);
  }
}

/// At this speed and step some samples must split, and those at rest need not. With less artificial diffusion the flow
/// would open a vacuum, in which a sample may fail outright.
Problem too_fast(const Overrides& overrides) {
  return config("sine", Overrides{"mesh.cells=[16,16]", "initial.rho=1",
                                  "initial.u=['where(Y1 > 0, 200, 0)*sin(pi*x + Y2)*(1 - y^2)', 0]", "time.dt=0.5",
                                  "time.end=1", "output.samples=true"} +
                            overrides);
}

TEST(SplitSteps, AreTakenByTheSampleThatNeedsThemAlone) {
  const Problem problem = too_fast({});
  const Outcome both = run_job({problem, Design::given({{0.1, 0.1}, {-0.1, 0.1}}), true});
  expect_sound(problem, both);
  EXPECT_GT(both.split_steps[0], 0);
  EXPECT_EQ(both.split_steps[1], 0);
  EXPECT_EQ(both.summary.split_samples, 1);
  EXPECT_EQ(both.stop_time[0], 1);
  EXPECT_EQ(state_of(problem, both, 0, 0), run_job({problem, Design::given({{0.1, 0.1}})}).fields);
  EXPECT_EQ(state_of(problem, both, 1, 0), run_job({problem, Design::given({{-0.1, 0.1}})}).fields);
}

TEST(SplitSteps, CoverTheWholeStep) {
  // With no walls and no field, gravity alone changes the total momentum, by mass g t.
  Problem problem = too_fast({"random.Y1=0.1", "initial.B=[0,0]", "physics.gravity=[0,3]", "solver.tolerance=1e-10"});
  problem = periodic(problem);
  // Whether one sample splits turns on round-off, so there are several.
  const Outcome outcome = run_job({problem, drawn_design(problem, 0, 4)});
  ASSERT_EQ(outcome.summary.failed, 0);
  ASSERT_GT(outcome.summary.split_samples, 0);
  for (std::size_t sample = 0; sample < 4; ++sample) {
    double momentum = 0;
    for (const double m : outcome.field("m2", sample, 0)) momentum += m / 256;
    EXPECT_NEAR(momentum, 3, 1e-5);
  }
}

}  // namespace
}  // namespace mcmhd::test
