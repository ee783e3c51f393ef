// Extremes, values at points and the pressure.
#include <gmock/gmock.h>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

std::vector<double> observed(const Outcome& outcome, const std::string& name) {
  for (const Observable& observable : outcome.observables) {
    if (observable.name == name) return observable.values;
  }
  return {};
}

TEST(Observables, ExtremesAndThePressureEqualThoseOfTheKeptFields) {
  const Outcome outcome =
      run(config("sine", {"mesh.cells=[70,9]", "sampling.samples=3", "output.samples=true", "physics.a=2 + Y1",
                          "physics.b=0.5", "physics.gamma=1.5 + Y2",
                          "observables={top={max='-rho'}, bottom={min='p'}, undefined={max='log(m1)'}}"}));
  for (std::size_t k = 0; k < 3; ++k) {
    const std::vector<double> rho = outcome.field("rho", k, 0);
    const double least = *std::min_element(rho.begin(), rho.end());
    EXPECT_EQ(observed(outcome, "top").at(k), -least);
    EXPECT_NEAR(observed(outcome, "bottom").at(k),
                (2 + outcome.draws[2 * k]) * std::pow(least, 1.5 + outcome.draws[2 * k + 1]) + least / 2, 1e-13);
    EXPECT_TRUE(std::isnan(observed(outcome, "undefined").at(k)));
  }
}

TEST(Observables, AValueAtAPointIsExactForALinearFieldUpToTheWalls) {
  const Outcome outcome =
      solve(config("cavity", {"mesh.cells=[7,5]", "time={end=0.1, outputs=[0]}", "initial.rho=1 + x + 2*y + x*y",
                              "observables={inside={at=[0.37,0.52], value='rho'}, corner={at=[1,0], value='rho'}, "
                              "local={at=[0.9,0.9], value='rho + 0*log(x - 0.5)'}}"}));
  EXPECT_NEAR(observed(outcome, "inside").at(0), 1 + 0.37 + 2 * 0.52 + 0.37 * 0.52, 1e-13);
  EXPECT_NEAR(observed(outcome, "corner").at(0), 2, 1e-13);
  EXPECT_NEAR(observed(outcome, "local").at(0), 4.51, 1e-13);
}

TEST(Observables, APointOnAPeriodicEndLiesBetweenTheFirstAndTheLastCell) {
  const Outcome outcome =
      solve(config("shock_tube", {"mesh.cells=[10]", "boundary={}", "initial.rho=2 + x",
                                  "observables={a={at=[-1], value='rho'}, b={at=[0.95], value='rho'}}"}));
  const std::vector<double> rho = outcome.field("rho", 0, 0);
  EXPECT_NEAR(observed(outcome, "a").at(0), (rho.front() + rho.back()) / 2, 1e-13);
  EXPECT_NEAR(observed(outcome, "b").at(0), (rho.front() + 3 * rho.back()) / 4, 1e-13);
}

TEST(Observables, ACasesOwnPHidesThePressure) {
  const auto integral = [](const Overrides& more) {
    return observed(solve(config("sine", Overrides{"mesh.cells=[4,4]", "observables.q=p"} + more)), "q").at(0);
  };
  EXPECT_NEAR(integral({"define.p=3"}), 12, 1e-13);
  EXPECT_NEAR(integral({"random.p=5"}), 20, 1e-13);
  EXPECT_NEAR(integral({"observables.q=sum(p, 1, 3, p)"}), 24, 1e-13);
}

}  // namespace
}  // namespace mcmhd::test
