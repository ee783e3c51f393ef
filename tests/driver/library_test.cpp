#include <gmock/gmock.h>

#include <algorithm>

#include "mcmhd/mcmhd.hpp"
#include "tests/support/program.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Library = ProgramTest;

Case small_sine() { return Case::load(config_path("sine"), {{"mesh.cells", "[8, 8]"}, {"sampling.samples", "5"}}); }

TEST_F(Library, BuildsACaseFromSettings) {
  const Case built = Case::build({{"mesh", "{lower = [0, 0], upper = [2, 1], cells = [8, 4]}"},
                                  {"time.end", "1"},
                                  {"physics", "{mu = 0.1, zeta = 0.1, gamma = 2}"},
                                  {"initial", "{rho = 'Y', u = [0, 0], B = [0, 0]}"},
                                  {"random.Y", "3"}});
  EXPECT_THAT(built.cells(), ElementsAre(8, 4));
  EXPECT_THAT(built.variables(), ElementsAre("Y"));
  EXPECT_EQ(built.with({{"time.dt", "0.5"}}).steps(), 2);
  EXPECT_EQ(mcmhd::solve(built, {Values{}}).field("rho", 0, 0), std::vector<double>(32, 3));
}

TEST_F(Library, RunsWithProgressAndWritesWhatItReturns) {
  std::vector<double> fractions;
  const Result result = mcmhd::run(small_sine().with({{"sampling.batch", "2"}}),
                                   {[&](const Progress& p) { fractions.push_back(p.fraction); }, path("a.h5")});
  ASSERT_GE(fractions.size(), 3);
  EXPECT_TRUE(std::is_sorted(fractions.begin(), fractions.end()));
  EXPECT_EQ(fractions.back(), 1);
  EXPECT_EQ(StoredResult(path("a.h5"))["/deviation/curl_B3"], result.component("curl_B3").deviation);
}

TEST_F(Library, SolvesGivenValuesAsTheEnsembleDoes) {
  const Result ensemble = mcmhd::run(small_sine().with({{"output.samples", "true"}}));
  const Result given =
      mcmhd::solve(small_sine(), {{{"Y1", 0}, {"Y2", 0}}, {{"Y2", ensemble.draws[7]}, {"Y1", ensemble.draws[6]}}});
  EXPECT_EQ(given.field("B1", 1, 0), ensemble.field("B1", 3, 0));
  EXPECT_NE(given.field("B1", 0, 0), ensemble.field("B1", 3, 0));
}

TEST_F(Library, StopsOnRequestAndResumesToTheSameBits) {
  const Case given = small_sine().with({{"sampling.batch", "1"}, {"output.history", "true"}});
  RunOptions options;
  std::int64_t done = 0;
  options.progress = [&](const Progress& progress) { done = progress.samples_done; };
  options.stop_requested = [&] { return done >= 2; };
  const Result without_file = mcmhd::run(given, options);
  EXPECT_EQ(without_file.end, RunEnd::stopped_on_request);
  EXPECT_EQ(without_file.component("rho").mean,
            mcmhd::run(given.with({{"sampling.samples", "2"}})).component("rho").mean);

  options.output = path("a.h5");
  EXPECT_EQ(mcmhd::run(given, options).checkpoint, path("a.h5.checkpoint"));
  options.stop_requested = nullptr;
  options.resume = true;
  const Result resumed = mcmhd::run(given, options), whole = mcmhd::run(given);
  EXPECT_EQ(resumed.summary.earlier_samples, 2);
  EXPECT_EQ(resumed.component("B1").deviation, whole.component("B1").deviation);
  EXPECT_EQ(resumed.history, whole.history);
  EXPECT_EQ(resumed.history.size(), Result::history_names.size() * 5 * (given.steps() + 1));
  EXPECT_EQ(mcmhd::run(given, options).end, RunEnd::complete_already);
  EXPECT_THAT(files(), ElementsAre("a.h5", "a.xdmf"));
}

TEST_F(Library, AStudyNeedsNoRoomForItsSamples) {
  for (const char* resample : {"false", "true"}) {
    const Case given =
        small_sine().with({{"study", "{repeats=3, reference_samples=9, sizes=[2,6], levels=[{cells=4, samples=5}]}"},
                           {"study.resample", resample}});
    const Result roomy = mcmhd::study(given),
                 on_disk = mcmhd::study(given.with({{"sampling.store_megabytes", "0"}, {"sampling.batch", "2"}})),
                 nowhere =
                     mcmhd::study(given.with({{"sampling.store_megabytes", "0"}, {"sampling.disk_megabytes", "0"}}));
    EXPECT_GT(roomy.statistical.rows.at(1).mean[1][0], 0);
    for (const Result* other : {&on_disk, &nowhere}) {
      EXPECT_EQ(other->statistical.rows.at(1).mean, roomy.statistical.rows.at(1).mean);
      EXPECT_EQ(other->total.rows.at(0).mean, roomy.total.rows.at(0).mean);
    }
  }
}

TEST_F(Library, WritesTheWeightsOfAQuadratureRule) {
  integrate(small_sine(), {{{"Y1", 0}, {"Y2", 0}}, {{"Y1", 0.1}, {"Y2", 0}}}, {3, 9}, {{}, path("a.h5")});
  EXPECT_THAT(StoredResult(path("a.h5"))["/samples/weight"], ElementsAre(0.25, 0.75));
}

TEST_F(Library, RefusesWrongNames) {
  EXPECT_THAT(refusal([] {
                mcmhd::solve(small_sine(), {Values{{"Y1", 0}}});
              }),
              HasSubstr("no value for the random variable 'Y2'"));
  EXPECT_THAT(refusal([] { mcmhd::solve(small_sine(), {Values{{"y1", 0}}}); }), HasSubstr("did you mean 'Y1'?"));
  EXPECT_THAT(refusal([] { mcmhd::run(small_sine()).field("rho", 0, 0); }), HasSubstr("output.samples"));
}

TEST_F(Library, AnExceptionFromTheCallbackEndsTheRunAndLeavesNoFile) {
  EXPECT_THROW(mcmhd::run(small_sine(), {[](const Progress&) { throw std::domain_error("stop"); }, path("a.h5")}),
               std::domain_error);
  EXPECT_THAT(files(), ElementsAre());
}

}  // namespace
}  // namespace mcmhd::test
