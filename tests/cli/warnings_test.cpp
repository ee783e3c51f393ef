// Names that mean two things, and values that are not finite.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <regex>

#include "mcmhd/mcmhd.hpp"
#include "tests/support/cut_runs.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using Warnings = ProgramTest;

TEST(Names, OnlyTheAmbiguousUseOfAComponentsNameIsRefused) {
  const Overrides named{"random.B1={distribution='uniform', min=1, max=2}", "initial.B=['B1', 0]", "define.field=B1"};
  const Outcome outcome = run(fault("observable_nan", named + Overrides{"observables.q=B2 + Y"}));
  EXPECT_NEAR(outcome.component("B1").mean[0], 1.5, 0.2);
  for (const char* use : {"observables.q=B1^2", "observables.q=field"})
    EXPECT_THAT(refusal([&] { fault("observable_nan", named + Overrides{use}); }),
                HasSubstr("'B1' is both a random variable and a component"));
  EXPECT_NEAR(run(fault("observable_nan", {"random.B1=[5, 7]", "observables.q=B1[2] - B1"})).observables.at(0).mean[0],
              6, 1e-12);
  EXPECT_THAT(fault("observable_nan", {"define.rho=2", "observables.q=rho*Y"}).warnings,
              ElementsAre(HasSubstr("not as define.rho")));
}

TEST(NonFinite, AnObservableIsReportedWithItsCountAndAnExample) {
  for (const std::string method : method_names) {
    const Result outcome = mcmhd::run(Case::load(fault_path("observable_nan"), {{"sampling.method", method}}));
    const auto undefined = std::count_if(outcome.draws.begin(), outcome.draws.end(), [](double Y) { return Y < 0.2; });
    EXPECT_THAT(outcome.warnings,
                ElementsAre(AllOf(HasSubstr(fmt::format("observables.q is not finite in {} of {} samples", undefined,
                                                        outcome.draws.size())),
                                  testing::ContainsRegex("NaN at t = 1 in sample [0-9]+ \\(Y = 0\\.[01]"))));
  }
}

TEST(NonFinite, ADrawThatOverflowsIsRefused) {
  EXPECT_THAT(refusal([] { run(fault("observable_nan", {"random.Y={distribution='lognormal', mu=700, sigma=30}"})); }),
              HasSubstr("the draw of random.Y overflows"));
}

TEST_F(Warnings, AStatisticThatOverflowsIsNamedAndExitsThree) {
  write("case.toml", read_file(fault_path("observable_nan")));
  const std::vector<std::pair<std::string, std::string>> faults{
      {"--set observables.q=1e200*Y", "the variance of observables.q"},
      {"--set observables.q=Y --set 'initial={rho=1e-100, u=[\"1e160*Y\",0], B=[0,0]}' --set stopping.bound=1",
       "the variance of u1"}};
  for (const auto& [options, name] : faults) {
    const Exit exit = shell("mcmhd run case.toml --force " + options);
    EXPECT_EQ(exit.status, 3) << options;
    EXPECT_THAT(exit.err, HasSubstr("warning: double precision overflows in " + name));
    EXPECT_EQ(shell("mcmhd run case.toml --resume " + options).status, 3);
  }
}

TEST_F(Warnings, AreKeptInTheResultThroughEveryResume) {
  const std::string command = eventful_run + "--set 'walls.B_upper=[3]' --set random.unused=1 ";
  const Exit whole = shell(command + "-o cut.h5");
  const std::string kept = StoredResult(path("cut.h5")).text("warnings");
  EXPECT_THAT(kept, AllOf(HasSubstr("random.unused"), HasSubstr("a boundary layer"), HasSubstr("failed in step"),
                          HasSubstr("conditional")));
  EXPECT_EQ(kept + '\n', std::regex_replace(whole.err, std::regex("warning: |  to reproduce it: .*\n"), ""));
  ASSERT_EQ(shell("rm *; " + in_parts(command + "-o cut.h5 --wall-time 0")).status, 3);
  EXPECT_EQ(StoredResult(path("cut.h5")).text("warnings"), kept);
}

}  // namespace
}  // namespace mcmhd::test
