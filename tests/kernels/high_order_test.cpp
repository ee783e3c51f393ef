#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <algorithm>

#include "kernels/base/power.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::HasSubstr;

class HighOrder : public testing::TestWithParam<OrderAndSteps> {
 protected:
  static std::string order() { return fmt::format("scheme.order={}", GetParam().order); }
  static Problem at_order(const std::string& name, const Overrides& overrides) {
    return config(name, Overrides{"output.samples=true"} + overrides + GetParam().overrides());
  }
};

INSTANTIATE_TEST_SUITE_P(Orders, HighOrder, testing::ValuesIn(high_orders), testing::PrintToStringParamName());

TEST_P(HighOrder, KeepsMassAndDivBAtAnyTolerance) {
  for (const Problem& problem :
       {at_order("orszag_tang", {"mesh.cells=[21,21]", "solver.tolerance=1e-3", "time.end=30"}),
        at_order("slab_3d", {"mesh.cells=[7,7,7]", "solver.tolerance=1e-3", "time.end=20"}),
        at_order("verification/manufactured_2d", {"mesh.cells=[12,6]", "forcing.rho=t + x"})}) {
    const Outcome outcome = solve(problem);
    EXPECT_EQ(outcome.summary.failed, 0);
    EXPECT_LE(outcome.summary.mass_drift, 1e-13);
    EXPECT_LE(outcome.summary.div_B, 1e-12);
    EXPECT_TRUE(std::isnan(outcome.column(History::energy_defect).back()));
  }
}

TEST_P(HighOrder, DoesNotDependOnTheTiles) {
  // Each mesh has several tiles along some axis, whose seams fall elsewhere in data that are moved by three cells.
  for (const std::vector<int>& cells : {std::vector{675, 5}, {6, 110}, {84, 34, 4}}) {
    const bool flat = cells.size() == 2;
    const auto moved_by = [&](int shift) {
      return parse_problem(
          "physics = {mu = 0.02, zeta = 0.02, gamma = 1.4}\ntime = {end = 1, dt = 0.25}", "moved",
          {fmt::format("mesh={{lower=[0,0{0}], upper=[{1}], cells=[{1}]}}", flat ? "" : ",0", fmt::join(cells, ",")),
           fmt::format("define={{X='2*pi*(x+{0})/{1}', Y='2*pi*(y+{0})/{2}', Z={3}}}", shift, cells[0], cells[1],
                       flat ? "0" : fmt::format("'pi*(z+{})/2'", shift)),
           "initial.rho=2 + tanh(9*sin(7*X + 3*Y + Z))", flat ? "initial.A=sin(X)" : "initial.A=[0,0,'sin(X)']",
           flat ? "initial.u=['sin(Y)','cos(X+Y)']" : "initial.u=['sin(Y)','cos(X+Z)','sin(Y+Z)']", order(),
           "solver.tolerance=1e-13"});
    };
    const Problem problem = moved_by(0);
    const Grid& grid = problem.grid;
    const Outcome still = solve(problem), moved = solve(moved_by(3));
    std::vector<double> expected(grid.unknowns());
    for (Index i = 0; i < grid.unknowns(); ++i) {
      const Cell at = cell_at(grid, i % grid.cells());
      const Cell from{(at.layer + 3) % grid.layers, (at.line + 3) % grid.lines, (at.x + 3) % grid.width};
      expected[i] = still.fields[i - i % grid.cells() + number_of(grid, from)];
    }
    // The limits are stored in single precision, and may round either way.
    EXPECT_LE(largest_difference(moved.fields, expected), 1e-9) << cells[0];
    EXPECT_EQ(still.summary.first_order_steps, 0);
  }
}

TEST_P(HighOrder, TreatsTheAxesAlike) {
  const auto along = [](const char* a, const char* b, int component) {
    const std::string u = fmt::format("'cos({0}) + 0.3*sin({1})'", a, b);
    return solve(
               at_order("random_vortex", {"mesh.cells=[10,10]", "time={end=1}", "solver.tolerance=1e-13", "initial.A=0",
                                          fmt::format("initial.rho=2 + (sin({}) > 0) + cos({})/2", a, b),
                                          component == 0 ? "initial.u=[" + u + ",0]" : "initial.u=[0," + u + "]"}))
        .field("rho", 0, 0);
  };
  const std::vector<double> first = along("x", "y", 0), second = along("y", "x", 1);
  for (int k = 0; k < 100; ++k) EXPECT_NEAR(first[k], second[k % 10 * 10 + k / 10], 1e-8);
}

TEST_P(HighOrder, StaysStableBetweenWallsWithLittleViscosity) {
  const std::vector<double> energy =
      solve(at_order("sine", {"mesh.cells=[16,16]", "physics.mu=1e-6", "physics.zeta=1e-6", "time.end=100",
                              "time.dt_over_h=0.25", "initial.rho=2 + 0.01*cos(pi*(x + y))", "initial.B=[0,0.3]",
                              "walls={B_lower=[0], B_upper=[0]}"}))
          .column(History::energy);
  EXPECT_LE(*std::max_element(energy.begin(), energy.end()), energy.front() + 1e-5);
}

TEST_P(HighOrder, KeepsTheInvariantsAndItsJacobianOnEveryBoundary) {
  const std::array<std::string, 4> ends{"{type='wall', B=[0.2, 0.1]}", "{type='slip', B='conducting'}",
                                        "{type='wall', B='conducting'}", "'outflow'"};
  for (const std::string cells : {"[19]", "[2,3]", "[5,9]", "[21,12]", "[9,4,11]", "[3,12,2]"}) {
    const auto dim = static_cast<int>(std::count(cells.begin(), cells.end(), ',')) + 1;
    const auto each_axis = [&](int value) { return fmt::to_string(fmt::join(std::vector(dim, value), ",")); };
    for (std::size_t first = 0; first < ends.size(); ++first) {
      Overrides box{
          fmt::format("mesh={{lower=[{}], upper=[{}], cells={}, components=3}}", each_axis(0), each_axis(1), cells),
          fmt::format("define={{Y={}, Z={}}}", dim > 1 ? "'y'" : "0", dim > 2 ? "'z'" : "0"),
          order(),
          "initial.rho=2 + sin(3*x + Y)/4",
          "initial.u=['cos(Y + x)/4', 'sin(2*x + Z)/4', 'x*Y/4']",
          first % 2 == 0 ? "initial.B=['cos(Y + Z)/2', 'sin(2*x + Z)/2', 'x*Y']"
                         : "initial.A=['sin(Y + x)/2', 'x*Z + cos(2*x)/3', 'cos(x + 2*Y)/2']"};
      for (int k = 0; k < 2 * dim; ++k)
        box.push_back(fmt::format("boundary.{}={}", end_name(k / 2, k % 2), ends.at((first + k + k / 2) % 4)));
      SCOPED_TRACE(fmt::to_string(fmt::join(box, " ")));
      const Outcome outcome = solve(parse_problem(
          "physics = {mu = 0.01, zeta = 0.01, gamma = 1.4}\ntime = {end = 0.1, dt = 0.02}\nsolver.tolerance = 1e-12",
          "box", box));
      EXPECT_EQ(outcome.summary.failed + outcome.summary.first_order_steps, 0);
      EXPECT_LE(outcome.summary.mass_drift, 1e-14);
      EXPECT_LE(outcome.summary.div_B, 1e-12);
      // A Jacobian that missed a term would converge only linearly.
      EXPECT_LE(outcome.summary.newton_per_step, 4.5 * stages_of(GetParam().order));
    }
  }
}

TEST_P(HighOrder, AUniformStreamPassesThroughOpenEnds) {
  for (const char* speed : {"define.U=0", "define.U=0.3", "define.U=2"}) {
    const Outcome outcome = solve(
        fault("field_loop",
              {order(), speed, "mesh={lower=[0,0], upper=[1,1], cells=[16,16], components=3}",
               "boundary={y_lower='outflow', y_upper='outflow'}", "time={end=15, dt=0.03}",
               "physics={mu=0, zeta=0, gamma=1, a=1}",
               "initial={rho='1 + 1e-5*cos(40*x*y)', u=['U + 1e-5*sin(50*x*x + y)', 'U/2', 0], B=[0.3, 0.4, 0.5]}"}));
    EXPECT_LE(largest_difference(outcome.field("B1", 0, 0), std::vector(256, 0.3)), 1e-4) << speed;
    EXPECT_LE(outcome.summary.mass_drift, 1e-13);
  }
}

TEST_P(HighOrder, AStepThatFallsBackUndoesItsStages) {
  // The forcing drains so much that the second stage would start from too little density.
  const Outcome outcome = solve(
      config("random_vortex", Overrides{order(), "output.samples=true", "mesh.cells=[4,4]", "time={end=1, dt=1}",
                                        "forcing.rho=where(t < 0.5, -2, -0.5)", "initial={rho=1, u=[0,0], B=[0,0]}"} +
                                  implicit_steps));
  EXPECT_EQ(outcome.summary.first_order_steps, 1);
  EXPECT_NEAR(outcome.field("rho", 0, 0).front(), 0.5, 1e-12);
  EXPECT_LE(outcome.summary.mass_drift, 1e-14);
}

TEST_P(HighOrder, HasItsOrderInTime) {
  // A uniform gas that a forcing fills: rho = 1 + sin(t), and gravity gives it the momentum t + 1 - cos(t).
  const auto error = [](int steps) {
    const Outcome outcome = solve(at_order(
        "random_vortex", {"mesh.cells=[2,2]", fmt::format("time={{end=2, dt='2/{}'}}", steps), "forcing.rho=cos(t)",
                          "physics.gravity=[1,0]", "solver.tolerance=1e-13", "initial={rho=1, u=[0,0], B=[0,0]}"}));
    EXPECT_LE(outcome.summary.mass_drift, 1e-14);
    return std::hypot(outcome.field("rho", 0, 0).front() - 1 - std::sin(2),
                      outcome.field("m1", 0, 0).front() - 3 + std::cos(2));
  };
  EXPECT_GE(std::log2(error(20) / error(40)), GetParam().order == 2 ? 1.9 : 2.9);
}

TEST(FourthOrder, HasIntegralsPointValuesAndDerivativesOfItsOrder) {
  const auto errors = [](int cells) {
    const Outcome outcome = solve(config(
        "sine",
        {"scheme.order=4", fmt::format("mesh.cells=[{0},{0}]", cells), "time={end=0.001, outputs=[0]}",
         "initial={rho='exp(y)*(2 + sin(pi*x))', u=['(1 - y^2)*exp(y)', 0], B=['y*exp(y^2 - 1)', 0]}",
         "walls={B_lower=[-1], B_upper=[1]}",
         "observables={mass='rho', here={at=[0.37,-0.93], value='rho'}, current={at=[0.2,0.3], value='curl_B3'}}"}));
    std::map<std::string, double> found;
    for (const Observable& observable : outcome.observables) found[observable.name] = observable.mean.front();
    return std::array{found["mass"] - 8 * std::sinh(1), found["here"] - std::exp(-0.93) * (2 + std::sin(0.37 * pi)),
                      found["current"] + 1.18 * std::exp(-0.91),
                      outcome.component("grad_u12").mean[cells * cells / 2] - 1};
  };
  const auto coarse = errors(40), fine = errors(160);
  for (std::size_t k = 0; k < fine.size(); ++k) EXPECT_GE(std::log2(std::abs(coarse[k] / fine[k])) / 2, 3.5) << k;
}

TEST(FourthOrder, RefusesWhatItCannotSolve) {
  const auto refused = [](const Overrides& overrides) {
    return refusal([&] { config("sine", overrides).coarsened(2); });
  };
  EXPECT_THAT(refused({"scheme.order=3"}), HasSubstr("scheme.order is 3; it must be 1, 2 or 4"));
  EXPECT_THAT(refused({"scheme.order=4", "mesh.cells=[8,1]"}),
              HasSubstr("is 4, which needs at least 2 cells between the boundaries along y"));
  EXPECT_THAT(refused({"scheme.order=4", "mesh.cells=[8,2]"}), HasSubstr("also on the level of 4 x 1 cells"));
  EXPECT_EQ(config("sine", {"scheme.order=4", "mesh.cells=[128,4]"}).multilevel_levels(), 2);
}

TEST(FourthOrder, KeepsWhereAJumpLiesWithinACell) {
  const std::vector<double> rho =
      solve(config("random_vortex",
                   {"scheme.order=4", "mesh={lower=[0,0], upper=[16,1], cells=[16,1]}", "time={end=0.001, outputs=[0]}",
                    "initial={rho='where(x < 8.25, 1, 1e-6)', u=[0,0], B=[0,0]}"}))
          .field("rho", 0, 0);
  EXPECT_NEAR(rho[7], 1, 1e-12);
  EXPECT_NEAR(rho[8], 0.25, 0.02);
  EXPECT_NEAR(rho[9], 1e-6, 1e-18);
}

TEST(Power, TheInverseCubeRootIsExactToRoundOff) {
  for (int k = -3000; k <= 3000; ++k) {
    const double base = std::exp(0.2137 * k);
    EXPECT_NEAR(inverse_cube_root(base) * std::cbrt(base), 1, 1e-15) << base;
  }
}

}  // namespace
}  // namespace mcmhd::test
