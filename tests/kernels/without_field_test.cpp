// Cases whose magnetic field is zero, which run without the induction equation.
#include <gmock/gmock.h>

#include "tests/support/cut_runs.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::IsEmpty;

const std::string fluid_case = R"toml([mesh]
lower = [0, 0]
upper = [1, 1]
cells = [12, 10]
[time]
end = 0.2
dt = 0.025
outputs = [0.06, 0.2]
[physics]
mu = 0.01
gamma = 1.4
[random]
Y = { distribution = "uniform", min = 0.5, max = 1 }
[initial]
rho = "1 + 0.2*Y*cos(2*pi*x)"
u = ["Y*sin(2*pi*y)", "0.3*sin(2*pi*x)*sin(pi*y)"]
[sampling]
samples = 3
)toml";

Problem fluid(const Overrides& overrides = {}) { return parse_problem(fluid_case, "fluid.toml", overrides); }

bool drops_field(const Overrides& overrides) {
  return !fluid(Overrides{"physics.zeta=0.1"} + overrides).stepped_grid().layout.magnetic;
}

TEST(WithoutField, IsChosenJustWhereTheFormulasMakeNoField) {
  const std::string walls = "boundary={y_lower='wall', y_upper={type='slip', B=";
  for (const Overrides& overrides :
       std::vector<Overrides>{{},
                              {"initial.B=[0, 0]"},
                              {"initial.A=0"},
                              {"define.B0=0", "initial.B=['-B0*Y*sin(y)/2', 'B0*x + 0*y']"},
                              {walls + "'conducting'}}"},
                              {"forcing.f=0", "forcing.rho=t"}})
    EXPECT_TRUE(drops_field(overrides)) << testing::PrintToString(overrides);
  for (const Overrides& overrides : std::vector<Overrides>{{"initial.B=[1e-200, 0]"},
                                                           {"initial.B=['Y - 0.75', 0]"},
                                                           {"initial.B=['0*y + (Y > 0.999)', 0]"},
                                                           {"initial.A=y"},
                                                           {"initial.B=[0, 0]", walls + "['Y']}}"},
                                                           {"initial.B=[0, 0]", "forcing.f=t*sin(2*pi*x)"}})
    EXPECT_FALSE(drops_field(overrides)) << testing::PrintToString(overrides);
}

TEST(WithoutField, MissingKeysAreRefusedWhereThereIsAField) {
  EXPECT_THAT(refusal([] { fluid({"initial.B=[1, 0]"}); }), ContainsRegex("fluid.toml:9: physics.zeta is missing"));
  EXPECT_THAT(refusal([] {
                fluid({"physics.zeta=0", "forcing.f=sin(2*pi*x)"});
              }),
              ContainsRegex("fluid.toml:14: initial.B is missing"));
  EXPECT_THAT(fluid().beyond_theory(), IsEmpty());
}

TEST(WithoutField, GivesWhatTheInductionEquationDoes) {
  const std::vector<Overrides> flows{
      {},
      {"boundary={x_lower='outflow', x_upper='outflow', y_lower='slip', y_upper={type='wall', u=['Y', 0]}}",
       "physics.gravity=[0, -1]"},
      {"forcing.rho=t*sin(2*pi*y)", "forcing.m=['Y', 't']", "output.history=true"},
      {"physics.a=1e4", "initial.rho=1", "boundary={x_lower='wall', x_upper='wall', y_lower='wall', y_upper='wall'}"},
      {"mesh={lower=[0], upper=[1], cells=[30]}", "initial.u=['Y*sin(2*pi*x)', 'cos(2*pi*x)']"},
      {"mesh={lower=[0, 0, 0], upper=[1, 1, 1], cells=[6, 5, 7]}",
       "initial.u=['Y*sin(2*pi*z)', 'sin(2*pi*x)', 'cos(2*pi*y)']"}};
  for (const Overrides& flow : flows) {
    for (const int order : {1, 2, 4}) {
      SCOPED_TRACE(testing::PrintToString(flow) + " at order " + std::to_string(order));
      const Problem problem =
          fluid(flow + Overrides{"scheme.order=" + std::to_string(order), "solver.tolerance=1e-12"});
      // Arithmetic that is not done until the run hides that this field is zero.
      Problem magnetic = problem;
      magnetic.initial.B.front().expression = {Op::subtract, {Expression::parameter(0), Expression::parameter(0)}};
      ASSERT_FALSE(problem.stepped_grid().layout.magnetic);
      ASSERT_TRUE(magnetic.stepped_grid().layout.magnetic);

      const Outcome without = run(problem), with = run(magnetic);
      ASSERT_EQ(without.components.size(), with.components.size());
      for (const Component& component : without.components) {
        const std::vector<double>& expected = with.component(component.name).mean;
        EXPECT_LE(largest_difference(component.mean, expected), 1e-8 * largest_size(expected)) << component.name;
      }
      EXPECT_GT(largest_size(without.component("m1").variance), 0);
      EXPECT_EQ(largest_size(without.component("B1").mean), 0);
      EXPECT_LT(without.summary.mass_drift, 1e-13);
    }
  }
}

using WithoutFieldProgram = ProgramTest;

TEST_F(WithoutFieldProgram, SaysSoAndResumesToTheSameBits) {
  write("fluid.toml", fluid_case);
  const std::string command =
      "mcmhd run fluid.toml --set scheme.order=4 --set output.history=true --set sampling.batch=2 ";
  const Exit whole = shell(command + "-o whole.h5");
  ASSERT_EQ(whole.status, 0) << whole.err;
  EXPECT_THAT(whole.out, HasSubstr("no magnetic field"));
  const Exit cut = shell(in_parts(command + "-q -o cut.h5 --wall-time 0"));
  ASSERT_EQ(cut.status, 0) << cut.err;
  EXPECT_GT(std::stoi(cut.out), 4);
  EXPECT_THAT(differences("whole.h5", "cut.h5"), IsEmpty());
}

}  // namespace
}  // namespace mcmhd::test
