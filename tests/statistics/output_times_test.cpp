// Outputs that lie between two steps.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "mcmhd/mcmhd.hpp"
#include "tests/support/cut_runs.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;

class OutputTimes : public testing::TestWithParam<int> {
 protected:
  static Overrides at_order(const Overrides& more) {
    return Overrides{fmt::format("scheme.order={}", GetParam())} + more;
  }
};

TEST_P(OutputTimes, AreThoseAskedForOnEveryLevel) {
  for (const std::string method : {"monte_carlo", "multilevel"}) {
    const Result result = mcmhd::run(Case::load_with(
        fault_path("outputs_move"),
        at_order({"sampling={samples=4, method='" + method + "'}", "time.dt_over_h=1.2", "observables.clock=t"})));
    EXPECT_THAT(result.times, ElementsAre(0.5, 1, 1.5));
    for (const Observable& observable : result.observables) {
      EXPECT_THAT(observable.mean, Pointwise(DoubleNear(1e-7), result.times)) << method;
      // A level that erred by itself would cancel in the mean.
      for (std::size_t k = 0; k < observable.values.size(); ++k)
        EXPECT_NEAR(observable.values[k], result.times[k % 3], 1e-7);
    }
  }
}

TEST_P(OutputTimes, HaveTheSchemesOrderInTheFirstTheLastAndAnyStep) {
  // A uniform gas that a forcing fills: rho = 1 + sin(t), and gravity gives it the momentum t + 1 - cos(t).
  const auto errors = [](int steps) {
    const Outcome outcome = solve(config(
        "random_vortex",
        at_order({"mesh.cells=[2,2]", "forcing.rho=cos(t)", "physics.gravity=[1,0]", "solver.tolerance=1e-13",
                  fmt::format("time={{end=2, dt='2/{0}', outputs=['0.8/{0}', '1 + 0.6/{0}', '2 - 1/{0}']}}", steps),
                  "initial={rho=1, u=[0,0], B=[0,0]}"})));
    std::vector<double> all;
    for (const double t : outcome.times) {
      all.push_back(std::hypot(outcome.field("rho", 0, all.size()).front() - 1 - std::sin(t),
                               outcome.field("m1", 0, all.size()).front() - t - 1 + std::cos(t)));
    }
    return all;
  };
  const std::vector<double> coarse = errors(40), fine = errors(80);
  for (std::size_t k = 0; k < 3; ++k) EXPECT_GE(std::log2(coarse[k] / fine[k]), smaller(GetParam(), 3) - 0.15) << k;
}

TEST_P(OutputTimes, ChangeNeitherTheEndNorTheMassNorDivB) {
  const Overrides small = at_order({"mesh.cells=[8,8]", "time={end=0.5, dt=0.1}", "observables={mass='rho'}"});
  const Outcome plain = solve(config("random_vortex", small)),
                between =
                    solve(config("random_vortex", small + Overrides{"time.outputs=[0.03, 0.26, 0.27, 0.49, 0.5]"}));
  EXPECT_EQ(between.field("m2", 0, 4), plain.field("m2", 0, 0));
  const double mass = plain.observables.at(0).mean[0];
  EXPECT_THAT(between.observables.at(0).mean, testing::Each(DoubleNear(mass, 1e-13 * mass)));
  const std::vector<double> B1 = between.field("B1", 0, 1), B2 = between.field("B2", 0, 1);
  const auto difference = [&](int x, int y, int k) {
    const auto at = [](int i, int j) { return (j + 8) % 8 * 8 + (i + 8) % 8; };
    return B1[at(x + k, y)] - B1[at(x - k, y)] + B2[at(x, y + k)] - B2[at(x, y - k)];
  };
  for (int cell = 0; cell < 64; ++cell)
    EXPECT_NEAR(difference(cell % 8, cell / 8, 1), GetParam() == 4 ? difference(cell % 8, cell / 8, 2) / 8 : 0, 1e-13);
}

TEST_P(OutputTimes, DoNotOvershootWhereTheStepsPassOverAChange) {
  // The density falls from 100 to 1 between t = 2 and 3, and is constant before and after.
  const Outcome outcome =
      solve(config("random_vortex",
                   at_order({"mesh.cells=[2,2]", "time={end=6, dt=1, outputs=[1.5, 2, 3, 3.5, 4]}",
                             "forcing.rho=where(abs(t - 2.6) < 0.5, -99, 0)", "initial={rho=100, u=[0,0], B=[0,0]}"})));
  const auto rho = [&](int output) { return outcome.field("rho", 0, output).front(); };
  EXPECT_NEAR(rho(0), 100, 1e-6);
  EXPECT_GE(rho(3), smaller(rho(2), rho(4)) / 2);
  EXPECT_LE(rho(3), larger(rho(2), rho(4)) + 1);
}

TEST_P(OutputTimes, UseOnlyTheStepsBeforeAStop) {
  // u = t reaches the bound in the step that ends at 1.25.
  const Overrides stopping =
      at_order({"time={end=2, dt=0.25, outputs=[0.9, 1.1, 1.3]}", "stopping.bound=1.2", "sampling.samples=2"});
  const Outcome frozen = run(fault("outputs_move", stopping)),
                zero = run(fault("outputs_move", stopping + Overrides{"stopping.after=zero"}));
  EXPECT_THAT(frozen.observables.at(0).mean, Pointwise(DoubleNear(1e-7), {0.9, 1.1, 1.25}));
  EXPECT_THAT(zero.observables.at(0).mean, Pointwise(DoubleNear(1e-7), {0.9, 1.1, 0.0}));
  EXPECT_EQ(zero.stopped.at(1).value, 0);
  EXPECT_EQ(zero.stopped.at(2).value, 1);
}

INSTANTIATE_TEST_SUITE_P(Orders, OutputTimes, testing::Values(1, 2, 4), testing::PrintToStringParamName());

using OutputTimesInParts = ProgramTest;

TEST_F(OutputTimesInParts, HaveTheBitsOfAnUnbrokenRun) {
  const std::string run = eventful_run + "--set scheme.order=2 --set 'time.outputs=[0.1, 0.2, 0.4, 0.55]' ";
  ASSERT_EQ(shell(run + "-o whole.h5").status, 3);
  const Exit exit = shell(in_parts(run + "-o parts.h5 --wall-time 0 --set sampling.batch=$((1 + part % 4))"));
  ASSERT_EQ(exit.status, 3) << exit.err;
  EXPECT_THAT(differences("whole.h5", "parts.h5"), testing::IsEmpty());
}

}  // namespace
}  // namespace mcmhd::test
