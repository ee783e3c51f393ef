// Expansions in variables that have tails.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/program.hpp"
#include "tests/support/runs.hpp"
#include "tests/support/shear_flow.hpp"

namespace mcmhd::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

struct ResponseWithTails {
  const char *name, *formula, *distribution;
  int variables;
  double mean, mean_square;
};

const char *const normal = "'normal', mean = 0, std = 1", *const gamma_of_two = "'gamma', shape = 2, scale = 1",
                  *const lognormal = "'lognormal', mu = 0, sigma = 0.5";

const std::vector<ResponseWithTails> responses_with_tails{
    {"resonance", "1/(1 + V[1]^2)", normal, 1, 0.6556795424, 0.5},
    {"wave", "sin(2*V[1])", normal, 1, 0, (1 - std::exp(-8)) / 2},
    {"decay", "exp(-V[1])", gamma_of_two, 1, 0.25, 1.0 / 9},
    {"root", "sqrt(V[2])", gamma_of_two, 2, std::tgamma(2.5), 2},
    {"ratio", "V[1]/V[2]", lognormal, 2, std::exp(0.25), std::exp(1.0)},
    {"product_of_five", "exp(-sum(k, 1, 5, V[k])/5)", gamma_of_two, 5, std::pow(1.2, -10), std::pow(1.4, -10)},
    {"one_of_twenty", "1/(1 + V[7]^2)", normal, 20, 0.6556795424, 0.5},
    {"all_of_twenty", "sin(sum(k, 1, 20, V[k])/sqrt(40))", normal, 20, 0, (1 - std::exp(-1)) / 2}};

class WithTails : public testing::TestWithParam<std::tuple<ResponseWithTails, int>> {};

TEST_P(WithTails, IntervalsCoverAndVariancesAreNear) {
  const auto& [response, solves] = GetParam();
  const int seeds = solves == 32 ? 50 : 10;
  const double variance = response.mean_square - square(response.mean);
  // The field m1 is the response too, in a flow so slow and uniform that it keeps it.
  const Case uniform = Case::load(
      fault_path("chaos_kurtosis"),
      {{"random", fmt::format("{{V = {{distribution = {}, count = {}}}}}", response.distribution, response.variables)},
       {"initial.u", fmt::format("['{}', 0]", response.formula)},
       {"mesh.cells", "[1, 1]"},
       {"observables.q", "u1"},
       {"output", "{deviation = false}"},
       {"sampling.samples", std::to_string(solves)}});
  std::array<int, 2> covered{}, near{};
  std::vector<double> reaches;
  for (int seed = 0; seed < seeds; ++seed) {
    const Result result = mcmhd::run(uniform.with({{"sampling.seed", std::to_string(seed)}}));
    const Observable& q = result.observables.at(0);
    const Component& m = result.component("m1");
    const double of_field = result.summary.confidence_factor * m.standard_error[0];
    covered[0] += q.lower[0] <= response.mean && response.mean <= q.upper[0] ? 1 : 0;
    covered[1] += std::abs(m.mean[0] - response.mean) <= of_field ? 1 : 0;
    near[0] += std::abs(std::log2(q.variance[0] / variance)) < 1 ? 1 : 0;
    near[1] += std::abs(std::log2(m.variance[0] / variance)) < 1 ? 1 : 0;
    reaches.push_back(larger(q.upper[0] - q.mean[0], of_field));
  }
  EXPECT_THAT(covered, testing::Each(testing::Ge(0.9 * seeds)));
  EXPECT_THAT(near, testing::Each(testing::Ge(0.9 * seeds)));
  EXPECT_LT(root_mean_square(reaches), 2 * 1.96 * std::sqrt(variance / solves));
}

INSTANTIATE_TEST_SUITE_P(Each, WithTails,
                         testing::Combine(testing::ValuesIn(responses_with_tails), testing::Values(32, 256)),
                         [](const auto& info) {
                           return fmt::format("{}_{}", std::get<0>(info.param).name, std::get<1>(info.param));
                         });

TEST(WideDraws, GiveABoundedProbeItsSpreadAndPlainOnesAWarning) {
  const Case wave = Case::load(fault_path("chaos_variance_too_large"));
  EXPECT_NEAR(std::sqrt(mcmhd::run(wave).observables.at(0).variance[0]), 0.667, 0.03);
  const Result plain = mcmhd::run(wave.with({{"sampling.wide_draws", "false"}}));
  ASSERT_GT(plain.observables.at(0).variance[0], 1);
  EXPECT_THAT(plain.warnings, Contains(testing::ContainsRegex("observables.probe is not within a factor of 2")));
}

TEST(WideDraws, HoldTheThreeMeansOfTwoVariables) {
  const Result result = mcmhd::run(Case::load(fault_path("chaos_intervals_miss"), {{"sampling.seed", "60"}}));
  const std::map<std::string, double> means{{"decay", 0.25}, {"resonance", 0.655680}, {"root", 1.32934}};
  for (const Observable& o : result.observables) EXPECT_NEAR(o.mean[0], means.at(o.name), o.upper[0] - o.mean[0]);
  EXPECT_THAT(result.warnings, testing::Not(Contains(HasSubstr("in the tail"))));
}

TEST(WideDraws, GiveTheSkewnessAndTheKurtosisOfALognormalVariable) {
  for (int seed = 0; seed < 10; ++seed) {
    const Result result = mcmhd::run(
        Case::load(fault_path("chaos_kurtosis"), {{"sampling.seed", std::to_string(seed)}, {"observables.q", "u1"}}));
    const Observable& q = result.observables.at(0);
    const Component& u = result.component("u1");
    for (const double skewness : {u.skewness[0], q.skewness[0]}) EXPECT_NEAR(skewness, 3.689, 0.01 * 3.689) << seed;
    for (const double kurtosis : {u.kurtosis[0], q.kurtosis[0]}) EXPECT_NEAR(kurtosis, 34.37, 0.02 * 34.37) << seed;
    EXPECT_NEAR(q.quantiles.back(), std::exp(0.8 * 1.959964), 0.02);
    EXPECT_THAT(result.warnings, testing::IsEmpty());
  }
}

TEST(WideDraws, LeaveABoundedResponseItsKurtosis) {
  // E sin^4 = (3 - 4 exp(-2) + exp(-8))/8
  const double kurtosis = (3 - 4 * std::exp(-2) + std::exp(-8)) / 8 / square((1 - std::exp(-2)) / 2);
  for (int seed = 0; seed < 10; ++seed) {
    const Result result = mcmhd::run(Case::load(
        fault_path("chaos_kurtosis"),
        {{"sampling.seed", std::to_string(seed)}, {"initial.u", "['sin(log(Y)/0.8)', 0]"}, {"observables.q", "u1"}}));
    EXPECT_NEAR(result.component("u1").kurtosis[0], kurtosis, 0.05 * kurtosis) << seed;
    EXPECT_NEAR(result.observables.at(0).kurtosis[0], kurtosis, 0.05 * kurtosis) << seed;
  }
}

TEST(WideDraws, StayWhereTheCaseIsDefinedAndKeepTheirWeightsRight) {
  // Each of these ends four standard deviations out, which a wide draw often passes.
  for (const auto& [key, formula] : Case::Settings{
           {"initial.rho", "1 + N/4"}, {"physics.mu", "1 - N/4"}, {"observables.root", "sqrt(4 + N + 0*u1)"}}) {
    const Problem problem = fault("chaos_intervals_miss", {fmt::format("{}={}", key, formula)});
    const Design design = drawn_design(problem, 0, 4096);
    double total = 0, squares = 0, farthest = 0;
    for (Index k = 0; k < design.count(); ++k) {
      const double N = design.values(k).at(1);
      total += design.weight(k);
      squares += design.weight(k) * square(N);
      farthest = larger(farthest, key == "physics.mu" ? N : -N);
    }
    EXPECT_THAT(farthest, testing::AllOf(testing::Gt(3.4), testing::Le(4))) << key;
    EXPECT_NEAR(squares / total, 1, 0.03) << key;
  }
}

TEST(WideDraws, WeighAllThatTheExpansionDoesNotGive) {
  const Case events =
      shear_flow("N", "method = 'chaos', samples = 256", "N = {distribution = 'normal', mean = 0, std = 1}")
          .with({{"observables.rare.probability", "N > 1.2815516"}, {"output", "{spectra = true}"}});
  const Result result = mcmhd::run(events);
  const Observable& rare = result.observables.at(1);
  EXPECT_NEAR(rare.mean[0], 0.1, 0.01);
  EXPECT_THAT(rare.upper[0] - rare.lower[0], testing::AllOf(testing::Gt(0.02), testing::Lt(0.15)));
  const Result unit = mcmhd::run(events.with({{"random.N", "1"}, {"sampling", "{samples = 1}"}}));
  const auto energy = [](const Result& of) { return largest_size(of.spectra.at(0).energy.mean); };
  EXPECT_NEAR(energy(result), energy(unit), 0.03 * energy(unit));
  // The fastest cell starts at (1 + 2 / pi) |N|.
  EXPECT_NEAR(mcmhd::run(events.with({{"stopping.bound", "1.2815516*(1 + 2/pi)"}})).stopped.at(0).value, 0.2, 0.015);

  const Result unfitted = mcmhd::run(events.with({{"physics.gravity", "['where(N > 4, 1e300, 0)', 0]"}}));
  EXPECT_THAT(unfitted.warnings, Contains(HasSubstr("sampling.wide_draws = false")));
  const Observable& q = unfitted.observables.at(0);
  const UnitResponse of_one;
  EXPECT_NEAR(q.variance[0], square(of_one.q), 0.03 * square(of_one.q));
  EXPECT_NEAR(q.quantiles.back(), 1.96 * of_one.q, 0.05 * of_one.q);
  EXPECT_NEAR(unfitted.component("m1").variance[0], square(of_one.m), 0.03 * square(of_one.m));
  EXPECT_THAT(q.standard_error[0] / of_one.q, testing::AllOf(testing::Gt(0.5 / 16), testing::Lt(2.0 / 16)));
  EXPECT_EQ(solve_sample(events, 5).draws.at(0), result.draws.at(5));
}

using WideDrawsInParts = ProgramTest;

TEST_F(WideDrawsInParts, ExtendToTheBitsOfAFreshRun) {
  const std::string run = "mcmhd run " + fault_path("chaos_intervals_miss") + " -q ";
  ASSERT_EQ(shell(run + "--set sampling.samples=20 -o parts.h5 && " + run + "-o whole.h5").status, 0);
  EXPECT_THAT(shell(run + "--set sampling.wide_draws=false --resume -o parts.h5").err,
              HasSubstr("sampling.wide_draws"));
  ASSERT_EQ(shell(run + "--resume -o parts.h5").status, 0);
  EXPECT_THAT(differences("whole.h5", "parts.h5"), testing::IsEmpty());
}

}  // namespace
}  // namespace mcmhd::test
