// Orders 2 and 4 must damp what is rough, and spare what is smooth or slow.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

class Dissipation : public testing::TestWithParam<OrderAndSteps> {
 protected:
  static Outcome solved(const std::string& name, const Overrides& overrides = {}, int order = GetParam().order) {
    Outcome outcome = run(
        fault(name, overrides + GetParam().overrides() +
                        Overrides{fmt::format("scheme.order={}", order), "sampling.samples=1", "output.samples=true"}));
    EXPECT_EQ(outcome.summary.failed, 0);
    return outcome;
  }

  static double share_kept(const Outcome& outcome) {
    return outcome.observables.front().mean.back() / outcome.observables.front().mean.front();
  }
};

INSTANTIATE_TEST_SUITE_P(Orders, Dissipation, testing::ValuesIn(high_orders), testing::PrintToStringParamName());

/// Beyond the two states of a front, over its jump.
double overshoot(const std::vector<double>& values, double behind, double ahead) {
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return std::max(*most - std::max(behind, ahead), std::min(behind, ahead) - *least) / std::abs(behind - ahead);
}

TEST_P(Dissipation, SparesSlowVortices) {
  for (const double mach : {0.3, 0.1, 0.01}) {
    const Outcome outcome = solved("smooth_vortex_low_mach",
                                   {fmt::format("define.M={}", mach),
                                    fmt::format("time={{end={0}, dt={1}, outputs=[0,{0}]}}", 10 / mach, 0.02 / mach)});
    EXPECT_NEAR(share_kept(outcome), 1, 0.01) << mach;
  }
  EXPECT_NEAR(share_kept(solved("slow_vortex_order2")), 0.99, 0.01);
}

TEST_P(Dissipation, TakesLessOfATaylorGreenVortexThanTheFirstOrder) {
  const Overrides vortex{"mesh={lower=[0,0,0], upper=['2*pi','2*pi','2*pi'], cells=[24,24,24]}",
                         "time={end=3, outputs=[0,3]}",
                         "physics.mu=6.25e-4",
                         "initial.rho=1 + (cos(2*x) + cos(2*y))*(cos(2*z) + 2)/1600",
                         "initial.u=['sin(x)*cos(y)*cos(z)', '-cos(x)*sin(y)*cos(z)', 0]",
                         "initial.B=[0,0,0]",
                         "observables.kinetic=rho*(u1^2 + u2^2 + u3^2)"};
  const double lost = 1 - share_kept(solved("slow_vortex_order2", vortex));
  EXPECT_GT(lost, 0);
  EXPECT_LT(lost, (1 - share_kept(solved("slow_vortex_order2", vortex, 1))) / 4);
}

TEST_P(Dissipation, LeavesAnAtmosphereAtRestWithNoSawtooth) {
  const Outcome outcome =
      solved("atmosphere_order2", {"mesh={lower=[0], upper=[1], cells=[64]}", "physics.gravity=[-5,0]",
                                   "initial.rho=exp(-5*x)", "time={end=100, outputs=[0,20,100]}"});
  for (const std::size_t output : {1, 2}) {
    std::vector<double> change = outcome.field("rho", 0, output);
    const std::vector<double> first = outcome.field("rho", 0, 0);
    for (int k = 0; k < 64; ++k) change[k] = change[k] / first[k] - 1;
    EXPECT_LE(largest_size(change), 0.01);
    for (int k = 16; k < 48; ++k) EXPECT_LE(std::abs(change[k - 1] - 2 * change[k] + change[k + 1]), 1e-4) << k;
  }
}

TEST_P(Dissipation, LetsALoopOfFieldRestOrMove) {
  const Overrides measures{"observables={energy='B1^2 + B2^2', peak={max='1e6*(B1^2 + B2^2)'}}"};
  EXPECT_NEAR(share_kept(solved("field_loop", measures + Overrides{"initial.u=[0,0]"})), 1, 0.005);
  const Outcome moved = solved("field_loop", measures);
  EXPECT_GE(share_kept(moved), 0.85);
  EXPECT_LE(moved.observables.back().mean.back(), 1.25);
}

TEST_P(Dissipation, KeepsAWeakFastShockFromRinging) {
  const Outcome outcome = solved("weak_shock_ringing", {"mesh={lower=[-1.5], upper=[1.5], cells=[768], components=3}"});
  for (const char* name : {"rho", "m1", "B2"}) {
    const std::vector<double> all = outcome.field(name, 0, 0), front(all.begin() + 450, all.begin() + 560);
    EXPECT_LE(overshoot(front, front[10], front.back()), 0.035) << name;
  }
  EXPECT_NEAR(outcome.field("rho", 0, 0)[460], 1.355, 0.002);
}

TEST_P(Dissipation, KeepsShocksOfAnyStrengthFromRinging) {
  struct Shock {
    double density, stream, dt_over_h;
  };
  for (const auto [density, stream, dt_over_h] : {Shock{1.0001, 0, 0.5},
                                                  {1.01, 0, 0.5},
                                                  {1.1, 0, 0.1},
                                                  {1.5, 0, 0.5},
                                                  {1.5, 0, 2},
                                                  {1.3, 3, 0.25},
                                                  {4, 0, 0.5},
                                                  {4, -1.9, 0.5},
                                                  {25, 0, 0.1},
                                                  {100, -9.8, 0.1}}) {
    // An isothermal shock runs into gas of density 1 at the square root of the density behind it.
    const double speed = std::sqrt(density), end = std::min(0.5 / (speed + stream), 0.5);
    const Outcome outcome =
        solved("weak_shock_ringing",
               {"mesh={lower=[-1], upper=[1], cells=[400]}", "boundary={x_lower='outflow', x_upper='outflow'}",
                fmt::format("time={{end={}, dt_over_h={}}}", end, dt_over_h),
                fmt::format("initial={{rho='where(x < 0, {}, 1)', u=['{} + where(x < 0, {}, 0)', 0], B=[0,0]}}",
                            density, stream, speed - 1 / speed)});
    const std::vector<double> all = outcome.field("rho", 0, 0);
    const auto at = all.begin() + static_cast<int>(200 * (1 + (speed + stream) * end));
    EXPECT_LE(overshoot({at - 30, at + 30}, density, 1), 0.035) << density << ", " << stream << ", " << dt_over_h;
    EXPECT_GT(at[-12] - 1, 0.8 * (density - 1)) << density;
    EXPECT_LT(at[12] - 1, 0.1 * (density - 1)) << density;
  }
}

TEST_P(Dissipation, AShockHardlyRingsAndIsSharperThanAtFirstOrder) {
  // An isothermal shock tube: the state between the waves has log(8/r) = sqrt(r) - 1/sqrt(r), with r = 8 rho.
  constexpr double between = 0.345780;
  const auto density = [](const std::string& order) {
    std::vector<double> rho =
        solve(config("random_vortex",
                     {order, "mesh={lower=[0,0], upper=[2,0.005], cells=[400,1]}", "time={end=0.15, dt_over_h=0.25}",
                      "physics={mu=1e-4, zeta=1e-4, gamma=2, a=0, b=1}",
                      "initial={rho='where(abs(x - 1) < 0.5, 1, 0.125)', u=[0,0], B=[0,0]}"}))
            .field("rho", 0, 0);
    return std::vector<double>(rho.begin() + 316, rho.end());
  };
  const auto width = [&](const std::vector<double>& rho) {
    return std::count_if(rho.begin(), rho.end(), [&](double r) { return r > 0.135 && r < between - 0.01; });
  };
  const std::vector<double> rho = density(fmt::format("scheme.order={}", GetParam().order));
  EXPECT_NEAR(rho[15], between, 0.005);
  EXPECT_LE(*std::max_element(rho.begin(), rho.end()), between + 0.03 * (between - 0.125));
  EXPECT_GE(*std::min_element(rho.begin(), rho.end()), 0.125 - 1e-3);
  EXPECT_LT(width(rho), width(density("scheme.order=1")));
}

TEST_P(Dissipation, FeedsNoSawtoothAboutASteadyCurrentSheet) {
  const std::vector<double> rho =
      solve(config("tearing", {fmt::format("scheme.order={}", GetParam().order), "random.eta=0.005",
                               "mesh.cells=[16,128]", "time={end=120, dt=0.5}"}))
          .field("rho", 0, 0);
  for (std::size_t k = 16; k < rho.size() - 16; ++k)
    EXPECT_LE(std::abs(rho[k - 16] - 2 * rho[k] + rho[k + 16]), 1e-4) << k;
}

}  // namespace
}  // namespace mcmhd::test
