// What released versions have stored. The files in tests/data/format_1 and resume_2 must never be written anew.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/program.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::HasSubstr;
using testing::Not;

struct Fixture {
  const char *folder, *command, *more;
  int stopped_samples;
};

class ReleasedFiles : public ProgramTest, public testing::WithParamInterface<Fixture> {
 protected:
  /// Other compilers and later solvers stop elsewhere within the tolerance.
  void expect_alike(const std::string& name, const std::string& twin) const {
    const StoredResult ours(path(name)), theirs(path(twin));
    EXPECT_EQ(ours.number("complete"), 1);
    for (const char* dataset :
         {"/sample", "/mean/rho", "/variance/m2", "/standard_error/B1", "/deviation/grad_u12", "/samples/B1",
          "/observables/energy/mean", "/study/statistical/E2/m", "/study/total/E1/B"}) {
      ASSERT_EQ(ours.has(dataset), theirs.has(dataset)) << name << dataset;
      if (!ours.has(dataset)) continue;
      EXPECT_LT(largest_difference(ours[dataset], theirs[dataset]), 1e-9) << name << dataset;
    }
  }

  void resume(const std::string& options, const std::string& name) const {
    const Exit exit = shell(command_ + options + " --resume --json -o " + name);
    ASSERT_EQ(exit.status, 0) << exit.err;
    EXPECT_THAT(exit.err, Not(HasSubstr("warning")));
    if (name == "stopped.h5") {
      EXPECT_THAT(exit.out, HasSubstr(fmt::format("\"earlier_samples\": {},", GetParam().stopped_samples)));
    }
  }

  const std::string copy_ = fmt::format("rm -f *; cp $C/../tests/data/format_1/{}/* . && ", GetParam().folder);
  const std::string command_ = fmt::format("mcmhd {} case.toml ", GetParam().command);
};

TEST_P(ReleasedFiles, ACheckpointResumesToAFreshRun) {
  ASSERT_EQ(shell(copy_ + command_ + "-o fresh.h5").status, 0);
  resume("", "stopped.h5");
  expect_alike("stopped.h5", "fresh.h5");
  const Exit again = shell(command_ + "--resume -o finished.h5");
  EXPECT_THAT(again.out, HasSubstr("complete already"));
  if (std::string(GetParam().folder) == "target") {
    EXPECT_THAT(again.err, HasSubstr("may have missed a rare event"));
  } else {
    expect_alike("finished.h5", "fresh.h5");
  }
}

TEST_P(ReleasedFiles, BothExtendToALargerRun) {
  ASSERT_EQ(shell(copy_ + command_ + GetParam().more + " -o fresh.h5").status, 0);
  resume(GetParam().more, "stopped.h5");
  resume(GetParam().more, "finished.h5");
  expect_alike("stopped.h5", "fresh.h5");
  expect_alike("finished.h5", "fresh.h5");
}

INSTANTIATE_TEST_SUITE_P(FormatOne, ReleasedFiles,
                         testing::Values(Fixture{"plain", "run", "--set sampling.samples=13", 4},
                                         Fixture{"sobol", "run", "--set sampling.samples=32", 6},
                                         Fixture{"multilevel", "run", "--set sampling.samples=200", 20},
                                         Fixture{"target", "run", "--set sampling.min_samples=256", 36},
                                         Fixture{"study", "study", "--set sampling.batch=3", 6},
                                         Fixture{"bootstrap", "study", "--set sampling.batch=3", 4}),
                         [](const auto& fixture) { return fixture.param.folder; });

class ReleasedHighOrder : public ProgramTest, public testing::WithParamInterface<std::pair<const char*, int>> {};

TEST_P(ReleasedHighOrder, OpensAndIsNeverMixedWithTodays) {
  const auto [folder, order] = GetParam();
  const std::string run = "mcmhd run case.toml ", more = "--set sampling.samples=13 ";
  // A stored run keeps its outputs at their nearest steps.
  const char* times = std::string(folder) == "resume_2" ? "--set 'time.outputs=[0.3,0.6]' " : "";
  ASSERT_EQ(
      shell(fmt::format("cp $C/../tests/data/{}/order_{}/* . && {}{}{}-o fresh.h5", folder, order, run, more, times))
          .status,
      0);
  const std::string before = read_file(path("finished.h5"));
  const Exit complete = shell(run + "--resume -o finished.h5"), finish = shell(run + "--finish -o stopped.h5");
  EXPECT_THAT(complete.out, HasSubstr("complete already"));
  EXPECT_THAT(complete.err, HasSubstr(fmt::format("is from another version of the scheme of order {}", order)));
  EXPECT_EQ(read_file(path("finished.h5")), before);
  EXPECT_EQ(finish.status, 2);
  EXPECT_THAT(finish.err, HasSubstr("--resume solves its samples again"));
  for (const std::string name : {"stopped.h5", "finished.h5"}) {
    const Exit exit = shell(fmt::format("{}{}--resume --json -o {}", run, more, name));
    ASSERT_EQ(exit.status, 0) << exit.err;
    EXPECT_THAT(exit.err, HasSubstr("samples are solved again"));
    EXPECT_THAT(exit.out, HasSubstr("\"earlier_samples\": 0,"));
    for (const char* dataset : {"/mean/rho", "/variance/m2", "/deviation/grad_u12"})
      EXPECT_EQ(StoredResult(path(name))[dataset], StoredResult(path("fresh.h5"))[dataset]) << name << dataset;
  }
}

INSTANTIATE_TEST_SUITE_P(Each, ReleasedHighOrder,
                         testing::Values(std::pair{"format_1", 2}, std::pair{"resume_2", 2}, std::pair{"resume_2", 4}),
                         [](const auto& fixture) {
                           return fmt::format("{}_order_{}", fixture.param.first, fixture.param.second);
                         });

/// Each case has an output between two steps and a normal variable, which a fresh run treats otherwise. So the files
/// are compared with the release's own.
class ResumeVersionTwo : public ProgramTest, public testing::WithParamInterface<std::pair<const char*, int>> {
 protected:
  ResumeVersionTwo() { shell(fmt::format("cp $C/../tests/data/resume_2/{}/* .", GetParam().first)); }

  void resume_to(const std::string& name, const std::string& options, const std::string& twin) const {
    const Exit exit = shell(fmt::format("mcmhd run case.toml --resume --json -o {} {}", name, options));
    ASSERT_EQ(exit.status, 0) << exit.err;
    EXPECT_THAT(exit.out, Not(HasSubstr("\"earlier_samples\": 0,")));
    EXPECT_THAT(exit.err, Not(HasSubstr("solved again")));
    const StoredResult ours(path(name)), theirs(path(twin));
    EXPECT_EQ(ours.number("case_revision"), 1);
    EXPECT_TRUE(std::isnan(ours.number("largest_courant_number")));
    for (const char* dataset : {"/time", "/samples/draws/Y2"}) EXPECT_EQ(ours[dataset], theirs[dataset]) << dataset;
    for (const char* dataset : {"/mean/rho", "/variance/m2", "/standard_error/B1", "/deviation/grad_u12",
                                "/observables/energy/mean", "/observables/energy/variance", "/samples/weight"}) {
      ASSERT_EQ(ours.has(dataset), theirs.has(dataset)) << dataset;
      if (!ours.has(dataset)) continue;
      EXPECT_LT(largest_difference(ours[dataset], theirs[dataset]), 1e-9) << name << dataset;
    }
  }
};

TEST_P(ResumeVersionTwo, ACheckpointEndsAsItsRunDid) {
  resume_to("stopped.h5", "", "finished.h5");
  EXPECT_THAT(shell("mcmhd run case.toml --resume -o finished.h5").out, HasSubstr("complete already"));
}

TEST_P(ResumeVersionTwo, BothExtendAsTheyWouldHave) {
  if (GetParam().second == 0) return resume_to("stopped.h5", "--set sampling.batch=3", "finished.h5");
  const std::string more = fmt::format("--set sampling.samples={}", GetParam().second);
  resume_to("stopped.h5", more, "extended.h5");
  // In two parts, so that the second reads a checkpoint of today's.
  ASSERT_EQ(shell("mcmhd run case.toml --resume -o finished.h5 --wall-time 0 " + more).status, 75);
  const Exit exit = shell("mcmhd run case.toml --resume -o finished.h5 " + more);
  ASSERT_EQ(exit.status, 0) << exit.err;
  const StoredResult ours(path("finished.h5")), theirs(path("extended.h5"));
  EXPECT_EQ(ours["/time"], theirs["/time"]);
  EXPECT_LT(largest_difference(ours["/mean/m2"], theirs["/mean/m2"]), 1e-9);
}

INSTANTIATE_TEST_SUITE_P(Each, ResumeVersionTwo,
                         testing::Values(std::pair{"plain", 9}, std::pair{"chaos", 20},
                                         std::pair{"multilevel_sobol", 2000}, std::pair{"points", 0},
                                         std::pair{"box", 9}, std::pair{"array", 9}, std::pair{"zero_field", 9},
                                         std::pair{"three_components", 9}, std::pair{"outflow", 9}),
                         [](const auto& fixture) { return fixture.param.first; });

}  // namespace
}  // namespace mcmhd::test
