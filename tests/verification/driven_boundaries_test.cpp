// Inflows, and walls whose values vary, against closed forms.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "src/problem/points.hpp"
#include "tests/support/runs.hpp"
#include "tests/verification/conserving_solve.hpp"

namespace mcmhd::test {
namespace {

constexpr const char* driven_line = R"(
mesh = { lower = [0], upper = [1], cells = [32] }
time = { end = 1, cfl = 0.5 }
solver = { tolerance = 1e-11 }
physics = { mu = 0, zeta = 0, gamma = 1, a = 2 }
initial = { rho = 1, u = [0, 0], B = [0, 0] }
boundary = { x_lower = "wall", x_upper = "outflow" })";

const Overrides stokes_plate{"physics.mu=0.1", "define.v=exp(-5*x)*cos(5*t - 5*x)",
                             "initial.u=[0, 'exp(-5*x)*cos(5*x)']",
                             "boundary={x_lower={type='wall', u=[0, 'v']}, x_upper={type='wall', u=[0, 'v']}}"};

Problem driven(const Overrides& overrides) { return parse_problem(driven_line, "driven.toml", overrides); }

class Driven : public testing::TestWithParam<OrderAndSteps> {
 protected:
  using Exact = std::function<double(double x, double y)>;

  static Outcome solved(const Overrides& overrides) {
    return solve_conserving(driven(overrides + GetParam().overrides()), {/*drift=*/1e-12, /*div_B=*/1e-10});
  }

  /// The mean error falls at that rate from 16 to 64 cells, to below that size.
  static void expect_to_converge(const Overrides& overrides, const char* name, const Exact& exact, double amplitude,
                                 const std::array<double, 3>& rates, const std::array<double, 3>& sizes) {
    const int dim = driven(overrides).grid.dim, column = GetParam().order / 2;
    const auto error = [&](int cells) {
      const std::vector<double> found =
          solved(overrides +
                 Overrides{fmt::format("mesh.cells=[{}{}]", cells, dim == 1 ? "" : fmt::format(", {}", cells))})
              .component(name)
              .mean;
      double sum = 0;
      for (int k = 0; k < static_cast<int>(found.size()); ++k) {
        const int row = k / cells;
        sum += std::abs(found[k] - exact((k % cells + 0.5) / cells, (row + 0.5) / cells));
      }
      return sum / static_cast<double>(found.size()) / amplitude;
    };
    const double coarse = error(16), fine = error(64);
    EXPECT_GT(std::log2(coarse / fine) / 2, rates.at(column)) << name;
    EXPECT_LT(fine, sizes.at(column)) << name;
  }
};

TEST_P(Driven, APlateThatOscillatesMakesStokessLayer) {
  const auto exact = [](double x, double) { return std::exp(-5 * x) * std::cos(5 - 5 * x); };
  expect_to_converge(stokes_plate, "u2", exact, 1, {0.9, 1.9, 3.5}, {2e-3, 3e-4, 1e-6});
}

TEST_P(Driven, DerivativesAtAWallHaveTheValuesOfTheirOwnTime) {
  const Outcome outcome =
      solved(stokes_plate + Overrides{"mesh.cells=[128]", "time.outputs=[0.3, 1]", "output.series=[0.6]",
                                      "observables.shear={at=[0], value='grad_u21'}"});
  const auto exact = [](double t) { return 5 * (std::sin(5 * t) - std::cos(5 * t)); };
  const std::vector<double>& gradient = outcome.component("grad_u21").mean;
  EXPECT_NEAR(gradient.front(), exact(0.3), 0.15);
  EXPECT_NEAR(gradient[gradient.size() / 2], exact(1), 0.15);
  EXPECT_NEAR(outcome.series.front().mean.front(), exact(0.6), 0.15);
}

TEST_P(Driven, AWallLaunchesAnAlfvenWave) {
  const Overrides wave{"time.end=3.3", "define.v=1e-5*sin(4*(t - x))",
                       "initial={rho=1, u=[0, '-1e-5*sin(4*x)'], B=[1, '1e-5*sin(4*x)']}"};
  const auto exact = [](double x, double) { return 1e-5 * std::sin(4 * (3.3 - x)); };
  for (const char* wall : {"{type='wall', u=[0, 'v'], B='conducting'}", "{type='slip', B=['-v']}"}) {
    expect_to_converge(wave + Overrides{fmt::format("boundary.x_lower={}", wall)}, "u2", exact, 1e-5, {0.9, 1.6, 3},
                       {3e-2, 4e-3, 1e-4});
  }
}

TEST_P(Driven, AFieldThatVariesAlongAWallDiffusesIn) {
  const Overrides field{"mesh={lower=[0, 0], upper=[1, 1], cells=[8, 8]}",
                        "time.end=0.2",
                        "physics.zeta=0.02",
                        "define.b=-2e-6*exp(-0.02*(4*pi^2 + 4)*t)*sin(2*pi*x)*sin(2*y + 1)",
                        "initial={rho=1, u=[0, 0], A='1e-6*sin(2*pi*x)*cos(2*y + 1)'}",
                        "boundary={y_lower={type='wall', B=['b']}, y_upper={type='wall', B=['b']}}"};
  const auto exact = [](double x, double y) {
    return -2e-6 * std::exp(-0.004 * (4 * pi * pi + 4)) * std::sin(2 * pi * x) * std::sin(2 * y + 1);
  };
  expect_to_converge(field, "B1", exact, 2e-6, {0.8, 1.7, 3}, {5e-3, 5e-4, 1e-5});
}

TEST_P(Driven, FastAndSlowStreamsCarryASignalIn) {
  for (const double speed : {3.0, 0.3}) {
    const Overrides stream{
        fmt::format("time.end={}", 2 / speed),
        fmt::format("define={{U={}, b='0.5 + 0.2*cos(4*U*t)', b0='0.5 + 0.2*cos(4*x)'}}", speed),
        "physics={gas='ideal', mu=0, zeta=0, gamma=1.4}",
        "initial={rho='1 + 0.3*sin(4*x)', u=['U', 0], B=[0, 'b0'], p='1 - b0^2/2'}",
        "boundary.x_lower={type='inflow', rho='1 - 0.3*sin(4*U*t)', u=['U', 0], B=[0, 'b'], p='1 - b^2/2'}"};
    expect_to_converge(stream, "rho", [](double x, double) { return 1 + 0.3 * std::sin(4 * (x - 2)); }, 0.3,
                       {0.8, 1.8, 2.5}, {0.1, 1e-3, 3e-5});
  }
}

TEST_P(Driven, AFastStreamCarriesAnObliqueWaveIn) {
  const Overrides wave{"mesh={lower=[0, 0], upper=[1, 1], cells=[8, 8]}", "time.end=0.5",
                       "define={w='1e-5*sin(2*pi*(x + y - 6*t))', w0='1e-5*sin(2*pi*(x + y))'}",
                       "initial={rho=1, u=['4 - w0', 'w0'], B=['1 + w0', '1 - w0']}",
                       "boundary.x_lower={type='inflow', rho=1, u=['4 - w', 'w'], B=['1 + w', '1 - w']}"};
  expect_to_converge(wave, "B1", [](double x, double y) { return 1 + 1e-5 * std::sin(2 * pi * (x + y)); }, 1e-5,
                     {0.7, 1.5, 2.7}, {0.15, 5e-3, 3e-4});
}

INSTANTIATE_TEST_SUITE_P(Each, Driven, testing::ValuesIn(all_schemes), testing::PrintToStringParamName());

TEST(Inflow, DevelopsIntoHartmannsProfileAndKeepsItsFlowRate) {
  for (const int order : {1, 2, 4}) {
    const Outcome outcome =
        solve(driven({"mesh={lower=[0, -1], upper=[8, 1], cells=[32, 32]}", "time={end=40, dt=0.5}", "solver={}",
                      fmt::format("scheme={{order={}, speed=0.01}}", order), "physics={mu=0.1, zeta=1, gamma=1, a=400}",
                      "initial={rho=1, u=[1, 0], B=[0, 'sqrt(2.5)']}",
                      "boundary={x_upper='outflow', y_lower='wall', y_upper='wall'}",
                      "boundary.x_lower={type='inflow', rho=1, u=[1, 0], B=[0, 'sqrt(2.5)']}"}));
    constexpr double hartmann = 5;
    for (int row = 0; row < 32; ++row) {
      const double y = (row + 0.5) / 16 - 1,
                   exact = (1 - std::cosh(hartmann * y) / std::cosh(hartmann)) / (1 - std::tanh(hartmann) / hartmann);
      EXPECT_NEAR(outcome.component("m1").mean[32 * row + 16], exact, 0.02) << order << ", " << y;
    }
  }
}

TEST(Inflow, GivesEachSampleItsOwnValuesInAnyBatch) {
  const Overrides pulsed{"random.Y={distribution='uniform', min=0, max=1}",
                         "sampling.samples=5",
                         "scheme.order=2",
                         "boundary={x_lower={type='inflow', rho='1 + Y', u=['t', 0]}, x_upper='wall'}",
                         "observables.mass=rho",
                         "output.samples=true"};
  const Outcome together = run(driven(pulsed)), alone = run(driven(pulsed + Overrides{"sampling.batch=1"}));
  EXPECT_EQ(together.component("grad_u11").mean, alone.component("grad_u11").mean);
  const Problem problem = driven(pulsed);
  double mean = 0;
  for (Index sample = 0; sample < 5; ++sample) mean += drawn_design(problem, 0, 5).values(sample).front() / 5;
  EXPECT_NEAR(together.observables.front().mean.back(), 1 + (1 + mean) / 2, 1e-12);
}

TEST(BoundaryValues, AreRefusedWithTheirPlaceIfTheyBreakMassOrDivB) {
  const Overrides channel{"mesh={lower=[0, 0], upper=[1, 1], cells=[8, 8]}", "initial.B=[1, 0]", "sampling.samples=1"};
  const std::vector<std::pair<std::string, std::string>> cases{
      {"{type='wall', u=['y', 0]}", "boundary.x_lower.u[1] is normal to the wall"},
      {"{type='wall', B=['t', 0]}", "follows from the initial data, as div B = 0"},
      {"{type='inflow', rho='0.9 - t*y', u=[1, 0], B=[1, 0]}", "boundary.x_lower.rho is -0.0"},
      {"{type='inflow', rho=1, u=['cos(3*t)', 0], B=[1, 0]}", "fluid cannot leave through an inflow"},
      {"{type='inflow', rho=1, u=[1, 0], B=['1 + y', 0]}", "a jump of the normal field would break div B = 0"},
      {"{type='inflow', rho=1, u=[1, 0], B=['1 + t', 0]}", "changes at the rate 1 at (0, "},
      {"{type='inflow', rho=1, u=[1, 0]}", "boundary.x_lower.B is missing"},
      {"{type='inflow', u=[1, 0], B=[1, 0]}", "boundary.x_lower.rho is missing"},
      {"'inflow'", "needs the state that flows in"},
      {"{type='wall', rho=1}", "only an \"inflow\" sets the density"}};
  for (const auto& [end, message] : cases) {
    const Overrides overrides = channel + Overrides{"boundary.x_lower=" + end};
    EXPECT_THAT(refusal([&] { run(driven(overrides)); }), testing::HasSubstr(message)) << end;
  }
}

}  // namespace
}  // namespace mcmhd::test
