// A forcing that is written as nested sums gives what its formulas say.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "src/model/compiled_forcing.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

const std::array source_formulas{"0.1*(1 + Y1)*sin(pi*(x - 2*y + z) - 3*t + Y2) - cos(pi*x)*t/9",
                                 "0.2*(1 - z^2)*sum(k, 1, 3, cos(k*pi*(x - t))*sin(-pi*k*y + Y1*t))",
                                 "exp(-t)*sin((3 + Y1)*x - t)*exp(y*z)/8", "0.1*exp(-4*(z - t)^2 - y^2) + Y3/9"};

/// `wrapper` takes each formula.
Problem forced_slab(const char* wrapper, const Overrides& overrides) {
  const auto wave = [&](int k) { return "'" + fmt::format(wrapper, source_formulas.at(k)) + "'"; };
  return config("slab_3d", Overrides{"mesh.cells=[45,4,5]", "time={end=0.1, dt=0.05}", "sampling.samples=3",
                                     "solver.tolerance=1e-13", "output.samples=true",
                                     fmt::format("forcing={{rho={0}, m=[{1}, {2}, {3}], f=[{3}, {0}, {1}]}}", wave(0),
                                                 wave(1), wave(2), wave(3))} +
                               overrides);
}

class ForcingOfScheme : public testing::TestWithParam<OrderAndSteps> {};

TEST_P(ForcingOfScheme, EqualsThatOfItsFormulasTakenWhole) {
  const Outcome apart = run(forced_slab("{}", GetParam().overrides()));
  EXPECT_LT(largest_difference(apart.fields, run(forced_slab("max({}, -99)", GetParam().overrides())).fields), 1e-10);
  EXPECT_GT(largest_difference(apart.fields, run(forced_slab("0*({})", GetParam().overrides())).fields), 1e-2);
  EXPECT_LT(apart.summary.div_B, 1e-12);
  EXPECT_LT(apart.summary.mass_drift, 1e-13);
}

TEST_P(ForcingOfScheme, DoesNotDependOnTheBatch) {
  const auto fields = [](const char* batch) {
    return run(forced_slab("{}", GetParam().overrides() + Overrides{"mesh.cells=[5,4,101]", batch})).fields;
  };
  EXPECT_EQ(largest_difference(fields("sampling.batch=1"), fields("sampling.batch=3")), 0);
}

INSTANTIATE_TEST_SUITE_P(Each, ForcingOfScheme,
                         testing::Values(OrderAndSteps{1, "implicit"}, OrderAndSteps{2, "explicit"},
                                         OrderAndSteps{4, "implicit"}, OrderAndSteps{4, "explicit"}),
                         testing::PrintToStringParamName());

TEST(Forcing, OfManyRandomShapesTakesOneTableForEachSample) {
  const Problem problem = config("sine", {"forcing.rho=sum(k, 1, 50, tanh(hypot(x - k*Y1, y)))"});
  EXPECT_LT(CompiledForcing(problem).factors.values(true), 2 * problem.grid.cells());
}

TEST(Forcing, OfTravellingWavesHasOnlyAmplitudesThatChange) {
  const CompiledForcing plan(
      config("slab_3d", {fmt::format("forcing.m=['{}', '{}', 0]", source_formulas[0], source_formulas[1])}));
  EXPECT_FALSE(plan.has_changing_factors);
}

}  // namespace
}  // namespace mcmhd::test
