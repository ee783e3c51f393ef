// Runs to a target must not stop on a variance that they have not seen.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "mcmhd/mcmhd.hpp"
#include "tests/support/runs.hpp"
#include "tests/support/shear_flow.hpp"

namespace mcmhd::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct Response {
  const char *name, *amplitude;
  double mean, spread;
};

const std::vector<Response> responses{{"smooth", "sin(2*Y)", (1 - std::cos(2.0)) / 2, 0.3},
                                      {"jump", "(Y < 0.26)", 0.26, 0.44},
                                      {"jump_on_a_slope", "Y + (Y < 0.3)", 0.8, 0.29},
                                      {"rare_event", "(Y < 0.02)", 0.02, 0.14},
                                      {"lognormal", "Z", std::exp(0.5), 2.2}};

class ToATarget : public testing::TestWithParam<std::tuple<const char*, Response>> {};

TEST_P(ToATarget, IntervalsCoverInNineSeedsOfTen) {
  const auto& [method, response] = GetParam();
  const Result unit = mcmhd::run(shear_flow("1", "samples = 1"));
  // The first target is met at once, and the second decides the end itself.
  const double tight = std::string(method) == "sobol" ? 0.004 : 0.02;
  constexpr int seeds = 150;
  for (const double target : {1.0, tight * response.spread}) {
    int of_observable = 0, of_field = 0;
    double mean_width = 0;
    for (int seed = 0; seed < seeds; ++seed) {
      const Result result = mcmhd::run(shear_flow(
          response.amplitude, fmt::format("method = '{}', seed = {}, target_error = {}", method, seed, target)));
      const Observable& q = result.observables.at(0);
      const double truth = response.mean * unit.observables.at(0).mean[0];
      ASSERT_LT(q.lower[0], q.upper[0]);
      ASSERT_LE(result.summary.sampling_error, target);
      mean_width += (q.upper[0] - q.lower[0]) / std::abs(unit.observables.at(0).mean[0]) / seeds;
      of_observable += q.lower[0] <= truth && truth <= q.upper[0] ? 1 : 0;
      const Component& m = result.component("m1");
      of_field += std::abs(m.mean[0] - response.mean * unit.component("m1").mean[0]) <=
                          result.summary.confidence_factor * m.standard_error[0]
                      ? 1
                      : 0;
    }
    // A wide interval would cover without saying anything. The first target leaves a fine level only a few samples.
    EXPECT_LT(mean_width / 2, (target == 1 ? 2 : 0.5) * response.spread) << "target " << target;
    EXPECT_GE(of_observable, 0.9 * seeds) << "target " << target;
    EXPECT_GE(of_field, 0.9 * seeds) << "target " << target;
  }
}

INSTANTIATE_TEST_SUITE_P(Each, ToATarget,
                         testing::Combine(testing::Values("monte_carlo", "sobol", "multilevel", "multilevel_sobol"),
                                          testing::ValuesIn(responses)),
                         [](const auto& info) {
                           return fmt::format("{}_{}", std::get<0>(info.param), std::get<1>(info.param).name);
                         });

TEST(StoppingRule, FindsWhatTheFirstSamplesMiss) {
  for (const auto& [name, truth] : {std::pair{"target_stops_early", 0.02}, {"sobol_target_stops_early", 0.26}}) {
    const Outcome outcome = run(fault(name));
    EXPECT_LT(outcome.observables.at(0).lower[0], truth);
    EXPECT_GT(outcome.observables.at(0).upper[0], truth);
    EXPECT_THAT(outcome.warnings, IsEmpty());
  }
}

TEST(StoppingRule, CountsOnlyTheSamplesThatDidNotFail) {
  for (const char* method : method_names) {
    const Case failing = shear_flow("Y", fmt::format("method = '{}', target_error = 1, min_samples = 20", method))
                             .with({{"physics.gravity", "['where(Y > 0.1, 1e300, 0)', 0]"}});
    const Summary summary = mcmhd::run(failing).summary;
    EXPECT_GE(summary.samples - summary.failed, 20) << method;
    EXPECT_TRUE(mcmhd::run(failing.with({{"sampling.max_samples", "40"}})).summary.ended_at_cap) << method;
  }
}

TEST(StoppingRule, MinSamplesMovesTheEarliestEnd) {
  for (const char* method : method_names) {
    const auto samples = [&](const char* more) {
      return mcmhd::run(shear_flow("Y", fmt::format("method = '{}', target_error = 1{}", method, more)))
          .summary.samples;
    };
    EXPECT_LE(samples(", min_samples = 8"), 32);
    EXPECT_THAT(samples(""), testing::AllOf(testing::Ge(256), testing::Le(350)));
    EXPECT_GE(samples(", min_samples = 1000"), 1000);
  }
  EXPECT_THAT(refusal([] { shear_flow("Y", "target_error = 1, min_samples = 9, max_samples = 8"); }),
              HasSubstr("above sampling.max_samples"));
}

TEST(StoppingRule, AMultilevelRunObeysItsCapWithoutATarget) {
  for (const char* levels : {"2", "3"}) {
    const Result result = mcmhd::run(shear_flow("Y", "method = 'multilevel', samples = 5000, max_samples = 30")
                                         .with({{"mesh.cells", "[4, 8]"}, {"sampling.levels", levels}}));
    EXPECT_LE(result.summary.samples, 30);
    EXPECT_THAT(result.warnings, Contains(HasSubstr("the cap of 30 samples ended the run")));
  }
}

TEST(Intervals, AreUnknownWhereEqualSamplesProveNothing) {
  const Result unseen = mcmhd::run(shear_flow("(Y < 1e-9)", "samples = 32"));
  EXPECT_TRUE(std::isnan(unseen.observables.at(0).upper[0]));
  EXPECT_THAT(unseen.warnings,
              ElementsAre(HasSubstr("all 32 samples give the same value of the fields, observables.q")));
  EXPECT_THAT(mcmhd::run(shear_flow("(Y < 1e-9)", "target_error = 1, min_samples = 8")).warnings,
              ElementsAre(HasSubstr("all 150 samples")));

  const Result constant = mcmhd::run(shear_flow("1 + 0*Y", "samples = 32"));
  EXPECT_EQ(constant.observables.at(0).lower, constant.observables.at(0).upper);
  EXPECT_THAT(constant.warnings, IsEmpty());
}

TEST(Intervals, HaveAWidthWhenAllScramblesAgree) {
  const Result result = mcmhd::run(shear_flow("(Y < 0.2500001)", "method = 'sobol', samples = 128"));
  const Result unit = mcmhd::run(shear_flow("1", "samples = 1"));
  EXPECT_GT(result.component("m1").standard_error[0], unit.component("m1").mean[0] / 128);
  EXPECT_GT(result.observables.at(0).standard_error[0], unit.observables.at(0).mean[0] / 128);
}

TEST(Intervals, AHeavyTailEarnsAWarning) {
  for (const char* method : method_names) {
    const Case tailed = shear_flow("Z", fmt::format("method = '{}', samples = 256", method));
    EXPECT_THAT(mcmhd::run(tailed.with({{"random.Z.sigma", "3"}})).warnings,
                Contains(HasSubstr("in the tail carry the variance of m, observables.q")))
        << method;
    EXPECT_THAT(mcmhd::run(tailed.with({{"random.Z.sigma", "0.2"}})).warnings, IsEmpty()) << method;
  }
}

}  // namespace
}  // namespace mcmhd::test
