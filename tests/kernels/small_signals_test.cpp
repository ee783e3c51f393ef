// A signal must come out the same, to scale, however small it is beside its background.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <numeric>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

TEST(SmallSignals, GiveTheirClosedForms) {
  EXPECT_NEAR(solve(fault("small_wave")).observables.at(0).mean.back(), std::exp(-4e-3 * pi * pi), 5e-4);
  // Backward Euler, with viscosity, resistivity and half of the artificial diffusion, over 512 steps
  const double k = 2 * pi, dt = 1.0 / 1024, rate = k * k * (1e-3 + std::pow(1.0 / 512, 1.6) / 2);
  EXPECT_NEAR(solve(fault("frozen_wave")).observables.at(0).mean.back(),
              -std::pow(square(1 + dt * rate) + square(dt * k), -256), 1e-3);
  EXPECT_NEAR(solve(fault("seed_field")).observables.at(0).mean.back(),
              std::pow(square(1 + 4 * dt * 0.02 * k * k) + square(4 * dt * k), -256), 1e-3);
}

struct Signal {
  const char *name, *component;
  double background, smallest;
  Overrides overrides;
};

const std::string square_mesh = "mesh={lower=[0,0], upper=[1,1], cells=[24,24]}";

/// In each, W is a wave along x of the size A.
const std::vector<Signal> signals{
    {"alfven", "m2", 0, 1e-40, {"initial={rho=1, u=[0,'W'], B=[1,'-W']}"}},
    {"sound", "rho", 1, 1e-10, {"initial={rho='1 + W', u=['1.29*W',0], B=[0,0]}", "time.end=4"}},
    {"oblique_in_a_flow", "B2", 1.3, 1e-10, {"initial={rho='1 + W', u=['0.7 + W','0.3 - W'], B=[1,'1.3 + W']}"}},
    {"slow_at_low_beta", "rho", 1, 1e-10, {"initial={rho='1 + W', u=[0,0], B=[1,1]}", "physics.a=0.01"}},
    {"shear", "m2", 1, 1e-10, {"initial={rho=1, u=[0,'1 + W'], B=[0,0]}"}},
    {"seed_field", "B1", 0, 1e-20, {square_mesh, "initial={rho=1, u=['sin(2*pi*y)/2','cos(2*pi*x)/3'], B=[0,'W']}"}},
    {"on_a_decaying_shear", "m2", 0, 1e-10, {square_mesh, "initial={rho=1, u=['sin(4*pi*y)/4','W'], B=[0.05,0]}"}},
    {"in_a_settling_atmosphere",
     "m1",
     0,
     1e-10,
     {square_mesh, "initial={rho='exp(-y/2)', u=['W*sin(pi*y)',0], B=[0,0]}", "physics.gravity=[0,-1]",
      "walls={B_lower=[0], B_upper=[0]}"}},
    {"in_3d",
     "B3",
     0.2,
     1e-10,
     {"mesh={lower=[0,0,0], upper=[1,1,1], cells=[10,10,10]}", "time.end=0.4",
      "initial={rho='1 + A*sin(2*pi*(x + y + z))', u=[0.3,0,0], B=[0.5,0.4,0.2]}"}}};

class SmallSignal : public testing::TestWithParam<Signal> {};

TEST_P(SmallSignal, ScalesWithItsSize) {
  const Signal& signal = GetParam();
  for (const OrderAndSteps order : {OrderAndSteps{1, "implicit"}, {2, "implicit"}, {4, "implicit"}, {4, "explicit"}}) {
    const auto scaled = [&](double size, const char* tolerance) {
      const Problem problem =
          parse_problem("", "signal",
                        Overrides{"mesh={lower=[0,0], upper=[1,'1/256'], cells=[256,1]}", "time.end=1",
                                  "define.W=A*sin(2*pi*x)", "physics={mu=1e-3, zeta=1e-3, gamma='5/3'}",
                                  "sampling.samples=1", tolerance, fmt::format("define.A={}", size)} +
                            signal.overrides + order.overrides());
      std::vector<double> values = run(problem).component(signal.component).mean;
      for (double& value : values) value = (value - signal.background) / size;
      return values;
    };
    const std::vector<double> linear = scaled(1e-6, "solver.tolerance=1e-13");
    for (const double size : {1e-4, 1e-7, 1e-10, signal.smallest})
      EXPECT_LT(largest_difference(scaled(size, "solver={}"), linear), 0.01 * largest_size(linear))
          << order << ", size " << size;
    EXPECT_LT(largest_difference(scaled(1e-9, "solver.tolerance=auto"), linear), 0.02 * largest_size(linear)) << order;
  }
}

INSTANTIATE_TEST_SUITE_P(Each, SmallSignal, testing::ValuesIn(signals),
                         [](const auto& signal) { return signal.param.name; });

TEST(SmallSignals, AFieldIsFollowedOverTwelveDecadesOfDecay) {
  const Problem problem =
      fault("seed_field", {"initial.u=[0,0]", "physics.zeta=0.25", "time.end=2.8", "time.dt=0.002"});
  const double rate = 0.25 * square(128 * std::sin(2 * pi / 128));
  EXPECT_NEAR(solve(problem).observables.at(0).mean.back() / std::pow(1 + 0.002 * rate, -2800), 1, 0.01);
}

TEST(SmallSignals, AFieldThatAForcingStartsLateIsSolvedImplicitly) {
  const auto scaled = [](double size) {
    return solve(fault("seed_field", {"initial={rho=1, u=[1, 'sin(2*pi*x)/10'], B=[0,0]}", "physics.zeta=1",
                                      "time.end=0.1", fmt::format("forcing.f='{}*(t > 0.09)*cos(8*pi*x)'", size)}))
               .observables.at(0)
               .mean.back() /
           square(size);
  };
  EXPECT_NEAR(scaled(1e-20) / scaled(1e-4), 1, 1e-3);
}

TEST(SmallSignals, ASteadyStateStaysCheap) {
  for (const auto& [name, most] : {std::pair{"hydrostatic", 0.1}, {"hartmann", 2.0}, {"viscous_decay", 4.0}}) {
    const std::vector<double> products =
        solve(config(std::string("verification/") + name, {"time={end=100}"})).column(History::krylov_iterations);
    EXPECT_LT(std::accumulate(products.end() - 1000, products.end(), 0.0) / 1000, most) << name;
  }
}

}  // namespace
}  // namespace mcmhd::test
