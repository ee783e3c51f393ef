// What an outflow lets out, and what it keeps.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

#include "kernels/equations/equations.hpp"
#include "kernels/equations/incoming_waves.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

constexpr const char* between_outflows = R"(
mesh = { lower = [0], upper = [1], cells = [100] }
time = { end = 1, cfl = 0.8 }
physics = { mu = 0, zeta = 0, gamma = 1 }
initial = { rho = 1, u = [0, 0], B = [0, 0] }
boundary = { x_lower = "outflow", x_upper = "outflow" })";

class Outflow : public testing::TestWithParam<OrderAndSteps> {
 protected:
  static Outcome checked(const Problem& problem) {
    Outcome outcome = solve(problem);
    EXPECT_EQ(outcome.summary.failed, 0);
    EXPECT_LE(outcome.summary.mass_drift, 1e-12);
    return outcome;
  }
  static Outcome solved(const Overrides& overrides) {
    return checked(parse_problem(between_outflows, "outflow.toml", overrides + GetParam().overrides()));
  }
  static double distance(const Outcome& outcome, const char* name, double value) {
    const std::vector<double>& found = outcome.component(name).mean;
    return largest_difference(found, std::vector<double>(found.size(), value));
  }
};

TEST_P(Outflow, KeepsAFieldWithoutCurrentAtRest) {
  for (const Overrides& field : {Overrides{}, Overrides{"initial={rho=1, u=[0, 0], B=['y', 'x']}"}}) {
    const Outcome outcome = checked(fault("outflow_x_point", field + GetParam().overrides()));
    EXPECT_LE(distance(outcome, "u1", 0) + distance(outcome, "rho", 1), 1e-12);
    EXPECT_LE(distance(outcome, "curl_B3", 0), 1e-11);
  }
}

TEST_P(Outflow, LetsAStreamReturnToItsState) {
  const Outcome outcome = checked(fault("outflow_field_drift", Overrides{"time.end=30"} + GetParam().overrides()));
  EXPECT_LE(distance(outcome, "B1", 0.3) + distance(outcome, "B2", 0.9) + distance(outcome, "rho", 1), 1e-3);
  EXPECT_LE(outcome.summary.div_B, 1e-11);
}

TEST_P(Outflow, KeepsAConductingAtmosphereAndAShearToTheSchemesOrder) {
  const auto motion = [](int cells) {
    const Outcome outcome = solved({fmt::format("mesh.cells=[{}]", cells), "time.end=10",
                                    "physics={gas='ideal', gamma=1.4, mu=0.01, kappa=0.01, gravity=[-3, 0]}",
                                    "initial={rho='(2 - x)^2', p='(2 - x)^3', u=[0, 'x/1000']}"});
    EXPECT_NEAR(outcome.component("u2").mean.back(), (1 - 0.5 / cells) / 1000,
                GetParam().order == 1 ? 0.012 / cells : 1e-5);
    return distance(outcome, "u1", 0);
  };
  const double coarse = motion(16), fine = motion(32);
  EXPECT_LE(fine, GetParam().order == 1 ? 0.1 : 1e-3);
  // The fourth order's boundaries are of the third.
  EXPECT_GT(std::log2(coarse / fine), smaller(GetParam().order, 3) - 0.25);
}

TEST_P(Outflow, SendsBackLittleOfAShock) {
  for (const bool is_ideal : {false, true}) {
    for (const double mach : {2.0, 10.0}) {
      const double gamma = is_ideal ? 1.4 : 1, rho = (gamma + 1) / (gamma - 1 + 2 / square(mach)),
                   p = (2 * gamma * square(mach) - gamma + 1) / (gamma + 1) / gamma;
      Overrides shock{fmt::format("time.end={}", 0.3 / mach + 0.3 / std::sqrt(gamma * p / rho)),
                      fmt::format("initial.rho=where(x < 0.7, {}, 1)", rho),
                      fmt::format("initial.u=['where(x < 0.7, {}, 0)', 0]", mach * (1 - 1 / rho))};
      if (is_ideal)
        shock = shock + Overrides{"physics={gas='ideal', gamma=1.4, mu=0}",
                                  fmt::format("initial.p=where(x < 0.7, {}, 1/1.4)", p)};
      std::vector<double> in_long_box =
          solved(shock + Overrides{"mesh.upper=[3]", "mesh.cells=[300]"}).component("rho").mean;
      in_long_box.resize(100);
      EXPECT_LE(largest_difference(solved(shock).component("rho").mean, in_long_box), 0.03 * (rho - 1))
          << mach << (is_ideal ? ", ideal gas" : "");
    }
  }
}

TEST_P(Outflow, LetsEveryMagneticWaveLeave) {
  const Outcome outcome = solved({"mesh.components=3", "time.end=4", "define.g=1e-6*exp(-100*(x - 0.5)^2)",
                                  "initial={rho='1 + g', u=[0.1, 'g', '-g'], B=[0.8, '0.5 + g', '0.3 + 2*g']}"});
  EXPECT_LE(distance(outcome, "B2", 0.5) + distance(outcome, "B3", 0.3) + distance(outcome, "rho", 1), 2e-8);
}

TEST_P(Outflow, TakesInWhatTheInitialDataHaveBeyondIt) {
  const Outcome outcome = solved({"initial.u=[3, 0]", "initial.rho=where(x < 0, 1.5, 1)", "time.end=2"});
  EXPECT_LE(distance(outcome, "rho", 1.5), 1e-6);
  // These data mean nothing there.
  EXPECT_LE(distance(solved({"initial.u=[3, 0]", "initial.rho=1 + sign(sqrt(x))", "time.end=2"}), "rho", 2), 1e-9);
}

INSTANTIATE_TEST_SUITE_P(Each, Outflow, testing::ValuesIn(all_schemes), testing::PrintToStringParamName());

TEST(IncomingWaves, AddUpToTheJumpOfTheFluxesWhereAllComeIn) {
  using Eq = Equations<Geometry<3, 3>, IdealGas, true>;
  using State = StateAtBoundary<double, 3>;
  constexpr double gamma = 1.4;
  const auto fluxes = [](const State& s) {
    double u_squared = 0, B_squared = 0, u_B = 0;
    for (int i = 0; i < 3; ++i) {
      u_squared += square(s.u[i]);
      B_squared += square(s.B[i]);
      u_B += s.u[i] * s.B[i];
    }
    std::vector<double> all{s.rho * s.u[0],
                            (gamma / (gamma - 1) * s.p + s.rho * u_squared / 2 + B_squared) * s.u[0] - u_B * s.B[0]};
    for (int i = 0; i < 3; ++i) {
      all.push_back(s.rho * s.u[0] * s.u[i] - s.B[0] * s.B[i] + (i == 0 ? s.p + B_squared / 2 : 0));
      all.push_back(s.u[0] * s.B[i] - s.u[i] * s.B[0]);
    }
    return all;
  };
  std::mt19937_64 generator(2);
  const auto uniform = [&] { return std::uniform_real_distribution(-1.0, 1.0)(generator); };
  for (int trial = 0; trial < 40; ++trial) {
    // A field along the normal or across it makes some speeds equal.
    const double normal_B = trial % 3 == 0 ? 0 : uniform(), across = trial % 4 == 0 ? 0 : 1;
    const auto draw = [&] {
      State s{{1.1 + uniform(),
               1.1 + uniform(),
               {{uniform() - 20, uniform(), uniform()}},
               {{normal_B, across * uniform(), across * uniform()}}},
              0};
      s.sound_speed_squared = gamma * s.p / s.rho;
      return s;
    };
    const State inside = draw(), outside = draw();
    Primitive<double, 3> jump{outside.rho - inside.rho, outside.p - inside.p, {}, {}};
    for (int i = 0; i < 3; ++i) {
      jump.u[i] = outside.u[i] - inside.u[i];
      jump.B[i] = outside.B[i] - inside.B[i];
    }
    const WaveFluxes<double> waves = IncomingWaves<Eq, double>(inside, outside, 1 / (gamma - 1), 1).fluxes(jump);
    std::vector<double> sum = fluxes(inside);
    sum[0] += waves.rho;
    sum[1] += waves.energy;
    for (int i = 0; i < 3; ++i) {
      sum[2 + 2 * i] += waves.m[i];
      sum[3 + 2 * i] += waves.B[i];
    }
    EXPECT_LE(largest_difference(sum, fluxes(outside)), 1e-10) << trial;
  }
}

}  // namespace
}  // namespace mcmhd::test
