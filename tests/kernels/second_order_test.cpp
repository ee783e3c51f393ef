#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "kernels/scheme/power.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

Problem second_order(const std::string& name, const Overrides& overrides) {
  return config(name, Overrides{"scheme.order=2", "output.samples=true"} + overrides);
}

TEST(SecondOrder, KeepsMassAndDivBAtAnyTolerance) {
  for (const Problem& problem :
       {second_order("orszag_tang", {"mesh.cells=[21,21]", "solver.tolerance=1e-3", "time.end=30"}),
        second_order("slab_3d", {"mesh.cells=[7,7,7]", "solver.tolerance=1e-3", "time.end=20"}),
        second_order("verification/manufactured_2d", {"mesh.cells=[12,6]", "forcing.rho=t + x"})}) {
    const Outcome outcome = solve(problem);
    EXPECT_EQ(outcome.summary.failed, 0);
    EXPECT_LE(outcome.summary.mass_drift, 1e-13);
    EXPECT_LE(outcome.summary.div_B, 1e-12);
    EXPECT_TRUE(std::isnan(outcome.column(History::energy_defect).back()));
  }
}

TEST(SecondOrder, DoesNotDependOnTheTiles) {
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
           flat ? "initial.u=['sin(Y)','cos(X+Y)']" : "initial.u=['sin(Y)','cos(X+Z)','sin(Y+Z)']", "scheme.order=2",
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

TEST(SecondOrder, TreatsTheAxesAlike) {
  const auto along = [](const char* a, const char* b, int component) {
    const std::string u = fmt::format("'cos({0}) + 0.3*sin({1})'", a, b);
    return solve(second_order("random_vortex",
                              {"mesh.cells=[10,10]", "time={end=1}", "solver.tolerance=1e-13", "initial.A=0",
                               fmt::format("initial.rho=2 + (sin({}) > 0) + cos({})/2", a, b),
                               component == 0 ? "initial.u=[" + u + ",0]" : "initial.u=[0," + u + "]"}))
        .field("rho", 0, 0);
  };
  const std::vector<double> first = along("x", "y", 0), second = along("y", "x", 1);
  for (int k = 0; k < 100; ++k) EXPECT_NEAR(first[k], second[k % 10 * 10 + k / 10], 1e-8);
}

TEST(SecondOrder, AShockHardlyRingsAndIsSharperThanAtFirstOrder) {
  // An isothermal shock tube: the state between the waves has log(8/r) = sqrt(r) - 1/sqrt(r), with r = 8 rho.
  constexpr double between = 0.345780;
  const auto density = [](const char* order) {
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
  const std::vector<double> rho = density("scheme.order=2");
  EXPECT_NEAR(rho[15], between, 0.005);
  EXPECT_LE(*std::max_element(rho.begin(), rho.end()), between + 0.06 * (between - 0.125));
  EXPECT_GE(*std::min_element(rho.begin(), rho.end()), 0.125 - 1e-3);
  EXPECT_LT(width(rho), width(density("scheme.order=1")));
}

TEST(SecondOrder, StaysStableBetweenWallsWithLittleViscosity) {
  const std::vector<double> energy =
      solve(second_order("sine", {"mesh.cells=[16,16]", "physics.mu=1e-6", "physics.zeta=1e-6", "time.end=100",
                                  "time.dt_over_h=0.25", "initial.rho=2 + 0.01*cos(pi*(x + y))", "initial.B=[0,0.3]",
                                  "walls={B_lower=[0], B_upper=[0]}"}))
          .column(History::energy);
  EXPECT_LE(*std::max_element(energy.begin(), energy.end()), energy.front() + 1e-5);
}

TEST(Power, TheInverseCubeRootIsExactToRoundOff) {
  for (int k = -3000; k <= 3000; ++k) {
    const double base = std::exp(0.2137 * k);
    EXPECT_NEAR(inverse_cube_root(base) * std::cbrt(base), 1, 1e-15) << base;
  }
}

}  // namespace
}  // namespace mcmhd::test
