#include <gmock/gmock.h>

#include "src/driver/stored_answers.hpp"
#include "tests/support/program.hpp"

namespace mcmhd::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;

TEST(StoredAnswers, NoticeAViscosityThatIsOffByATenthOfAPercent) {
  for (StoredAnswer stored : stored_answers()) {
    EXPECT_TRUE(check_answer(stored).passed()) << stored.name;
    const bool is_3d = stored.name.rfind("3D", 0) == 0;
    stored.settings["physics.lambda"] = is_3d ? "0.00502" : "1e-5";
    EXPECT_FALSE(check_answer(stored).passed()) << stored.name;
  }
}

TEST(StoredAnswers, AreNotMetByARunThatFails) {
  StoredAnswer stored = stored_answers().front();
  stored.settings["initial.u"] = "['1e200*x', 0]";
  const AnswerCheck check = check_answer(stored);
  EXPECT_FALSE(check.passed());
  EXPECT_EQ(check.failure, "a sample failed");
}

using Selftest = ProgramTest;

TEST_F(Selftest, PrintsWhatABugReportNeedsAndLeavesNoFile) {
  const Exit exit = shell("mcmhd selftest --cells 8,100000");
  EXPECT_EQ(exit.status, 0) << exit.err;
  EXPECT_THAT(exit.out, AllOf(HasSubstr("all agree"), ContainsRegex("device +[A-Z].* on .*Kokkos [0-9].*B/s"),
                              ContainsRegex("8 x 8 +[0-9]+ +[0-9]+ +[0-9.]+ +[0-9]+%"), HasSubstr("skipped")));
  EXPECT_THAT(files(), testing::IsEmpty());
  EXPECT_EQ(shell("mcmhd selftest --cells 0").status, 2);
}

}  // namespace
}  // namespace mcmhd::test
