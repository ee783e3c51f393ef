#include <gmock/gmock.h>

#include <boost/math/quadrature/gauss.hpp>

#include "tests/support/runs.hpp"
#include "tests/support/shear_flow.hpp"

namespace mcmhd::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

Result chaos_of(const std::string& amplitude, int samples, const std::string& random, const Case::Settings& more = {}) {
  return mcmhd::run(shear_flow(amplitude, fmt::format("method = 'chaos', samples = {}", samples), random).with(more));
}

/// Over the cells and (rho, m, B).
double distance_between(const Result& a, const Result& b, std::vector<double> Component::*statistic) {
  double squares = 0;
  for (int field = 0; field < 5; ++field) {
    std::vector<double> difference = a.components[field].*statistic;
    for (std::size_t i = 0; i < difference.size(); ++i) difference[i] -= (b.components[field].*statistic)[i];
    squares += square(root_mean_square(difference)) / 5;
  }
  return std::sqrt(squares);
}

TEST(Chaos, GivesTheSineCasesMeanFiveHundredTimesMoreAccuratelyAndKnowsItsError) {
  const Case sine = Case::load(config_path("sine"), {{"mesh.cells", "[16, 16]"}, {"sampling.samples", "32"}});
  using Gauss = boost::math::quadrature::gauss<double, 10>;
  std::vector<Values> nodes;
  std::vector<double> weights;
  for (int i = 0; i < 10; ++i) {
    for (int j = 0; j < 10; ++j) {
      const auto node = [](int k) { return (k < 5 ? -0.1 : 0.1) * Gauss::abscissa().at(k % 5); };
      nodes.push_back({{"Y1", node(i)}, {"Y2", node(j)}});
      weights.push_back(Gauss::weights().at(i % 5) * Gauss::weights().at(j % 5));
    }
  }
  const Result truth = integrate(sine, nodes, weights);
  double errors = 0, stated = 0;
  for (int seed = 0; seed < 10; ++seed) {
    const Result result =
        mcmhd::run(sine.with({{"sampling.method", "chaos"}, {"sampling.seed", std::to_string(seed)}}));
    const double error = distance_between(result, truth, &Component::mean);
    EXPECT_THAT(result.warnings, IsEmpty());
    EXPECT_LT(500 * error, result.expansion.plain_error) << seed;
    EXPECT_LT(distance_between(result, truth, &Component::variance), 1e-3 * square(result.expansion.spread)) << seed;
    errors += square(error);
    stated += square(result.summary.sampling_error);
  }
  EXPECT_THAT(std::sqrt(stated / errors), testing::AllOf(testing::Ge(0.5), testing::Le(5)));
}

void expect_indices(const Result& result, const std::vector<double>& first, const std::vector<double>& total) {
  for (const Sensitivity* own :
       {&result.observables.at(0).sensitivity, &result.component("m1").sensitivity, &result.expansion.overall.at(1)}) {
    ASSERT_EQ(own->first.size(), first.size());
    for (std::size_t k = 0; k < first.size(); ++k) {
      EXPECT_NEAR(own->first[k][0], first[k], smaller(own->error[0], 0.02)) << k;
      EXPECT_NEAR(own->total[k][0], total[k], smaller(own->error[0], 0.02)) << k;
    }
  }
}

TEST(Chaos, FindsTheIndicesOfIshigamisFunction) {
  const double one = square(1 + 0.1 * std::pow(pi, 4) / 5) / 2, two = 49.0 / 8, both = 0.01 * std::pow(pi, 8) * 8 / 225,
               all = one + two + both;
  expect_indices(chaos_of("sin(A) + 7*sin(C)^2 + 0.1*D^4*sin(A)", 128, uniform_variables("ACD", "-pi", "pi")),
                 {one / all, two / all, 0}, {(one + both) / all, two / all, both / all});
}

TEST(Chaos, FindsTheIndicesOfSobolsGFunction) {
  const std::string names = "ACDEFGHI";
  const std::vector<double> a{0, 1, 4.5, 9, 99, 99, 99, 99};
  std::string product = "1";
  std::vector<double> first, total;
  double all = 1;
  for (std::size_t k = 0; k < a.size(); ++k) {
    product += fmt::format("*(abs(4*{0} - 2) + {1})/(1 + {1})", names[k], a[k]);
    all *= 1 + first.emplace_back(1 / (3 * square(1 + a[k])));
  }
  for (double& own : first) {
    total.push_back(own * all / (1 + own) / (all - 1));
    own /= all - 1;
  }
  expect_indices(chaos_of(product, 400, uniform_variables(names, "0", "1")), first, total);
}

TEST(Chaos, PicksItsTermsAmongDozensOfVariables) {
  const Result result = chaos_of("exp(sum(k, 1, 48, V[k]/k^2))", 128,
                                 "V = {distribution = 'uniform', min = -0.5, max = 0.5, count = 48}");
  double mean = UnitResponse().m;
  for (int k = 1; k <= 48; ++k) mean *= std::sinh(0.5 / (k * k)) / (0.5 / (k * k));
  const Component& m = result.component("m1");
  EXPECT_NEAR(m.mean[0], mean, 3 * m.standard_error[0]);
  EXPECT_LT(15 * result.summary.sampling_error, result.expansion.plain_error);
  EXPECT_EQ(result.expansion.variables, std::vector<std::string>{"V"});
}

/// A polynomial in what each distribution is expanded in, so the fit is exact only with the right polynomials.
TEST(Chaos, IsExactForEveryDistribution) {
  struct Known {
    const char *amplitude, *random;
    double mean, variance;
  };
  const double half = 1 - 2 / pi;
  const UnitResponse unit;
  for (const auto& [amplitude, random, mean, variance] : std::vector<Known>{
           {"Y^2", "'beta', alpha = 2, beta = 3", 0.2, 1.0 / 14 - 0.04},
           {"Y^2", "'beta', alpha = 0.5, beta = 0.5, min = -1", 0.5, 0.125},
           {"Y^2", "'gamma', shape = 2, scale = 0.5", 1.5, 7.5 - 2.25},
           {"log(Y)^2", "'log_uniform', min = 1, max = 'exp(1)'", 1.0 / 3, 4.0 / 45},
           {"log(Y)^2", "'lognormal', mu = 0, sigma = 1, min = 1", 1, 2},
           {"Y", "'normal', mean = 0, std = 1, max = 0", -std::sqrt(2 / pi), half},
           {"Y[1]*Y[2] + Y[3]", "'normal', mean = [0, 0, 1], covariance = [[1, 0.5, 1], [0.5, 1, 0.5], [1, 0.5, 1]]",
            1.5, 2.25}}) {
    const Result result = chaos_of(amplitude, 24, fmt::format("Y = {{distribution = {}}}", random));
    EXPECT_NEAR(result.observables.at(0).mean[0] / unit.q, mean, 1e-6) << random;
    EXPECT_NEAR(result.component("m1").variance[0] / square(unit.m), variance, 1e-5) << random;
  }
}

TEST(Chaos, GivesTheDeviationTheShapeAndTheQuantilesAtAnyScale) {
  const UnitResponse unit;
  for (const double scale : {1.0, 1e-100}) {
    const Result result = chaos_of(fmt::format("{}*Y^2", scale), 20, "", {{"output", "{moments = 4}"}});
    const Observable& q = result.observables.at(0);
    const Component& m = result.component("m1");
    EXPECT_NEAR(m.deviation[0] / unit.m / scale, 4 / (9 * std::sqrt(3.0)), 1e-4);
    for (const double skewness : {m.skewness[0], q.skewness[0]}) EXPECT_NEAR(skewness, 2 * std::sqrt(5.0) / 7, 1e-3);
    for (const double kurtosis : {m.kurtosis[0], q.kurtosis[0]}) EXPECT_NEAR(kurtosis, 15.0 / 7, 1e-3);
    for (std::size_t k = 0; k < q.quantiles.size(); ++k)
      EXPECT_NEAR(q.quantiles[k] / unit.q / scale, square(Observable::quantile_levels.at(k)), 1e-3);
    EXPECT_EQ(result.component("B1").variance[0], 0);
    EXPECT_TRUE(std::isnan(result.component("B1").sensitivity.total[0][0]));
  }
}

TEST(Chaos, SaysSoAtAJumpAndKeepsItsOtherStatisticsNear) {
  const UnitResponse unit;
  const Result result = chaos_of("(Y < 0.3)", 200, "", {{"output.deviation", "true"}});
  EXPECT_THAT(result.warnings, Contains(HasSubstr("% of m, ")));
  EXPECT_NEAR(result.component("m1").variance[0] / square(unit.m), 0.21, 0.02);
  EXPECT_NEAR(result.component("m1").deviation[0] / unit.m, 0.42, 0.03);
  EXPECT_NEAR(result.observables.at(0).quantiles.back(), unit.q, 1e-6);

  const Result wild = chaos_of("sin(1000*Y)", 40, "");
  EXPECT_LT(wild.observables.at(0).sensitivity.explained[0], Sensitivity::least_explained);
  EXPECT_TRUE(std::isnan(wild.observables.at(0).sensitivity.first[0][0]));
  EXPECT_TRUE(std::isnan(wild.component("m1").sensitivity.total[0][0]));
}

TEST(Chaos, FallsBackToPlainStatisticsIfASampleFails) {
  const Case failing =
      shear_flow("Y", "samples = 40").with({{"physics.gravity", "['where(Y > 0.8, 1e300, 0)', 0]"}, {"output", "{}"}});
  const Result result = mcmhd::run(failing.with({{"sampling.method", "chaos"}})), plain = mcmhd::run(failing);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("a fit would invent values")));
  EXPECT_THAT(result.expansion.variables, IsEmpty());
  EXPECT_EQ(result.component("m1").mean, plain.component("m1").mean);
  EXPECT_EQ(result.component("m1").deviation, plain.component("m1").deviation);
}

TEST(Chaos, FitsNothingUntilTheSamplesHaveSeenEachInputVary) {
  const Result result = chaos_of("Y", 12, "Y = {distribution = 'gamma', shape = 0.001, scale = 1}");
  EXPECT_THAT(result.warnings, Contains(HasSubstr("no sample has reached the tail that carries the variance of Y")));
}

TEST(Chaos, CountsStoppedSamplesAsTheCaseSays) {
  const Result result = chaos_of("2*Y", 150, "", {{"stopping", "{bound = '1.5*(1 + 2/pi)', after = 'zero'}"}});
  const Observable& q = result.observables.at(0);
  EXPECT_NEAR(q.mean[0], square(0.75) * UnitResponse().q, q.upper[0] - q.mean[0]);
  EXPECT_LT(q.standard_error[0], std::sqrt(q.variance[0] / 150));
}

TEST(Chaos, ReachesATargetWithFewSolves) {
  const Result result = mcmhd::run(shear_flow("exp(X + Y/2)", "method = 'chaos', target_error = 1e-5, min_samples = 32",
                                              uniform_variables("XY", "0", "1")));
  EXPECT_LE(result.summary.samples, 100);
  EXPECT_LE(result.summary.sampling_error, 1e-5);
  EXPECT_NEAR(result.component("m1").mean[0] / UnitResponse().m, (std::exp(1.0) - 1) * 2 * (std::exp(0.5) - 1), 1e-4);
}

const Overrides tiny_study{
    "mesh.cells=[12,12]", "time.end=0.3",
    "study={repeats=5, reference_samples=60, sizes=[4,16], levels=[{cells=3,samples=4}, {cells=6,samples=16}]}"};

void expect_near(const StudyErrors& ours, const StudyErrors& direct, double share) {
  ASSERT_EQ(ours.rows.size(), 2);
  constexpr std::size_t count = StudyErrors::quantity_names.size();
  for (std::size_t k = 0; k < ours.rows.size() * 2 * count; ++k) {
    const auto error_in = [&](const StudyErrors& table) {
      return table.rows[k / count / 2].mean[k / count % 2][k % count];
    };
    EXPECT_NEAR(error_in(ours), error_in(direct), share * error_in(direct)) << k;
  }
}

TEST(SurrogateStudy, GivesTheErrorsOfTheDirectOneToOnePercent) {
  for (const std::string method : {"monte_carlo", "sobol"}) {
    const Overrides own = tiny_study + Overrides{"sampling.method=" + method};
    const Result direct = study(config("sine", own)),
                 result = study(config("sine", own + Overrides{"study.surrogate=true"}));
    expect_near(result.statistical, direct.statistical, 0.01);
    expect_near(result.total, direct.total, 0.01);
    EXPECT_THAT(direct.total.surrogate_solves, IsEmpty());
    EXPECT_THAT(result.total.surrogate_solves, testing::Each(testing::Le(48)));
    EXPECT_LT(result.statistical.surrogate_error, 0.1);
  }
}

TEST(SurrogateStudy, RefusesAResponseWithAJump) {
  const Overrides jump{"initial.rho=2 + (Y1 > 0)*cos(pi*x)", "study.surrogate=true", "study.surrogate_samples=50"};
  EXPECT_THAT(refusal([&] { study(config("sine", tiny_study + jump)); }),
              testing::ContainsRegex("cannot serve the mesh of 12 x 12 cells: after 48 solves its validated error"));
}

TEST(BootstrapOfLevels, GivesTheTotalErrorsWithinTheirNoise) {
  const Overrides many = tiny_study + Overrides{"study.repeats=40", "study.sizes=[]", "study.reference_samples=200"};
  const Result result = study(config("sine", many + Overrides{"study.resample_levels=true"}));
  expect_near(result.total, study(config("sine", many + Overrides{"study.surrogate=true"})).total, 0.2);
  EXPECT_TRUE(result.total.bootstrap);
}

}  // namespace
}  // namespace mcmhd::test
