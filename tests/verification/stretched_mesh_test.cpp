// Stretched meshes: invariants, rates, and thin layers against closed forms.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/runs.hpp"
#include "tests/verification/conserving_solve.hpp"

namespace mcmhd::test {
namespace {

constexpr const char* stretched_box = R"toml(
mesh = { lower = [0, 0], upper = [1, 1], cells = [13, 40], spacing = { x = "tanh(1.2*(2*s - 1))", y = "exp(s)" } }
time = { end = 0.2, cfl = 0.8 }
physics = { mu = 0.02, zeta = 0.02, gamma = 1.4 }
observables = { kinetic = "rho*(u1^2 + u2^2)", current = "curl_B3^2", probe = { at = [0.3, 0.6], value = "rho" } }
[initial]
rho = "1 + 0.2*cos(pi*x)*cos(pi*y)"
u = ["0.2*sin(pi*x)*cos(pi*y)", "0.1*cos(pi*x)*sin(pi*y)"]
B = ["0.3*sin(pi*x)*cos(pi*y)", "-0.3*cos(pi*x)*sin(pi*y)"]
[boundary]
x_lower = { type = "slip", B = "conducting" }
x_upper = { type = "slip", B = "conducting" }
y_lower = { type = "slip", B = "conducting" }
y_upper = { type = "slip", B = "conducting" })toml";

const Overrides with_conduction{"physics.gas=ideal", "physics.kappa=0.02", "initial.p=1 + 0.2*cos(pi*x)*cos(pi*y)"};

Problem stretched(const Overrides& overrides) { return parse_problem(stretched_box, "box.toml", overrides); }

class Stretched : public testing::TestWithParam<OrderAndSteps> {
 protected:
  static Outcome solved(const Overrides& overrides) {
    return solve_conserving(stretched(overrides + GetParam().overrides()), {/*drift=*/1e-13, /*div_B=*/1e-11});
  }
};

TEST_P(Stretched, ConvergesAtItsRateToTheSolutionOnEqualCells) {
  for (const Overrides& gas : {Overrides{}, with_conduction}) {
    const Outcome reference =
                      solve(stretched(gas + Overrides{"mesh.spacing={}", "mesh.cells=[96, 96]", "scheme.order=4"})),
                  coarse = solved(gas + Overrides{"mesh.cells=[16, 16]"}),
                  fine = solved(gas + Overrides{"mesh.cells=[32, 32]"});
    const auto error = [&](const Outcome& outcome) {
      double sum = 0;
      for (std::size_t k = 0; k < reference.observables.size(); ++k)
        sum += std::abs(outcome.observables[k].mean.back() / reference.observables[k].mean.back() - 1);
      return sum;
    };
    // The fourth order's walls are of the third.
    EXPECT_GT(std::log2(error(coarse) / error(fine)), smaller(GetParam().order, 3) - 0.3);
  }
}

TEST_P(Stretched, KeepsAUniformFieldAtEveryKindOfEnd) {
  for (const char* field : {"B=[0.3, 0.9]", "A='0.3*y - 0.9*x'"}) {
    const Outcome outcome = solved({fmt::format("initial={{rho=1, u=[0, 0], {}}}", field), "observables={area=1}",
                                    "boundary.x_lower={type='wall', B=[0.9]}", "boundary.x_upper=outflow",
                                    "boundary.y_upper={type='wall', B=[0.3]}"});
    EXPECT_THAT(outcome.component("B1").mean, testing::Each(testing::DoubleNear(0.3, 1e-12))) << field;
    EXPECT_THAT(outcome.component("B2").mean, testing::Each(testing::DoubleNear(0.9, 1e-12))) << field;
    EXPECT_NEAR(outcome.observables.front().mean.back(), 1, 1e-14);
  }
}

TEST_P(Stretched, CountsMassAndEnergyThroughOpenEndsInThreeDimensions) {
  const Outcome outcome = solved(
      with_conduction +
      Overrides{
          "mesh={lower=[0, 0, 0], upper=[1, 1, 1], cells=[6, 9, 7], spacing={x='exp(s)', y='sinh(s)', z='-exp(-s)'}}",
          "initial.u=['0.3 + 0.1*z', 'x*y*(1 - y)', 0.1]", "initial.B=['0.2 + 0.1*sin(y + z)', 'x/9', 'cos(x*y)/5']",
          "observables={}", "forcing={rho='x/9', f=['t*y', 'z', 'x*x']}",
          "boundary={x_upper='outflow', z_lower='outflow', z_upper={type='wall', B='conducting', u=['y', 't', 0]}}",
          "boundary.x_lower={type='inflow', rho='1 + t', u=['0.3 + y*t', 0, 0.1], p=1}",
          "boundary.x_lower.B=['0.2 + 0.1*sin(y + z)', 0, 't']",
          "boundary.y_lower={type='wall', u=['z*t', 0, 0], T='1 + x'}",
          "boundary.y_upper={type='slip', B=['x', 't']}"});
  const std::vector<double> mass = outcome.column(History::mass);
  EXPECT_GT(std::abs(mass.back() - mass.front()), 0.01);
}

TEST_P(Stretched, CapturesAShockInItsWideCells) {
  const Outcome outcome =
      solved({"mesh={lower=[-1], upper=[1], cells=[200], spacing={x='sinh(2*(2*s - 1))'}}", "time.end=0.9",
              "physics={mu=1e-4, gamma=1}", "initial={rho=1, u=['-0.5*sign(x)', 0]}", "observables={}",
              "boundary={x_lower='outflow', x_upper='outflow'}"});
  const double behind = square(0.25 + std::sqrt(1.0625));
  EXPECT_NEAR(outcome.component("rho").mean[40], behind, 0.01);
  // The first order rings behind a shock on any mesh.
  if (GetParam().order == 1) return;
  EXPECT_LE(largest_size(outcome.component("rho").mean), behind + 0.05 * (behind - 1));
}

INSTANTIATE_TEST_SUITE_P(Each, Stretched, testing::ValuesIn(all_schemes), testing::PrintToStringParamName());

TEST(StretchedMesh, KeepsTheEnergyBalanceAndTheMassOfItsTrueCells) {
  const Problem problem =
      stretched({"solver.tolerance=1e-12", "time.outputs=[0, 0.2]", "boundary.y_upper={type='wall', u=['x*t', 0]}"});
  const Outcome outcome = solve(problem);
  EXPECT_LE(largest_size(outcome.column(History::energy_defect)), 1e-11);
  const Grid& grid = problem.grid;
  for (const Index first : {Index{0}, grid.cells()}) {
    double mass = 0;
    for (Index number = 0; number < grid.cells(); ++number) {
      const Cell cell = cell_at(grid, number);
      const double height = (std::exp((cell.layer + 1) / 40.0) - std::exp(cell.layer / 40.0)) / std::expm1(1);
      mass += grid.metric(0).width(cell.x) * height * outcome.component("rho").mean[first + number];
    }
    EXPECT_NEAR(mass, 1, 1e-11);
  }
}

TEST(StretchedMesh, WeighsItsStatisticsByTheTrueCellsWithEveryMethod) {
  for (const char* method : {"monte_carlo", "sobol", "multilevel", "chaos"}) {
    const Outcome outcome =
        run(stretched({"mesh.cells=[16, 32]", "mesh.spacing.y=exp(3*s)", "time={end=1e-9, dt=1e-9}", "observables={}",
                       "random.Y={distribution='uniform', min=-1e-6, max=1e-6}", "initial={rho='1 + y + Y', u=[0, 0]}",
                       fmt::format("sampling={{samples=32, method='{}'}}", method)}));
    // The mean of (1 + y)^2 is 7/3, and there are five fields.
    EXPECT_NEAR(outcome.summary.mean_size, std::sqrt(7. / 15), 1e-3) << method;
  }
}

TEST(StretchedMesh, GivesHartmannsFlowRateAtANumberOf1000) {
  const Outcome outcome = solve(
      stretched({"mesh={lower=[-1], upper=[1], cells=[64], spacing={x='tanh(5*(2*s - 1))'}}", "time={end=0.5, dt=0.02}",
                 "scheme.order=4", "physics={mu=1, zeta=1, gamma=1, a=1e4, gravity=[0, 1]}",
                 "initial={rho=1, u=[0, 0], B=[1000, 0]}", "boundary={x_lower='wall', x_upper='wall'}",
                 "observables={rate='u2'}"}));
  EXPECT_NEAR(outcome.observables.front().mean.back() / (2 * (1 - 1e-3) / 1000), 1, 0.005);
  EXPECT_LE(outcome.summary.krylov_per_step, 100);
}

TEST(StretchedMesh, GivesShercliffsFlowRateAtANumberOf500) {
  constexpr double hartmann = 500;
  double exact = 0;
  for (int k = 0; k < 10'000; ++k) {
    const double wave = (k + 0.5) * pi, root = std::hypot(hartmann, 2 * wave);
    const double in_layers = root * std::expm1(-root - hartmann) * std::expm1(hartmann - root) / (2 * square(wave));
    exact += 8 / std::pow(wave, 4) * (1 - in_layers);
  }
  const Outcome outcome = solve(config("duct"));
  EXPECT_NEAR(outcome.observables.front().mean.back() / exact, 1, 0.005);
  EXPECT_LE(outcome.summary.krylov_per_step, 100);
}

TEST(Spacing, IsRefusedOrWarnedOf) {
  const std::vector<std::pair<Overrides, std::string>> cases{
      {{"mesh.spacing.x=sin(4*s)"}, "mesh.spacing.x does not increase from s = 0"},
      {{"mesh.spacing.x=log(s)"}, "mesh.spacing.x is -inf at s = 0"},
      {{"mesh.spacing.x=x"}, "a spacing is a function of s"},
      {{"mesh.spacing.z=s"}, "that a 2D mesh lacks"},
      {{"boundary={x_lower='wall', x_upper='wall'}"}, "a periodic axis has equal cells"},
      {{"mesh.spacing.y=max(s, 100*s - 49.5)", "scheme.order=4"}, "changes too fast for order 4 near y = "}};
  for (const auto& [overrides, message] : cases)
    EXPECT_THAT(refusal([&, &own = overrides] { stretched(own); }), testing::HasSubstr(message));
  const auto jumps = testing::Contains(testing::HasSubstr("mesh.spacing.y jumps at y = "));
  EXPECT_THAT(stretched({"mesh.spacing.y=max(s, 1.5*s - 0.25)"}).warnings, jumps);
  for (const char* smooth : {"tanh(5*(2*s - 1))", "-cos(pi*s)", "s^2"})
    EXPECT_THAT(stretched({fmt::format("mesh.spacing.y={}", smooth)}).warnings, testing::Not(jumps)) << smooth;
}

}  // namespace
}  // namespace mcmhd::test
