// The 95% intervals of the estimators that gain from smoothness, on responses with and without it.
#include <gmock/gmock.h>

#include "tests/support/runs.hpp"
#include "tests/support/shear_flow.hpp"

namespace mcmhd::test {
namespace {

struct KnownResponse {
  const char *name, *amplitude;
  std::string random;
  double mean;
};

const std::string
    two_uniform = uniform_variables("XY", "0", "1"),
    two_normal = "X = {distribution = 'normal', mean = 0, std = 1}, Y = {distribution = 'normal', mean = 0, std = 1}";

const std::vector<KnownResponse> known_responses{
    {"smooth", "exp(X + Y/2)", two_uniform, (std::exp(1.0) - 1) * 2 * (std::exp(0.5) - 1)},
    {"smooth_with_tails", "cos(X/2 + 0.3*Y)", two_normal, std::exp(-0.17)},
    {"jump", "Y + (X < 0.3)", two_uniform, 0.8},
    {"small_jump", "Y + X + 0.1*(X < 0.06)", two_uniform, 1.006}};

class Coverage : public testing::TestWithParam<std::tuple<const char*, KnownResponse>> {};

TEST_P(Coverage, IsNineSeedsOfTen) {
  const auto& [method, response] = GetParam();
  const UnitResponse unit;
  constexpr int seeds = 100;
  int of_observable = 0, of_field = 0;
  double squared_error = 0, plain_squared_error = 0, squared_reach = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const auto run_by = [&, response = response](const char* own) {
      return mcmhd::run(shear_flow(response.amplitude, fmt::format("method = '{}', seed = {}, samples = 32", own, seed),
                                   response.random));
    };
    const Result result = run_by(method);
    const Observable& q = result.observables.at(0);
    const Component& m = result.component("m1");
    of_observable += q.lower[0] <= response.mean * unit.q && response.mean * unit.q <= q.upper[0] ? 1 : 0;
    of_field +=
        std::abs(m.mean[0] - response.mean * unit.m) <= result.summary.confidence_factor * m.standard_error[0] ? 1 : 0;
    squared_reach += square(
        larger(result.summary.confidence_factor * m.standard_error[0], (q.upper[0] - q.mean[0]) * unit.m / unit.q));
    squared_error += square(m.mean[0] - response.mean * unit.m);
    plain_squared_error += square(run_by("monte_carlo").component("m1").mean[0] - response.mean * unit.m);
  }
  EXPECT_GE(of_observable, 0.9 * seeds);
  EXPECT_GE(of_field, 0.9 * seeds);
  EXPECT_LT(squared_error, square(2.0) * plain_squared_error);
  // An interval covers the more easily the wider it is. A plain one reaches two of its errors.
  EXPECT_LT(squared_reach, square(2 * 2.0) * plain_squared_error);
}

INSTANTIATE_TEST_SUITE_P(
    Each, Coverage, testing::Combine(testing::Values("chaos", "multilevel_sobol"), testing::ValuesIn(known_responses)),
    [](const auto& info) { return fmt::format("{}_{}", std::get<0>(info.param), std::get<1>(info.param).name); });

TEST(CoverageWithAHeavyTail, IsNineSeedsOfTenForSobolPoints) {
  const UnitResponse unit;
  constexpr int seeds = 200;
  const double mean = std::exp(0.5), plain_reach = 1.96 * std::sqrt((std::exp(1.0) - 1) * std::exp(1.0) / 64);
  for (const char* method : {"sobol", "multilevel_sobol"}) {
    int of_observable = 0, of_field = 0;
    std::vector<double> reaches;
    for (int seed = 0; seed < seeds; ++seed) {
      const Result result =
          mcmhd::run(shear_flow("Z", fmt::format("method = '{}', seed = {}, samples = 64", method, seed)));
      const Observable& q = result.observables.at(0);
      const Component& m = result.component("m1");
      of_observable += q.lower[0] <= mean * unit.q && mean * unit.q <= q.upper[0] ? 1 : 0;
      of_field += std::abs(m.mean[0] - mean * unit.m) <= result.summary.confidence_factor * m.standard_error[0] ? 1 : 0;
      reaches.push_back((q.upper[0] - q.mean[0]) / unit.q);
    }
    EXPECT_GE(of_observable, 0.9 * seeds) << method;
    EXPECT_GE(of_field, 0.9 * seeds) << method;
    EXPECT_LT(root_mean_square(reaches), 1.5 * plain_reach) << method;
  }
}

TEST(MultilevelSobol, NamesAFailedSampleSoThatItCanBeSolvedAlone) {
  const Case failing = shear_flow("Y", "method = 'multilevel_sobol', samples = 8")
                           .with({{"physics.gravity", "['where(Y > 0.9, 1e300, 0)', 0]"}});
  RunOptions options;
  std::vector<FailedSample> failed;
  options.warning = [&](const std::string&, const std::optional<FailedSample>& sample) {
    if (sample) failed.push_back(*sample);
  };
  mcmhd::run(failing, options);
  ASSERT_GE(failed.size(), 2);
  for (const auto& [number, cells, method, levels] : failed) {
    const Case alone = failing.with(
        {{"mesh.cells", fmt::format("[{}, {}]", cells[0], cells[1])}, {"sampling.levels", std::to_string(levels)}});
    EXPECT_GT(solve_sample(alone, number).draws.at(0), 0.9);
  }
}

TEST(CoverageOfIndices, IsNineSeedsOfTenWhereTheyAreGiven) {
  // The variances are 1/12 of Y, 0.0189 of the jump, and 1/144 of the product.
  const double all = 1.0 / 12 + 0.0189 + 1.0 / 144;
  int given = 0, covered = 0;
  for (int seed = 0; seed < 60; ++seed) {
    const Result result =
        mcmhd::run(shear_flow("Y + 0.3*(X < 0.3) + (X - 0.5)*(Y - 0.5)",
                              fmt::format("method = 'chaos', seed = {}, samples = 50", seed), two_uniform));
    for (const Sensitivity* own : {&result.observables.at(0).sensitivity, &result.component("m1").sensitivity}) {
      if (std::isnan(own->error[0])) continue;
      ++given;
      EXPECT_LT(own->error[0], 0.4);
      covered += std::abs(own->first[0][0] - 0.0189 / all) <= own->error[0] &&
                         std::abs(own->total[1][0] - (1 - 0.0189 / all)) <= own->error[0]
                     ? 1
                     : 0;
    }
  }
  EXPECT_GE(given, 100);
  EXPECT_GE(covered, 0.9 * given);
}

TEST(CoverageOfProbabilities, IsNineSeedsOfTenForEveryMethod) {
  const UnitResponse unit;
  for (const char* method : method_names) {
    int rare = 0, common = 0, stopped = 0;
    std::vector<double> widths;
    constexpr int seeds = 40;
    const Case events =
        shear_flow("Y", fmt::format("method = '{}', samples = 64", method))
            .with({{"observables.rare.probability", fmt::format("q > {}", 0.997 * unit.q)},
                   {"observables.common.probability", fmt::format("(q > {})*(Y < 0.9)", 0.5 * unit.q)}});
    // The fastest cell starts at (1 + 2 / pi) Y.
    const Case bounded = shear_flow("2*Y", fmt::format("method = '{}', samples = 64", method))
                             .with({{"stopping.bound", "1.5*(1 + 2/pi)"}});
    for (int seed = 0; seed < seeds; ++seed) {
      const Result result = mcmhd::run(events.with({{"sampling.seed", std::to_string(seed)}}));
      const auto covers = [&](double lower, double upper, double truth) {
        widths.push_back(upper - lower);
        return 0 <= lower && lower <= truth && truth <= upper && upper <= 1 ? 1 : 0;
      };
      common += covers(result.observables.at(0).lower[0], result.observables.at(0).upper[0], 0.4);
      rare += covers(result.observables.at(2).lower[0], result.observables.at(2).upper[0], 0.003);
      if (!is_multilevel(events.problem().sampling.method)) continue;
      const Fraction share = mcmhd::run(bounded.with({{"sampling.seed", std::to_string(seed)}})).stopped.at(0);
      stopped += covers(share.lower, share.upper, 0.25);
    }
    // The few samples of a fine level could all miss the event, which widens a multilevel interval.
    EXPECT_LT(root_mean_square(widths), is_multilevel(events.problem().sampling.method) ? 0.8 : 0.25) << method;
    EXPECT_GE(rare, 0.9 * seeds) << method;
    EXPECT_GE(common, 0.9 * seeds) << method;
    EXPECT_GE(stopped, is_multilevel(events.problem().sampling.method) ? 0.9 * seeds : 0) << method;
  }
}

}  // namespace
}  // namespace mcmhd::test
