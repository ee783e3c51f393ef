// The exact sums, through a case whose momentum stays at its random variable.
#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "mcmhd/mcmhd.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

Case uniform_flow() {
  return Case::build({{"mesh", "{lower = [0, 0], upper = [1, 1], cells = [4, 4]}"},
                      {"time", "{end = 1, dt = 1, outputs = [0]}"},
                      {"physics", "{mu = 0.1, zeta = 0.1, gamma = 2}"},
                      {"initial", "{rho = 1, u = ['Y', 0], B = [0, 0]}"},
                      {"observables.flow", "u1"},
                      {"sampling.batch", "3"},
                      {"random.Y", "{distribution = 'normal', mean = 0, std = 1}"}});
}

std::vector<Values> at_values(const std::vector<double>& values) {
  std::vector<Values> samples(values.size());
  std::transform(values.begin(), values.end(), samples.begin(), [](double value) { return Values{{"Y", value}}; });
  return samples;
}

std::array<double, 3> moments_in(const Result& result) {
  const Component& m = result.component("m1");
  return {m.mean[0], m.variance[0], m.deviation[0]};
}

TEST(Sums, HaveTheSameBitsInAnyOrderOverManyMagnitudes) {
  std::mt19937_64 generator(7);
  for (const double decades : {1.0, 12.0, 100.0}) {
    std::vector<double> values(40);
    for (double& value : values)
      value = std::normal_distribution<>()(generator) *
              std::pow(10, std::uniform_real_distribution<>(-decades, 0)(generator));
    const std::array<double, 3> first = moments_in(mcmhd::solve(uniform_flow(), at_values(values)));
    for (int order = 0; order < 4; ++order) {
      std::shuffle(values.begin(), values.end(), generator);
      if (order == 0)
        std::sort(values.begin(), values.end(), [](double a, double b) { return std::abs(a) < std::abs(b); });
      EXPECT_EQ(moments_in(mcmhd::solve(uniform_flow(), at_values(values))), first) << decades;
    }
  }
}

TEST(Sums, AreExactAtAnyScale) {
  for (const int exponent : {-400, -40, 0, 35, 36, 37}) {
    const auto scaled = [&](double value) { return std::ldexp(value, exponent); };
    const double far = 0x1p40;
    const auto moments =
        moments_in(mcmhd::solve(uniform_flow(), at_values({scaled(far - 3), scaled(far + 1), scaled(far + 2)})));
    EXPECT_THAT(moments, testing::ElementsAre(scaled(far), testing::DoubleEq(scaled(scaled(7))), scaled(2)))
        << exponent;
  }
  EXPECT_EQ(moments_in(mcmhd::solve(uniform_flow(), at_values({1e9, 3e-3, -1e9})))[0], 3e-3 / 3);
}

TEST(Sums, TakeTheWeightsOfAQuadratureRule) {
  // Gauss-Hermite, for a normal variable with mean 5 and variance 4
  const double reach = 2 * std::sqrt(3.0);
  for (const double total : {1.0, 1e-200, 1e200}) {
    const Result result =
        integrate(uniform_flow(), at_values({5 - reach, 5, 5 + reach}), {total / 6, 2 * total / 3, total / 6});
    EXPECT_THAT(moments_in(result), testing::Pointwise(testing::DoubleNear(1e-14), {5.0, 4.0, reach / 3}));
    EXPECT_NEAR(result.observables[0].mean[0], 5, 1e-14);
    EXPECT_NEAR(result.observables[0].variance[0], 4, 1e-14);
    EXPECT_THAT(result.component("m1").standard_error, testing::IsEmpty());
    EXPECT_TRUE(std::isnan(result.summary.sampling_error));
    EXPECT_THAT(result.warnings, testing::IsEmpty());
  }
  // A sparse grid has negative weights.
  EXPECT_NEAR(moments_in(integrate(uniform_flow(), at_values({1, 2, 4}), {1, -1, 1}))[0], 3, 1e-15);
  EXPECT_THAT(refusal([] {
                integrate(uniform_flow(), at_values({1, 2}), {1, -1});
              }),
              testing::HasSubstr("must be positive"));
}

}  // namespace
}  // namespace mcmhd::test
