#include <gmock/gmock.h>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

constexpr const char* minimal = R"([mesh]
lower = [0, 0]
upper = [1, 2]
cells = [4, 8]
[time]
end = 1
[physics]
mu = 0.01
zeta = 0.02
gamma = "5/3"
[initial]
rho = 1
u = [0, 0]
B = [0, 0]
)";

std::string edited(const std::string& old_text, const std::string& new_text) {
  std::string text = minimal;
  return text.replace(text.find(old_text), old_text.size(), new_text);
}

Problem parse(const std::string& text, const Overrides& overrides = {}) {
  return parse_problem(text, "a.toml", overrides);
}

std::string refusal_of(const std::string& text, const Overrides& overrides = {}) {
  return refusal([&] { parse(text, overrides); });
}

TEST(CaseFile, HasTheDocumentedDefaults) {
  const Problem problem = parse(minimal);
  EXPECT_FALSE(problem.grid.closed(0) || problem.grid.closed(1));
  EXPECT_EQ(problem.grid.components(), 2);
  EXPECT_EQ(problem.time.dt, 0.125);
  EXPECT_THAT(problem.time.outputs, ElementsAre(8));
  EXPECT_EQ(problem.epsilon, 0.6);
  EXPECT_EQ(problem.tolerance, 1e-8);
  EXPECT_EQ(problem.physics[&Parameters::gamma].expression.constant(), 5.0 / 3);
  const Coefficients c = Points(problem, Design::median(problem.variables), {0}).coefficients.front();
  EXPECT_THAT((std::array{c.lambda, c.a, c.b, c.gravity[1]}), ElementsAre(0, 1, 0, 0));
}

TEST(CaseFile, RoundOffAddsNoStep) {
  EXPECT_EQ(parse(minimal, {"time.end=2e-5", "time.dt=4e-6"}).time.steps, 5);
  EXPECT_EQ(parse(minimal, {"time.end=2.001e-5", "time.dt=4e-6"}).time.steps, 6);
  EXPECT_EQ(parse(minimal, {"time.dt=1e12"}).time.steps, 1);
}

TEST(CaseFile, OutputsKeepTheirTimesAndLeaveDtAlone) {
  const Problem problem = parse(minimal, {"time.outputs=[0.75, 0, 0.3, 0.3, 0.26]"});
  EXPECT_EQ(problem.time.dt, 0.125);
  EXPECT_THAT(problem.time.output_times(), ElementsAre(0, 0.26, 0.3, 0.75));
  EXPECT_THAT(problem.time.outputs, ElementsAre(0, 2.08, 2.4, 6));
  EXPECT_THAT(problem.warnings, ElementsAre(HasSubstr("t = 0.3 several times")));
  const Problem stored = problem.in_revision({1});
  EXPECT_THAT(stored.time.output_times(), ElementsAre(0, 0.25, 0.75));
  EXPECT_THAT(stored.warnings, ElementsAre(HasSubstr("same step")));
}

TEST(CaseFile, TheStoredTextRepeatsTheOverrides) {
  const Problem problem =
      config("sine", {"physics.mu=0.1/3", "physics.zeta=0.12345678901234568", "time.dt=1e-2", "random.Y1.max=0.3",
                      "random.Y2=-0.04", "sampling.samples=1e4", "sampling.seed=9007199254740993"});
  const Problem again = parse(problem.toml);
  EXPECT_EQ(again.physics[&Parameters::mu].expression.constant(), 0.1 / 3);
  EXPECT_EQ(again.physics[&Parameters::zeta].expression.constant(), 0.12345678901234568);
  EXPECT_EQ(again.time.steps, 60);
  EXPECT_EQ(again.variables[0].max, 0.3);
  EXPECT_EQ(again.variables[1].location, -0.04);
  EXPECT_EQ(again.sampling.samples, 10000);
  EXPECT_EQ(again.sampling.seed, 9007199254740993U);
}

TEST(CaseFile, NamesTheLineOfEachFault) {
  const std::vector<std::array<std::string, 3>> faults{
      {"zeta", "zetta", "a.toml:9: unknown key 'physics.zetta'; did you mean 'zeta'?"},
      {"[time]", "[tmie]", "a.toml:5: unknown table 'tmie'; did you mean 'time'?"},
      {"mu = 0.01\n", "", "a.toml:7: physics.mu is missing"},
      {"mu = 0.01", "mu = true", "a.toml:8: physics.mu must be a number or an expression in quotes, not true or false"},
      {"mu = 0.01", "mu = nan", "a.toml:8: physics.mu is nan"},
      {"mu = 0.01", "mu = 'x'", "a.toml:8: in physics.mu: 'x' is a coordinate"},
      {"\"5/3\"", "0.9", "a.toml:10: physics.gamma is 0.9; it must be at least 1"},
      {"\"5/3\"", "5/3", "a.toml:10: this is not valid TOML"},
      {"[4, 8]", "[4, 8]\ncomponents = 4", "a.toml:5: mesh.components is 4; it must be between 2 and 3"},
      {"[4, 8]", "[4.5, 8]", "a.toml:4: mesh.cells[1] is 4.5; it must be a whole number"},
      {"[4, 8]", "[0, 0]", "a.toml:4: mesh.cells[1] is 0; it must be between 1 and"},
      {"[4, 8]", "4", "a.toml:4: mesh.cells must be a list"},
      {"[1, 2]", "[1, -2]", "a.toml:3: mesh.upper[2] is -2"},
      {"end = 1", "end = 1\noutputs = [\n0.5,\n1.5]",
       "a.toml:9: time.outputs[2] is 1.5; it must lie between 0 and time.end"},
      {"end = 1", "end = 1\ndt = 1\ndt_over_h = 1", "a.toml:7: time.dt and time.dt_over_h both set the step"},
      {"u = [0, 0]", "u = [0, 0, 0]", "a.toml:13: initial.u must have 2 entries"},
      {"rho = 1", "rho = '1 + sin(x'",
       "a.toml:12: in initial.rho: expected ')', but the expression ends\n    1 + sin(x\n             ^"},
      {"rho = 1", "rho = 'z'", "a.toml:12: in initial.rho: there is no 'z' on a 2D mesh"}};
  for (const auto& [old_text, new_text, message] : faults)
    EXPECT_THAT(refusal_of(edited(old_text, new_text)), StartsWith(message));
}

TEST(CaseFile, NamesTheOverrideOfEachFault) {
  const std::vector<std::array<std::string, 2>> faults{
      {"physics.zetta=1", "--set physics.zetta: unknown key 'physics.zetta'; did you mean 'zeta'?"},
      {"phisics.mu=1", "--set phisics.mu: unknown table 'phisics'; did you mean 'physics'?"},
      {"physics.mu", "--set physics.mu: write table.key=VALUE"},
      {"physics.mu.x=1", "--set physics.mu.x: 'physics.mu' is not a table"},
      {"initial.u=[sin(x), 0]", "--set initial.u: the value is not valid TOML"},
      {"scheme.epsilon=-1", "--set scheme.epsilon: scheme.epsilon is -1; it must be above -1"},
      {"solver.tolerance=0", "--set solver.tolerance: solver.tolerance is 0"},
      {"sampling.samples=0", "--set sampling.samples: sampling.samples is 0"},
      {"sampling.seed=-1", "--set sampling.seed: sampling.seed is -1"},
      {"output.samples=1", "--set output.samples: output.samples must be true or false"},
      {"walls.B_lower=[0]", "--set walls.B_lower: walls.B_upper is missing"},
      {"boundary.x_lower=wall", "--set boundary.x_lower: boundary.x_lower needs boundary.x_upper too"},
      {"boundary.z_lower=wall", "--set boundary.z_lower: boundary.z_lower is on an axis that a 2D mesh lacks"},
      {"boundary.x_lower={type='outflwo'}",
       "--set boundary.x_lower: boundary.x_lower.type cannot be 'outflwo'; did you mean 'outflow'?"},
      {"boundary.x_lower={type='slip', u=[0,1]}", "--set boundary.x_lower: boundary.x_lower.u has no meaning"},
      {"boundary.x_lower={type='outflow', B=[1]}", "--set boundary.x_lower: boundary.x_lower.B has no meaning"},
      {"boundary={x_lower={type='wall', u=[1,0]}, x_upper='wall'}",
       "--set boundary: boundary.x_lower.u[1] is normal to the wall"},
      {"boundary={y_lower={type='wall', B=[0,1]}, y_upper='wall'}",
       "--set boundary: boundary.y_lower.B[2] is normal to the wall"},
      {"boundary={y_lower={type='wall', u=[0,'x']}, y_upper='wall'}",
       "--set boundary: boundary.y_lower.u[2] is normal to the wall"},
      {"observables.q={max='rho', min='rho'}", "--set observables.q: observables.q must have just max"},
      {"observables.q={at=[0.5,2.1], value='p'}",
       "--set observables.q: observables.q.at[2] is 2.1, which lies outside"},
      {"initial.rho=p", "--set initial.rho: in initial.rho: 'p' is the solution's pressure"},
      {"random.x=1", "--set random.x: random.x needs another name"},
      {"random.Y={distribution='unifrom'}",
       "--set random.Y: random.Y.distribution cannot be 'unifrom'; did you mean 'uniform'?"},
      {"random.Y={distribution='uniform', min=1, max=1}", "--set random.Y: random.Y is empty"},
      {"random.Y={distribution='uniform', min=0, max=1, std=1}", "--set random.Y: unknown key 'random.Y.std'"},
      {"random.Y={distribution='normal', mean=0, std=0}", "--set random.Y: random.Y.std is 0"},
      {"random.Y={distribution='normal', mean=0, std=1, min=50}", "--set random.Y: random.Y is empty"}};
  for (const auto& [assignment, message] : faults) EXPECT_THAT(refusal_of(minimal, {assignment}), StartsWith(message));
  EXPECT_THAT(refusal_of(minimal, {"random.Y=2", "scheme.epsilon=Y"}), HasSubstr("cannot be random"));
}

TEST(CaseFile, NamesADecimalComma) {
  for (const std::string& text : {edited("0.01", "0,01"), edited("0.01", "'0,01'"), edited("[1, 2]", "[1, 2,5]"),
                                  edited("rho = 1", "rho = 'exp(0,5)'")}) {
    EXPECT_THAT(refusal_of(text), HasSubstr("decimal comma"));
  }
  EXPECT_THAT(refusal_of(minimal, {"physics.mu=0,01"}), HasSubstr("decimal comma"));
}

TEST(CaseFile, ReadsTheSameHoweverItWasSaved) {
  const std::string clean = std::string("# caf\xC3\xA9\n") + minimal, latin_1 = std::string("# caf\xE9\n") + minimal;
  std::string windows, old_mac, little, big;
  for (const char c : clean) {
    windows += c == '\n' ? "\r\n" : std::string(1, c);
    old_mac += c == '\n' ? '\r' : c;
  }
  for (const char c : latin_1) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& bytes :
       {"\xEF\xBB\xBF" + windows, old_mac, latin_1, "\xFF\xFE" + little, "\xFE\xFF" + big, little, big}) {
    EXPECT_EQ(parse(bytes).toml, clean);
  }
  EXPECT_EQ(parse(edited("mu = ", "mu\xC2\xA0= ")).toml, minimal);
  EXPECT_THAT(refusal_of("\xFF\xFE" + little + "x"), HasSubstr("damaged UTF-16"));
  EXPECT_THAT(refusal_of(std::string("\x89HDF\0\0", 6)), HasSubstr("not a text file"));
}

TEST(CaseFile, RefusesWhatIsBeyondItsLimits) {
  EXPECT_THAT(refusal_of(std::string(5 << 20, '#')), HasSubstr("larger than 4 MiB"));
  std::string deep_key;
  for (int k = 0; k < 500000; ++k) deep_key += "a.";
  EXPECT_THAT(refusal_of("\n" + deep_key + "a = 1"), AllOf(StartsWith("a.toml:2:"), HasSubstr("limit")));
  EXPECT_THAT(refusal_of("a = " + std::string(100000, '[')), HasSubstr("not valid TOML"));
  EXPECT_THAT(refusal([] { load_problem("/dev/zero"); }), HasSubstr("larger than"));
}

}  // namespace
}  // namespace mcmhd::test
