#include <gmock/gmock.h>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::ElementsAre;
using testing::HasSubstr;

Outcome run_sine(const Overrides& overrides) {
  return run(config("sine", Overrides{"mesh.cells=[10,10]", "time.end=0.01", "sampling.samples=20"} + overrides));
}

std::string refusal_of_data(const Overrides& overrides) {
  return refusal([&] { run_sine(overrides); });
}

TEST(Preflight, RefusesCoefficientsOutOfRange) {
  EXPECT_EQ(refusal_of_data({"physics.mu=-1"}), "--set physics.mu: physics.mu is -1; it must be positive or zero");
  EXPECT_THAT(refusal_of_data({"physics.gamma=1 + Y1"}),
              ContainsRegex("sample [0-9]+ .*physics.gamma is 0.*at least 1"));
  EXPECT_THAT(refusal_of_data({"physics.zeta=Y1"}),
              ContainsRegex("sample [0-9]+ \\(Y1 = -.*physics.zeta is -.*positive"));
  EXPECT_THAT(refusal_of_data({"physics.lambda=-0.007"}), HasSubstr("lambda + 2 mu / 3"));
  EXPECT_EQ(refusal_of_data({"physics.lambda=-2/3*0.01"}), "(accepted)");
  EXPECT_THAT(refusal_of_data({"physics.a=0"}), HasSubstr("a + b must be positive"));
  EXPECT_THAT(refusal_of_data({"physics.b=-1"}), HasSubstr("physics.b is -1"));
  EXPECT_THAT(refusal_of_data({"walls.B_upper=['log(Y2)']"}),
              AllOf(HasSubstr("walls.B_upper[1]"), HasSubstr("finite")));
}

TEST(Preflight, RefusesBadInitialValuesAndSaysWhere) {
  EXPECT_THAT(refusal_of_data({"initial.rho=x"}), HasSubstr("density (initial.rho) is -0.9 at (-0.9, -0.9)"));
  EXPECT_THAT(refusal_of_data({"initial.rho=0.08 + Y1"}), ContainsRegex("sample [0-9]+ \\(Y1 = -0.0[89]"));
  EXPECT_THAT(refusal_of_data({"initial.u=[0, 'sqrt(0.6 - x)']"}),
              AllOf(HasSubstr("initial.u[2]"), HasSubstr("at (0.7, -0.9)")));
  EXPECT_THAT(refusal_of_data({"initial.B=['max(log(y), 0)', 0]"}), HasSubstr("initial.B[1]"));
}

TEST(Preflight, RefusesADivergenceOfTheData) {
  for (const char* B :
       {"['y + sin(pi*x)', 0]", "['y + 0.01*Y1*sin(pi*x)', 0]", "['x', '-y']", "['where(x < 0.03, 1, 2)', 0]"}) {
    EXPECT_THAT(refusal_of_data({std::string("initial.B=") + B}),
                ContainsRegex("div B is .* at \\(.*must be divergence-free"))
        << B;
  }
}

TEST(Preflight, OnlyWarnsOfTheQuadraturesErrorAtAJump) {
  const Overrides loop{"initial.B=['where(hypot(x, y) < 0.53, -y, 0)', 'where(hypot(x, y) < 0.53, x, 0)']",
                       "walls.B_lower=[0]", "walls.B_upper=[0]"};
  for (const char* cells : {"mesh.cells=[10,10]", "mesh.cells=[33,33]", "mesh.cells=[64,64]"}) {
    EXPECT_THAT(run_sine(loop + Overrides{cells, "initial.u=[0, '(Y1 + Y2)*sin(pi*y)']"}).warnings,
                ElementsAre(AllOf(HasSubstr("div B"), HasSubstr("quadrature"))));
  }
}

TEST(Preflight, WarnsOfWallValuesThatDisagreeAndOfUnusedVariables) {
  EXPECT_THAT(run_sine({"walls.B_upper=[1]"}).warnings, ElementsAre(HasSubstr("but walls.B_upper[1] is 1")));
  EXPECT_THAT(run_sine({"initial.u=['Y1', 0]"}).warnings, ElementsAre(HasSubstr("initial.u[1]")));
  EXPECT_THAT(run_sine({"random.Z=1"}).warnings, ElementsAre("--set random.Z: random.Z is not used by any expression"));
  EXPECT_THAT(run_sine({}).warnings, ElementsAre());
}

}  // namespace
}  // namespace mcmhd::test
