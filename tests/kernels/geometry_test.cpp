// One flow, written down in two geometries.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "tests/support/cut_runs.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

/// It varies along the axes p and q, and r is the third. Its front wakes the second order's limiter.
struct PlaneFlow {
  int dim;
  std::array<int, 3> axes;  ///< p, q and r
  bool varies_along_q = true;

  std::string list(const std::array<std::string, 3>& along_pqr, int count = 3) const {
    std::vector<std::string> entries(3);
    for (int k = 0; k < 3; ++k) entries.at(axes.at(k)) = along_pqr.at(k);
    entries.resize(count);
    return fmt::format("['{}']", fmt::join(entries, "', '"));
  }

  std::string ends(int of, const std::string& lower, const std::string& upper) const {
    return fmt::format("{0}_lower = {{{1}}}\n{0}_upper = {{{2}}}\n", "xyz"[axes.at(of)], lower, upper);
  }

  Problem problem(int order) const {
    std::string text =
        fmt::format("mesh = {{components = 3, lower = {}, upper = {}, cells = {}}}\n", list({"0", "0", "0"}, dim),
                    list({"1", "2", "3"}, dim), list({"19", varies_along_q ? "10" : "1", "1"}, dim));
    text += fmt::format("define = {{P = '{}', Q = '{}'}}\n", "xyz"[axes[0]], varies_along_q ? "xyz"[axes[1]] : '0');
    text += fmt::format("time = {{end = 0.2, dt = 0.04}}\nsolver.tolerance = 1e-13\nscheme.order = {}\n", order);
    text += "physics = {mu = 0.01, lambda = 0.02, zeta = 0.02, gamma = 1.4, gravity = " + list({"0.3", "0", "-0.2"}) +
            "}\n";
    text += "[initial]\nrho = '2 + tanh(30*(P - 0.4 - Q/9))'\nu = " +
            list({"sin(3*P + Q)/2", "cos(2*P - Q)/3", "P*(1 + Q)"});
    text += "\nB = " + list({"0.5 + Q/4", "sin(4*P)/2", "cos(P + Q)"});
    text += "\n[boundary]\n" +
            ends(0, "type = 'wall', B = 'conducting', u = " + list({"0", "0.4", "-0.3"}), "type = 'outflow'");
    if (varies_along_q)
      text += ends(1, "type = 'slip', B = 'conducting'",
                   "type = 'wall', u = " + list({"1", "0", "0.2"}) + ", B = " + list({"1", "0", "0.5"}));
    return parse_problem(text, "plane.toml");
  }

  /// rho, m and B along p, q and r, with p fastest.
  std::vector<double> solution(int order) const {
    const Problem own = problem(order);
    const Outcome outcome = solve(own);
    EXPECT_LE(outcome.summary.mass_drift, 1e-13);
    EXPECT_LE(outcome.summary.div_B, 1e-12);
    std::vector<std::string> names{"rho"};
    for (const int axis : axes) names.insert(names.end(), {fmt::format("m{}", axis + 1), fmt::format("B{}", axis + 1)});
    std::vector<double> values;
    for (const std::string& name : names) {
      const std::vector<double> field = outcome.field(name, 0, 0);
      for (int k = 0; k < own.grid.cells(); ++k) {
        const Cell along_p = own.grid.moved({}, axes[0], k % 19);
        values.push_back(
            field.at(number_of(own.grid, varies_along_q ? own.grid.moved(along_p, axes[1], k / 19) : along_p)));
      }
    }
    return values;
  }
};

/// The second order's limits are in single precision.
double tolerance_at(int order) { return order == 1 ? 1e-11 : 1e-7; }

TEST(Geometry, ThreeComponentsIn2DEqualAThin3DMeshOnAnyAxes) {
  for (const int order : {1, 2, 4}) {
    const std::vector<double> flat = PlaneFlow{2, {0, 1, 2}}.solution(order);
    for (const PlaneFlow& twin :
         {PlaneFlow{2, {1, 0, 2}}, {3, {0, 1, 2}}, {3, {1, 2, 0}}, {3, {2, 0, 1}}, {3, {0, 2, 1}}, {3, {2, 1, 0}}}) {
      EXPECT_LE(largest_difference(twin.solution(order), flat), tolerance_at(order))
          << fmt::format("order {}, {}D, axes {}", order, twin.dim, fmt::join(twin.axes, " "));
    }
  }
}

TEST(Geometry, A1DMeshEqualsAThinOneOnAnyAxis) {
  for (const int order : {1, 2, 4}) {
    const std::vector<double> line = PlaneFlow{1, {0, 1, 2}, false}.solution(order);
    for (const PlaneFlow& twin : {PlaneFlow{2, {0, 1, 2}, false}, {2, {1, 0, 2}, false}, {3, {2, 0, 1}, false}}) {
      EXPECT_LE(largest_difference(twin.solution(order), line), tolerance_at(order))
          << fmt::format("order {}, {}D, axes {}", order, twin.dim, fmt::join(twin.axes, " "));
    }
  }
}

TEST(Geometry, AConductingSlipWallIsAMirror) {
  // m does not diffuse through a wall as it does through a mirror, so that term is all but off.
  const Overrides flow{"random={}",
                       "observables={}",
                       "time={end=0.5, dt=0.05}",
                       "scheme={speed=1e-30}",
                       "solver.tolerance=1e-13",
                       "initial.rho=2 + cos(pi*x)*cos(pi*y)/3",
                       "initial.u=['sin(pi*x)*cos(pi*y)/2', 'cos(pi*x)*sin(pi*y)/5']",
                       "initial.B=['sin(pi*x)*cos(pi*y)', '-cos(pi*x)*sin(pi*y)']"};
  const std::string wall = "{type='slip', B='conducting'}";
  const Outcome whole = solve(config(
                    "cavity", flow + Overrides{"boundary={}", "mesh={lower=[0,0], upper=[2,2], cells=[32,40]}"})),
                quarter = solve(config(
                    "cavity",
                    flow +
                        Overrides{fmt::format("boundary={{x_lower={0}, x_upper={0}, y_lower={0}, y_upper={0}}}", wall),
                                  "mesh.cells=[16,20]"}));
  for (const char* name : {"rho", "m1", "m2", "B1", "B2"}) {
    const std::vector<double> all = whole.field(name, 0, 0), own = quarter.field(name, 0, 0);
    for (int k = 0; k < 16 * 20; ++k) EXPECT_NEAR(own[k], all[k / 16 * 32 + k % 16], 1e-11) << name << " " << k;
  }
}

TEST(Geometry, ConductorsThatMoveWithTheFlowChangeNothingElse) {
  const Overrides moving{"boundary.y_lower.u=[3,0]", "boundary.y_upper.u=[3,0]", "initial.u=['3 + flow', 0]",
                         "scheme.speed=1e-30"};
  const Outcome at_rest = solve(config("verification/hartmann_conducting", {moving.back()})),
                carried = solve(config("verification/hartmann_conducting", moving));
  std::vector<double> u = carried.component("u1").mean;
  for (double& value : u) value -= 3;
  EXPECT_LE(largest_difference(u, at_rest.component("u1").mean), 1e-8);
  EXPECT_LE(largest_difference(carried.component("B1").mean, at_rest.component("B1").mean), 1e-8);
}

TEST(Geometry, AStandingShockLeavesTheFlowThatEntersAlone) {
  // By the jump conditions for p = rho, a compression of 3 stands still in a stream of speed 3.
  for (const char* variant : {"scheme.order=1", "scheme.order=2", "physics.zeta=0.03"}) {
    const Outcome outcome =
        solve(config("shock_tube", {"mesh.cells=[200]", "time={end=2, cfl=0.3}", variant, "define.c=where(x > 0, 3, 1)",
                                    "initial={rho='c', u=['3/c', 0], B=[0, 'c']}"}));
    for (const auto& [name, before, after] : {std::tuple{"rho", 1, 3}, {"u1", 3, 1}, {"B2", 1, 3}}) {
      const std::vector<double>& values = outcome.component(name).mean;
      EXPECT_NEAR(values.front(), before, 0.02 * before) << variant << ", " << name;
      EXPECT_NEAR((values[180] + values[181]) / 2, after, 0.02 * after) << variant << ", " << name;
    }
  }
}

TEST(Geometry, ARandomGammaActsAsEachSamplesOwn) {
  const Overrides small{"mesh.cells=[8,8]", "sampling.samples=4", "output.samples=true"};
  const Outcome all = run(config("sine", small + Overrides{"physics.gamma=max(1, 1.1 + 9*Y1)"}));
  for (std::size_t k = 0; k < 4; ++k) {
    const Outcome one = run(
        config("sine", small + Overrides{fmt::format("physics.gamma={}", larger(1.0, 1.1 + 9 * all.draws[2 * k]))}));
    EXPECT_LE(largest_difference(all.field("rho", k, 0), one.field("rho", k, 0)), 1e-12);
  }
}

using Geometries = ProgramTest;

TEST_F(Geometries, RunWithEveryMethodAndResumeToTheSameBits) {
  const std::string tube =
                        "$C/shock_tube.toml --set 'mesh.cells=[32]' --set time.dt=0.1 --set time.end=0.8 --set "
                        "'initial.B=[1,\"x\"]' ",
                    cavity =
                        "$C/cavity.toml --set 'mesh.cells=[16,8]' --set time.end=0.4 --set 'initial.B=[0,0]' --set "
                        "boundary.x_upper=outflow ";
  for (const std::string& of : {tube, cavity}) {
    for (const std::string method : {"monte_carlo", "sobol", "multilevel"}) {
      const std::string command = fmt::format(
          "mcmhd run {}-q --set sampling.samples=8 --set sampling.scrambles=2 --set sampling.batch=4 --set "
          "sampling.method={} ",
          of, method);
      ASSERT_EQ(shell("rm -f *; " + command + "-o whole.h5").status, 0) << command;
      const Exit parts = shell(in_parts(command + "-o parts.h5 --wall-time 0"));
      ASSERT_EQ(parts.status, 0) << parts.err;
      EXPECT_GT(std::stoi(parts.out), 2);
      EXPECT_THAT(differences("whole.h5", "parts.h5"), testing::IsEmpty()) << command;
      EXPECT_LE(StoredResult(path("parts.h5")).number("mass_drift"), 1e-13);
    }
  }
  for (const std::string change : {"boundary.x_upper=slip", "boundary.x_lower.B=conducting", "'boundary.x_lower.B=[1]'",
                                   "'boundary.y_upper.u=[1,0]'", "'mesh.upper=[1,2]'",
                                   "'observables.centre_u.at=[0.5,0.6]'", "'observables.downdraught={max=\"u2\"}'"}) {
    const Exit exit = shell(fmt::format(
        "mcmhd run {}--set sampling.samples=8 --set sampling.method=multilevel -o parts.h5 --resume --set {}", cavity,
        change));
    EXPECT_THAT(exit.err, testing::HasSubstr("cannot resume, as " + change.substr(change[0] == '\'' ? 1 : 0, 8)));
  }
}

TEST_F(Geometries, TheSummaryNotesWhatTheTheoryDoesNotCover) {
  EXPECT_THAT(shell("mcmhd solve $C/shock_tube.toml").out,
              testing::HasSubstr("theory does not cover mu = 0, zeta = 0, gamma = 1"));
  EXPECT_THAT(shell("mcmhd check $C/sine.toml").out, testing::Not(testing::HasSubstr("theory")));
}

}  // namespace
}  // namespace mcmhd::test
