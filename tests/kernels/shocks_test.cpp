// Orders 2 and 4 must keep shocks sharp, monotone and positive, and leave waves alone.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <functional>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

/// A uniform state of a plasma whose pressure is rho^gamma, with its vectors in the plane of x and y.
struct PlasmaState {
  double rho, u1, u2 = 0, B1 = 0, B2 = 0;

  double fastest_speed(double gamma) const {
    return std::hypot(u1, u2) + std::sqrt(gamma * std::pow(rho, gamma - 1) + (B1 * B1 + B2 * B2) / rho);
  }
};

/// A shock that runs along x into plasma of density 1.
struct ExactShock {
  enum Kind { fast, slow } kind;
  double compression, B1, B2, gamma;
  double speed_in_box;  ///< The shock's speed, over that at which it meets the plasma: 0 if it stands

  /// The state behind it, if the plasma ahead is at rest and the shock has that speed.
  PlasmaState behind(double speed) const {
    const double field = B2 * (speed * speed - B1 * B1) / (speed * speed / compression - B1 * B1);
    return {compression, speed * (1 - 1 / compression), B1 * (B2 - field) / speed, B1, field};
  }

  /// The speed at which the normal momentum balances, by bisection.
  double speed() const {
    double low = kind == fast ? B1 * std::sqrt(compression) : 0, high = kind == fast ? 1e3 : B1;
    for (int halving = 0; halving < 100; ++halving) {
      const double middle = (low + high) / 2;
      const PlasmaState state = behind(middle);
      const double excess = std::pow(compression, gamma) - 1 + (state.B2 * state.B2 - B2 * B2) / 2 - middle * state.u1;
      (excess > 0 ? low : high) = middle;
    }
    return low;
  }
};

class Shocks : public testing::TestWithParam<OrderAndSteps> {
 protected:
  static Outcome solved(const std::string& name, const Overrides& overrides, int order = GetParam().order) {
    Outcome outcome = solve(load_problem(
        source_path("perf/cases/" + name + ".toml"),
        overrides + GetParam().overrides() + Overrides{fmt::format("scheme.order={}", order), "output.history=true"}));
    EXPECT_EQ(outcome.summary.failed + outcome.summary.split_steps + outcome.summary.first_order_steps, 0);
    return outcome;
  }

  /// A Riemann problem on 240 cells of side 1, with its jump in the middle.
  static Outcome riemann(PlasmaState left, PlasmaState right, double gamma, double dt, int steps,
                         const Overrides& more = {}) {
    const auto jump = [&](double PlasmaState::*member) {
      return fmt::format("'where(x < 0, {}, {})'", left.*member, right.*member);
    };
    return solved(
        "isothermal_tube",
        Overrides{"mesh={lower=[-120], upper=[120], cells=[240]}", fmt::format("physics.gamma={}", gamma),
                  fmt::format("time={{end={}, dt={}}}", steps * dt, dt * (1 + 1e-9)),
                  fmt::format("initial={{rho={}, u=[{}, {}], B=[{}, {}]}}", jump(&PlasmaState::rho),
                              jump(&PlasmaState::u1), jump(&PlasmaState::u2), left.B1, jump(&PlasmaState::B2))} +
            more);
  }

  /// The L1 distance over all fields, relative to a finer solution. That is averaged over each cell, or else taken at
  /// the cell's centre.
  static double error(const Outcome& coarse, const Outcome& fine, int cells, int dim, int factor, bool averages) {
    const int plane = dim == 1 ? cells : cells * cells, rows = dim == 1 ? 1 : factor;
    double distance = 0, size = 0;
    for (int entry = 0; entry < static_cast<int>(coarse.fields.size()); ++entry) {
      const int corner =
          (entry / plane * plane + entry % plane / cells * cells) * factor * rows + entry % cells * factor;
      double sum = 0;
      for (int k = 0; k < factor * rows; ++k) sum += fine.fields.at(corner + k / factor * cells * factor + k % factor);
      const double exact =
          averages ? sum / (factor * rows) : fine.fields.at(corner + rows / 2 * cells * factor + factor / 2);
      distance += std::abs(coarse.fields[entry] - exact);
      size += std::abs(exact);
    }
    return distance / size;
  }
};

INSTANTIATE_TEST_SUITE_P(Orders, Shocks, testing::ValuesIn(high_orders), testing::PrintToStringParamName());

TEST_P(Shocks, OvershootByAtMostThreePercentAtACourantNumberOfOne) {
  constexpr auto fast = ExactShock::fast, slow = ExactShock::slow;
  for (const ExactShock shock : {ExactShock{fast, 1 + 1e-6, 0, 0, 1, 1},
                                 {fast, 1.1, 0, 0, 1, 1},
                                 {fast, 2, 0, 0, 1, 0},
                                 {fast, 4, 0, 0, 1, 0.05},
                                 {fast, 4, 0, 0, 1, 3},
                                 {fast, 5, 0, 0, 2, 1},
                                 {fast, 100, 0, 0, 1, 1},
                                 {fast, 1000, 0, 0, 1, 0.02},
                                 {fast, 2, 0, 4, 1, 1},
                                 {fast, 2, 2, 1, 1, 1},
                                 {fast, 3, 1, 1, 1.5, 0},
                                 {slow, 1.01, 1, 1, 1, 1},
                                 {slow, 1.5, 1, 1, 1, 1},
                                 {slow, 1.4, 1, 1, 1, 0},
                                 {slow, 1.03, 0.3, 0.3, 1, 1},
                                 {slow, 2.5, 3, 2, 1, 1}}) {
    SCOPED_TRACE(fmt::format("compression {}, B = ({}, {}), speed {}", shock.compression, shock.B1, shock.B2,
                             shock.speed_in_box));
    const double speed = shock.speed(), stream = (shock.speed_in_box - 1) * speed;
    PlasmaState behind = shock.behind(speed);
    behind.u1 += stream;
    const PlasmaState ahead{1, stream, 0, shock.B1, shock.B2};
    const double dt = 1 / std::max(behind.fastest_speed(shock.gamma), ahead.fastest_speed(shock.gamma));
    const Outcome outcome = riemann(behind, ahead, shock.gamma, dt, 80);
    const int place = 120 + static_cast<int>((speed + stream) * dt * 80);
    for (const auto& [name, member] : {std::pair{"rho", &PlasmaState::rho}, {"B2", &PlasmaState::B2}}) {
      if (behind.*member == ahead.*member) continue;
      std::vector<double> share = outcome.field(name, 0, 0);
      for (double& value : share) value = (value - ahead.*member) / (behind.*member - ahead.*member);
      const auto [least, most] = std::minmax_element(share.begin() + place - 30, share.begin() + place + 30);
      EXPECT_GE(*least, -0.03) << name;
      EXPECT_LE(*most, 1.03) << name;
      EXPECT_GT(share[place - 12], 0.85) << name;
      EXPECT_LT(share[place + 12], 0.1) << name;
    }
  }
}

TEST_P(Shocks, AreSharpInATubeWithAllSixWaves) {
  const Outcome fine = solved("isothermal_tube", {"mesh.cells=[2048]", "solver.tolerance=1e-6"}, 4);
  EXPECT_LE(error(solved("isothermal_tube", {"mesh.cells=[256]"}), fine, 256, 1, 8, true),
            GetParam().order == 4 ? 4.7e-3 : 1e-2);
}

TEST_P(Shocks, AreSharpInAVortex) {
  const Outcome fine = solved("shocked_vortex", {"mesh.cells=[192,192]", "solver.tolerance=1e-5"}, 4);
  EXPECT_LE(error(solved("shocked_vortex", {}), fine, 64, 2, 3, GetParam().order == 2),
            GetParam().order == 4 ? 3e-2 : 8e-2);
}

TEST_P(Shocks, DoNotDependOnTheUnitsOrOnTheSidesAlongThem) {
  const std::vector<double> rho = riemann({3, 1, 0, 1, 2}, {1, 0, 0, 1, 1}, 1, 0.25, 40).field("rho", 0, 0);
  // Densities times 1e-20 and speeds times 1e5 leave B times 1e-5.
  std::vector<double> scaled =
      riemann({3e-20, 1e5, 0, 1e-5, 2e-5}, {1e-20, 0, 0, 1e-5, 1e-5}, 1, 0.25e-5, 40, {"physics.a=1e10"})
          .field("rho", 0, 0);
  for (double& value : scaled) value *= 1e20;
  EXPECT_LE(largest_difference(scaled, rho), 1e-5);
  const Overrides thin{"mesh={lower=[-120,0], upper=[120,0.25], cells=[240,1]}"};
  // The Courant numbers that widen a front count the shortest side, so this step is short.
  EXPECT_LE(largest_difference(riemann({3, 1, 0, 1, 2}, {1, 0, 0, 1, 1}, 1, 0.025, 200, thin).field("rho", 0, 0),
                               riemann({3, 1, 0, 1, 2}, {1, 0, 0, 1, 1}, 1, 0.025, 200).field("rho", 0, 0)),
            1e-4);
}

TEST_P(Shocks, StayPositiveAtTheFullOrderInCollisionsExpansionsAndBlasts) {
  const auto least = [](const Outcome& outcome) {
    const std::vector<double> each_step = outcome.column(History::min_rho);
    return *std::min_element(each_step.begin(), each_step.end());
  };
  for (const double mach : {10., 100.}) EXPECT_GT(least(riemann({1, mach}, {1, -mach}, 1, 1 / (mach + 1), 60)), 0.9);
  for (const double mach : {5., 30.}) {
    EXPECT_GT(least(riemann({1, -mach}, {1, mach}, 1, 1 / (mach + 1), 60)), 0);
    EXPECT_GT(least(riemann({1, -mach, 0, 0.5, 1}, {1, mach, 0, 0.5, 1}, 1.6, 1 / (mach + 2), 60)), 0);
  }
  // Between two isothermal rarefactions the density is exp(-u).
  EXPECT_NEAR(riemann({1, -2}, {1, 2}, 1, 1. / 3, 90).field("rho", 0, 0)[130], std::exp(-2), 0.004);
  for (const double thin : {1e-2, 1e-4, 1e-6}) {
    const Outcome outcome = riemann({1, 0}, {thin, 0}, 1.6, 0.25, 60);
    EXPECT_GT(least(outcome), 0);
    EXPECT_GT(outcome.column(History::min_rho).back(), 0.9 * thin);
  }
  EXPECT_GT(
      least(solved("shocked_vortex", {"time={end=0.5, dt_over_h=0.15}", "physics={mu=0, zeta=0, gamma=1}",
                                      "initial={rho='where(hypot(x - 3, y - 3) < 0.6, 1000, 1)', u=[0,0], B=[1,1]}"})),
      0.5);
}

TEST_P(Shocks, AreNotSeenInAShortSoundWave) {
  const int cells = GetParam().order == 4 ? 10 : 16;
  const auto size_after = [&](int steps) {
    std::vector<double> rho =
        solved("isothermal_tube", {fmt::format("mesh={{lower=[0], upper=[1], cells=[{}]}}", cells), "boundary={}",
                                   fmt::format("time={{end=1, dt={}, outputs=[{}]}}", 0.5 / cells, 0.5 * steps / cells),
                                   "initial={rho='1 + 1e-4*sin(2*pi*x)', u=['1e-4*sin(2*pi*x)', 0]}"})
            .field("rho", 0, 0);
    for (double& value : rho) value -= 1;
    return root_mean_square(rho);
  };
  EXPECT_NEAR(size_after(2 * cells) / size_after(0), 1, 0.035);
}

TEST_P(Shocks, AreNotSeenInTheTailsOfAResolvedPulse) {
  const int width = GetParam().order == 4 ? 14 : 30;
  const auto excess_after = [&](int crossings) {
    std::vector<double> rho =
        solved("isothermal_tube",
               {fmt::format("mesh={{lower=[-{0}], upper=[{0}], cells=[{1}]}}", 5 * width, 10 * width), "boundary={}",
                fmt::format("time={{end={}, dt=0.5, outputs=[{}]}}", 10 * width, 10 * width * crossings),
                fmt::format("define.W=1e-5*exp(-(x/{})^2)", width), "initial={rho='1 + W', u=['W', 0]}"})
            .field("rho", 0, 0);
    for (double& value : rho) value = (value - 1) / 1e-5;
    return rho;
  };
  EXPECT_LE(largest_difference(excess_after(1), excess_after(0)), GetParam().order == 4 ? 5e-4 : 5e-3);
}

TEST_P(Shocks, DoNotGrowFromRipplesInASupersonicStream) {
  for (const double mach : {2., 5., 20.}) {
    const Outcome outcome =
        solved("isothermal_tube", {"mesh={lower=[0], upper=[32], cells=[32]}", "boundary={}",
                                   fmt::format("time={{end={}, cfl=0.5}}", 1000 / mach),
                                   fmt::format("initial={{rho='1 + 1e-6*sin(x^2)', u=[{}, 0]}}", mach)});
    EXPECT_LE(largest_difference(outcome.field("rho", 0, 0), std::vector(32, 1.0)), 1e-6) << mach;
  }
}

TEST_P(Shocks, LeaveASampleSmoothInItsInputs) {
  const auto at = [](double Y1) {
    return solve(config("sine", GetParam().overrides() + Overrides{fmt::format("random.Y1={}", Y1)})).fields;
  };
  const std::vector<double> base = at(0.02);
  const auto slope = [&](double distance) {
    std::vector<double> change = at(0.02 + distance);
    std::transform(change.begin(), change.end(), base.begin(), change.begin(), std::minus<>());
    return root_mean_square(change) / distance;
  };
  EXPECT_NEAR(slope(1e-4) / slope(1e-2), 1, 0.1);
}

}  // namespace
}  // namespace mcmhd::test
