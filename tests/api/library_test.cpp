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
