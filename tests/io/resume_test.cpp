#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

#include "tests/support/cut_runs.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

const std::string plain_run =
    "mcmhd run $C/sine.toml --set 'mesh.cells=[8,8]' --set sampling.samples=6 --set sampling.batch=2 ";
const std::string endless_run = plain_run + "--set time.end=1e7 ";

class Resume : public ProgramTest {
 protected:
  /// Stops at every pause, and changes the batch, the threads and the store's memory each time.
  void expect_same_when_cut(const std::string& command, int fewest_parts, int status = 0) const {
    SCOPED_TRACE(command);
    ASSERT_EQ(shell("rm -f *; " + command + "-o whole.h5").status, status);
    const Exit exit = shell(in_parts("OMP_WAIT_POLICY=passive OMP_NUM_THREADS=$((part % 2 + 1)) " + command +
                                     "-o cut.h5 --wall-time 0 --set sampling.batch=$((part % 3 + 2)) --set "
                                     "sampling.store_megabytes=0.0$((part % 4))"));
    ASSERT_EQ(exit.status, status) << exit.err;
    EXPECT_THAT(exit.err, Not(HasSubstr("damaged")));
    EXPECT_GE(std::stoi(exit.out), fewest_parts);
    EXPECT_THAT(differences("whole.h5", "cut.h5"), IsEmpty());
    EXPECT_THAT(files(), ElementsAre("cut.h5", "cut.xdmf", "whole.h5", "whole.xdmf"));
  }

  /// Leaves sine.h5.checkpoint, with two samples done and two in mid-flight.
  void stop_midway() const {
    ASSERT_EQ(shell("until " + plain_run + "--resume --wall-time 0 | grep -q '2 of 6'; do :; done; " + plain_run +
                    "--resume --wall-time 0")
                  .status,
              75);
  }
};

TEST_F(Resume, GivesTheBitsOfAnUnbrokenRunWhereverItIsCut) {
  expect_same_when_cut(eventful_run, 15, 3);
  expect_same_when_cut(eventful_run + "--set output.history=true ", 15, 3);
  expect_same_when_cut(plain_run + "-q --set sampling.disk_megabytes=0 --set time.end=0.3 ", 10);
  expect_same_when_cut("mcmhd run -q $C/slab_3d.toml --set 'mesh.cells=[5,5,5]' --set sampling.samples=3 ", 3);
}

TEST_F(Resume, KeepsTheObservablesBetweenTheOutputs) {
  expect_same_when_cut(plain_run +
                           "-q --set scheme.order=4 --set 'time={end=0.4, cfl=2}' --set output.series=7 --set "
                           "'observables={e=\"B1^2\", top={peak=\"e\"}}' ",
                       6);
}

TEST_F(Resume, SavesOneSampleInMidFlight) {
  expect_same_when_cut(
      "mcmhd solve -q $C/verification/manufactured_2d.toml --set 'mesh.cells=[8,4]' --set time.dt_over_h=0.1 ", 10);
}

TEST_F(Resume, ServesEveryOrderAndMethod) {
  const std::string run = plain_run + "-q --set observables.energy=B1^2 --set time.end=0.25 ";
  expect_same_when_cut(run + "--set scheme.order=2 --set time.end=0.5 ", 6);
  expect_same_when_cut(run + "--set scheme.order=4 --set time.end=0.5 --set forcing.rho=t ", 6);
  expect_same_when_cut(run + "--set 'sampling={method=\"sobol\", scrambles=2, target_error=2e-3, min_samples=4}' ", 6);
  expect_same_when_cut(run + "--set sampling.method=multilevel --set sampling.samples=12 ", 20);
}

TEST_F(Resume, ServesExpansionsAndAllOutputs) {
  expect_same_when_cut(with_all_outputs + "chaos ", 10);
  expect_same_when_cut(with_all_outputs + "monte_carlo ", 6);
  expect_same_when_cut(with_all_outputs + "multilevel_sobol --set sampling.scrambles=2 ", 10);
  const std::string study = small_study + "--set time.end=0.1 --set 'study.levels=[{cells=4, samples=3}]' ";
  expect_same_when_cut(study + "--set study.surrogate=true ", 20);
  expect_same_when_cut(study + "--set study.resample_levels=true ", 10);
}

TEST_F(Resume, KeepsTheBackgroundOfStiffSteps) {
  const std::string box =
      "mcmhd run -q $C/cavity.toml --set 'mesh.cells=[12,12]' --set time.end=0.6 --set sampling.samples=3 ";
  expect_same_when_cut(box, 6);
  expect_same_when_cut(plain_run + "-q --set physics.a=1e4 --set initial.rho=2 --set time.end=0.5 ", 6);
}

TEST_F(Resume, GoesOnToASmallerErrorAsIfItHadBegunSo) {
  for (const std::string method : method_names) {
    const double target = method == "chaos" ? 1e-6 : 1e-3;
    const std::string run =
        fmt::format("{}--set sampling.batch=50 --set sampling.target_error={} --set sampling.method={} ", plain_run,
                    target, method);
    const Exit capped =
        shell(fmt::format("rm -f *; {0}-o whole.h5 && {0}--set sampling.max_samples=25 --set sampling.target_error={1}",
                          run, 1.1 * target));
    EXPECT_THAT(capped.err, HasSubstr("the cap of 25 samples ended the run"));
    ASSERT_EQ(shell(run + "--resume").status, 0);
    EXPECT_THAT(differences("whole.h5", "sine.h5"), IsEmpty()) << method;
    EXPECT_THAT(shell(run + "--resume --set sampling.target_error=1").err,
                HasSubstr(fmt::format("sampling.target_error is 1, but was {}", target)));
  }
}

TEST_F(Resume, GivesTheBitsOfAnUnbrokenStudy) {
  expect_same_when_cut(small_study, 25);
  expect_same_when_cut(small_study + "--set study.resample=true --set output.samples=true ", 20);
}

TEST_F(Resume, SurvivesKillsAtRandomMoments) {
  const std::string run =
      "mcmhd run $C/sine.toml -q --set 'mesh.cells=[32,32]' --set 'sampling={samples=60, batch=3, "
      "store_megabytes=0.5}' ";
  ASSERT_EQ(shell(run + "-o whole.h5").status, 0);
  std::mt19937 random(7);
  int kills = 0;
  // Nearly all of the time goes into writing checkpoints, so that is where the kills land.
  for (; kills < 15; ++kills) {
    const Exit exit =
        shell(fmt::format("timeout --foreground --preserve-status -s KILL {} {}--resume --checkpoint-interval 0",
                          0.03 + 0.001 * static_cast<double>(random() % 150), run));
    EXPECT_EQ(exit.err.find("sine.h5"), std::string::npos) << exit.err;
    if (exit.status == 0) break;
    ASSERT_EQ(exit.status, 128 + SIGKILL);
  }
  EXPECT_GT(kills, 0);
  ASSERT_EQ(shell(run + "--resume").status, 0);
  EXPECT_THAT(differences("whole.h5", "sine.h5"), IsEmpty());
  EXPECT_THAT(files(), ElementsAre("sine.h5", "sine.xdmf", "whole.h5", "whole.xdmf"));
}

TEST_F(Resume, EachSignalStopsWithACheckpointAndAnUnfinishedResult) {
  for (const char* signal : {"TERM", "INT", "USR1"}) {
    const Exit exit =
        shell(fmt::format("{}--resume --json & until [ -e sine.h5.lock ]; do sleep 0.01; done; kill -{} $!; wait $!",
                          endless_run, signal));
    EXPECT_EQ(exit.status, 75) << exit.err;
    EXPECT_THAT(exit.out, HasSubstr("\"complete\": 0"));
    EXPECT_THAT(files(), ElementsAre("sine.h5", "sine.h5.checkpoint", "sine.xdmf"));
    EXPECT_EQ(StoredResult(path("sine.h5")).number("complete"), 0);
  }
}

TEST_F(Resume, AnUnfinishedResultHoldsTheSamplesSoFar) {
  stop_midway();
  ASSERT_EQ(shell(plain_run + "--set sampling.samples=2 -o two.h5").status, 0);
  for (const char* name : {"sine.h5", "sine.h5.checkpoint"}) {
    const StoredResult unfinished(path(name));
    EXPECT_EQ(unfinished.number("samples"), 2);
    EXPECT_EQ(unfinished["/variance/m1"], StoredResult(path("two.h5"))["/variance/m1"]);
    EXPECT_FALSE(unfinished.has("/deviation"));
  }
}

TEST_F(Resume, ExtendsAFinishedRunToTheBitsOfALongOne) {
  ASSERT_EQ(shell(eventful_run + "-o whole.h5").status, 3);
  for (const char* options : {"", "--keep-store", "--keep-store --set sampling.store_folder=.."}) {
    const Exit exit = shell(
        fmt::format("rm -f sine*; {0}{1} --set sampling.samples=4; {0}{1} --resume --json", eventful_run, options));
    EXPECT_THAT(exit.out, HasSubstr("\"earlier_samples\": 4"));
    EXPECT_THAT(differences("whole.h5", "sine.h5"), IsEmpty()) << options;
  }
  const std::string before = read_file(path("sine.h5"));
  EXPECT_EQ(shell(eventful_run + "--resume").status, 3);
  EXPECT_EQ(shell(eventful_run + "--resume --set sampling.samples=99 --wall-time 0").status, 75);
  EXPECT_TRUE(read_file(path("sine.h5")) == before);
}

TEST_F(Resume, ExtendsARunThatWasInItsSecondPass) {
  const std::string twice = plain_run + "--set 'sampling.store_megabytes=0' --set sampling.disk_megabytes=0 ";
  ASSERT_EQ(shell("until " + twice + "--resume --wall-time 0 | grep -q 'at [78].%'; do :; done; " + twice +
                  "--resume --set sampling.samples=9 && " + plain_run + "--set sampling.samples=9 -o whole.h5")
                .status,
            0);
  EXPECT_THAT(differences("whole.h5", "sine.h5"), IsEmpty());
}

TEST_F(Resume, RefusesAChangeToTheAnswerAndNamesItsKey) {
  stop_midway();
  const std::string checkpoint = read_file(path("sine.h5.checkpoint"));
  for (const std::string change :
       {"mesh.cells=[4,4]",    "mesh.upper=[3,3]",      "time.end=0.5",          "time.dt_over_h=0.1",
        "time.outputs=[0.1]",  "physics.mu=0.02",       "physics.lambda=1",      "physics.zeta=1",
        "physics.gamma=2",     "physics.a=2",           "physics.b=1",           "physics.gravity=[0,1]",
        "scheme.epsilon=1",    "scheme.order=2",        "sampling.method=sobol", "sampling.target_error=1",
        "observables.e=rho",   "solver.tolerance=1e-9", "random.Y1.max=0.2",     "random.Z=1",
        "initial.rho=3+x",     "initial.u=[0,0]",       "initial.B=[0,0]",       "walls.B_upper=[2]",
        "forcing.rho=t",       "stopping.bound=9",      "sampling.seed=5",       "sampling.samples=1",
        "output.samples=true", "output.history=true",   "output.deviation=false"}) {
    const Exit exit = shell(fmt::format("{}--resume --set '{}'", plain_run, change));
    EXPECT_EQ(exit.status, 2) << change;
    EXPECT_THAT(exit.err, HasSubstr(change.substr(0, std::min(change.find('='), change.find(".max")))));
  }
  EXPECT_THAT(shell("mcmhd solve $C/sine.toml --resume").err, HasSubstr("the command is solve, but was run"));
  const Exit unasked = shell(plain_run);
  EXPECT_EQ(unasked.status, 2);
  EXPECT_THAT(unasked.err, AllOf(HasSubstr("sine.h5.checkpoint"), HasSubstr("--resume")));
  EXPECT_TRUE(read_file(path("sine.h5.checkpoint")) == checkpoint);
  EXPECT_EQ(shell(plain_run + "--resume --set 'physics.mu=\"1/100\"' --set 'physics.gravity=[0,0]'").status, 0);
}

TEST_F(Resume, NamesADamagedCheckpoint) {
  stop_midway();
  const std::string whole = read_file(path("sine.h5.checkpoint"));
  std::string flipped = whole;
  flipped[whole.size() / 2] ^= 1;
  for (const std::string& damaged :
       {whole.substr(0, whole.size() / 2), whole.substr(0, whole.size() - 1), std::string(), flipped}) {
    write("sine.h5.checkpoint", damaged);
    const Exit exit = shell(plain_run + "--resume");
    EXPECT_EQ(exit.status, 2);
    EXPECT_THAT(exit.err, HasSubstr("sine.h5.checkpoint: the checkpoint is damaged"));
  }
  EXPECT_EQ(shell(plain_run + "--force").status, 0);
  EXPECT_THAT(files(), ElementsAre("sine.h5", "sine.xdmf"));
}

TEST_F(Resume, SolvesAgainWhatTheStoreHasLost) {
  stop_midway();
  std::string store = read_file(path("sine.h5.samples"));
  store.at(store.size() - 100) ^= 1;
  write("sine.h5.samples", store);
  EXPECT_THAT(shell(plain_run + "-o whole.h5 && " + plain_run + "--resume").err,
              HasSubstr("sine.h5.samples: sample 1 is missing or damaged"));
  EXPECT_THAT(differences("whole.h5", "sine.h5"), IsEmpty());
}

TEST_F(Resume, AFullDiskLeavesTheLastCheckpointWhole) {
  const Exit full = shell("ln -s /dev/full sine.h5.samples; " + plain_run + "--checkpoint-interval 0");
  EXPECT_EQ(full.status, 1);
  EXPECT_THAT(full.err, HasSubstr("sine.h5.samples: cannot store the samples: No space left on device"));
  ASSERT_EQ(shell("rm sine.h5.samples").status, 0);
  stop_midway();
  const std::string checkpoint = read_file(path("sine.h5.checkpoint"));
  const Exit limited = shell("ulimit -f 60; " + plain_run + "--resume --checkpoint-interval 0");
  EXPECT_EQ(limited.status, 1);
  EXPECT_THAT(limited.err, HasSubstr("sine.h5.checkpoint: cannot write"));
  EXPECT_TRUE(read_file(path("sine.h5.checkpoint")) == checkpoint);
  ASSERT_EQ(shell(plain_run + "-o whole.h5 && " + plain_run + "--resume").status, 0);
  EXPECT_THAT(differences("whole.h5", "sine.h5"), IsEmpty());
}

TEST_F(Resume, ASecondRunOnTheSameOutputIsRefused) {
  const Exit exit = shell(endless_run + "--checkpoint-interval 0.05 & until [ -e sine.h5 ]; do sleep 0.01; done; " +
                          plain_run + "--force; second=$?; kill $!; wait $!; echo statuses $? $second");
  EXPECT_THAT(exit.out, HasSubstr("statuses 75 2"));
  EXPECT_THAT(exit.err, HasSubstr("another run is writing"));
}

/// The files in tests/data/format_1 must never be written anew.
TEST_F(Resume, GoesOnFromFilesOfFormatOne) {
  ASSERT_EQ(shell("cp $C/../tests/data/format_1/*.* .").status, 0);
  const std::string run = "mcmhd run case.toml --set sampling.samples=8 ";
  EXPECT_THAT(shell("mcmhd run case.toml --resume -o without_state.h5").out,
              HasSubstr("complete already, with 6 samples"));
  ASSERT_EQ(shell(run + "-o fresh.h5").status, 0);
  for (const auto& [name, earlier] : {std::pair{"stopped.h5", 2}, {"finished.h5", 6}, {"without_state.h5", 0}}) {
    const Exit exit = shell(run + "--resume --json -o " + name);
    ASSERT_EQ(exit.status, 0) << exit.err;
    EXPECT_THAT(exit.out, HasSubstr(fmt::format("\"earlier_samples\": {}", earlier)));
    EXPECT_THAT(exit.err, Not(HasSubstr("damaged")));
    // Other compilers and later solvers stop elsewhere within the tolerance.
    for (const char* dataset : {"/mean/rho", "/deviation/B1", "/history/energy"})
      EXPECT_LT(largest_difference(StoredResult(path(name))[dataset], StoredResult(path("fresh.h5"))[dataset]), 1e-9)
          << name << dataset;
  }
}

}  // namespace
}  // namespace mcmhd::test
