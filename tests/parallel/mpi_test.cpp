#include <fmt/format.h>
#include <gmock/gmock.h>

#include <regex>

#include "generated/paths.hpp"
#include "tests/support/cut_runs.hpp"

namespace mcmhd::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using Mpi = ProgramTest;

/// The variables let Open MPI 4 and 5 run in a container, and on fewer cores than ranks. A hang ends as a failure.
/// LeakSanitizer needs whole stacks to tell Open MPI's leaks from ours.
std::string on_ranks(const std::string& count) {
  return "env -u OMP_NUM_THREADS OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 "
         "OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe "
         "ASAN_OPTIONS=fast_unwind_on_malloc=0 "
         "OMPI_MCA_odls_base_sigkill_timeout=0 timeout 100 '" MCMHD_MPIEXEC "' -n " +
         count + " ";
}

const std::string many_samples =
    "mcmhd run $C/sine.toml --set 'mesh.cells=[24,24]' --set sampling.samples=12 --set sampling.batch=1 ";

TEST_F(Mpi, AnyNumberOfRanksGivesTheSameBits) {
  const std::vector<std::tuple<std::string, const char*, int>> runs{
      {eventful_run + "--set output.history=true --set sampling.batch=2 ", "2", 3},
      {many_samples + "--set sampling.samples=2 ", "4", 0},
      {many_samples + "--set sampling.store_megabytes=0 --set sampling.disk_megabytes=0 ", "3", 0},
      {many_samples + "--set sampling.method=multilevel --set scheme.order=2 --set observables.e=u1^2 ", "3", 0},
      {many_samples + "--set sampling.method=sobol --set sampling.target_error=1e-3 ", "2", 0},
      {with_all_outputs + "chaos --set sampling.batch=2 ", "3", 0},
      {with_all_outputs + "multilevel_sobol ", "2", 0},
      {many_samples + "--set 'mesh.cells=[12,12]' --set sampling.samples=64 --set observables.e=u1^2 ", "2", 0},
      {many_samples +
           "--set 'mesh.cells=[12,12]' --set observables.e=u1^2 --set output.series=9 --set accuracy.relative=0.1 ",
       "3", 0},
      {small_study + "--set study.surrogate=true ", "2", 0},
      {small_study, "3", 0}};
  for (const auto& [command, ranks, status] : runs) {
    ASSERT_EQ(shell("rm -f *; " + command + "-o alone.h5").status, status);
    const Exit exit = shell(on_ranks(ranks) + command + "--json -o shared.h5");
    ASSERT_EQ(exit.status, status) << exit.err;
    EXPECT_THAT(exit.out, testing::MatchesRegex(fmt::format("[^\n]*\"ranks\": {},[^\n]*\n", ranks)));
    EXPECT_THAT(differences("alone.h5", "shared.h5"), IsEmpty()) << command;
    EXPECT_THAT(files(), testing::SizeIs(4));
  }
}

TEST_F(Mpi, ResumesOnAnotherNumberOfRanks) {
  const std::string run = many_samples + "-q --set sampling.samples=5 --set time.end=0.3 ";
  ASSERT_EQ(shell(run + "-o alone.h5").status, 0);
  // Once the data are checked, each part leaves a sample in mid-flight on every rank.
  ASSERT_EQ(shell("for part in 1 2 3 4 5; do " + run + "--resume --wall-time 0; done").status, 75);
  for (const char* ranks : {"3", "2", "4"})
    EXPECT_EQ(shell(on_ranks(ranks) + run + "--resume --wall-time 0").status, 75);
  ASSERT_EQ(shell(run + "--resume --wall-time 0; " + on_ranks("2") + run + "--resume").status, 0);
  EXPECT_THAT(differences("alone.h5", "sine.h5"), IsEmpty());
}

TEST_F(Mpi, OnlyAFewNumbersOfEachSampleCrossTheNetwork) {
  const auto busiest = [&](const std::string& command, int samples) {
    const Exit exit =
        shell(on_ranks("3") + "mcmhd_counting " + fmt::format(fmt::runtime(command), samples) +
              " $C/sine.toml -q --force --set 'mesh.cells=[32,32]' --set time.end=0.0625 --set sampling.batch=4");
    EXPECT_EQ(exit.status, 0) << exit.err;
    double most = 0, unreceived = 0;
    const std::regex line("bytes: ([0-9]+) sent, ([0-9]+) received");
    for (std::sregex_iterator match(exit.err.begin(), exit.err.end(), line), end; match != end; ++match) {
      most = std::max(most, std::stod(match->str(2)));
      unreceived += std::stod(match->str(1)) - std::stod(match->str(2));
    }
    EXPECT_EQ(unreceived, 0);
    return most;
  };
  // One sample's fields are 41 kB.
  constexpr int samples = 100;
  constexpr double record = 1000, fields = 40 * 32 * 32;
  for (const char* command :
       {"run --set sampling.samples={}", "run --set sampling.method=sobol --set sampling.samples={}",
        "study --set 'study={{repeats=2, reference_samples={0}, sizes=[{0}], resample=true}}'"}) {
    const double few = busiest(command, samples), many = busiest(command, 10 * samples);
    EXPECT_GT(few, fields) << command;
    EXPECT_LT(many - few, 9 * samples * record) << command;
  }
}

TEST_F(Mpi, EachRankKeepsItsOwnStoreAndItsOwnSamplesInFlight) {
  const std::string run = many_samples + "-q --set sampling.samples=3 --set time.end=30 --resume ";
  const auto size = [&](const std::string& name) {
    return static_cast<double>(std::filesystem::file_size(path(name)));
  };
  const auto stop_in_flight = [&](const std::string& command) {
    return shell("for part in 1 2 3 4 5; do " + command + "--wall-time 0; done").status;
  };
  ASSERT_EQ(stop_in_flight(run + "-o alone.h5 "), 75);
  ASSERT_EQ(stop_in_flight(on_ranks("3") + run), 75);
  const std::vector<std::string> names = files();
  EXPECT_EQ(std::count_if(names.begin(), names.end(),
                          [](const std::string& name) { return name.find("h5.flights.") != std::string::npos; }),
            2);
  EXPECT_LT(size("sine.h5.checkpoint"), size("alone.h5.checkpoint") + 40 * 24 * 24);
  // A lost flight only starts again.
  ASSERT_EQ(
      shell("set -- *.flights.*; echo damage > $1; " + on_ranks("3") + run + "--keep-store && " + run + "-o alone.h5")
          .status,
      0);
  EXPECT_THAT(differences("alone.h5", "sine.h5"), IsEmpty());
  EXPECT_THAT(files(), testing::ElementsAre("alone.h5", "alone.xdmf", "sine.h5", "sine.h5.samples",
                                            "sine.h5.samples.rank1", "sine.h5.samples.rank2", "sine.xdmf"));
  ASSERT_EQ(shell(run + "--set sampling.samples=4 && " + run + "--set sampling.samples=4 -o alone.h5").status, 0);
  EXPECT_THAT(differences("alone.h5", "sine.h5"), IsEmpty());
  EXPECT_THAT(files(), testing::SizeIs(4));
}

TEST_F(Mpi, SurvivesKillsOfAllRanks) {
  const std::string run =
      many_samples + "-q --set sampling.samples=900 --set sampling.store_megabytes=1 --set output.history=true ";
  ASSERT_EQ(shell(run + "-o alone.h5").status, 0);
  write("rank", "echo $$ >> pids; exec \"$@\"");
  for (const char* ranks : {"3", "2"}) {
    shell(
        fmt::format("rm -f pids sine.h5; {}sh rank {}--resume --checkpoint-interval 0.05 & until [ -e sine.h5 ]; do "
                    "sleep 0.02; done; sleep 0.2; kill -KILL $(cat pids); wait $!",
                    on_ranks(ranks), run));
  }
  const Exit exit = shell(on_ranks("4") + run + "--resume");
  ASSERT_EQ(exit.status, 0) << exit.err;
  EXPECT_THAT(differences("alone.h5", "sine.h5"), IsEmpty());
}

TEST_F(Mpi, TheLibraryRunsOnACallersOwnCommunicators) {
  const Exit exit = shell(on_ranks("4") + "mcmhd_two_groups $C/sine.toml");
  ASSERT_EQ(exit.status, 0) << exit.err;
  EXPECT_EQ(exit.out, "2 ranks, 7 earlier samples\n2 ranks, 7 earlier samples\n");
  for (const int seed : {0, 1}) {
    ASSERT_EQ(shell(fmt::format("mcmhd run $C/sine.toml --force --set 'mesh.cells=[8,8]' --set sampling.seed={}", seed))
                  .status,
              0);
    EXPECT_THAT(differences("sine.h5", fmt::format("seed_{}.h5", seed)), IsEmpty());
  }
}

TEST_F(Mpi, ASignalToOneRankStopsAll) {
  write("rank", "echo $$ > \"pid.$1\"; shift; exec \"$@\"");
  const std::string endless = many_samples + "--set time.end=1e7 --checkpoint-interval 0.1 ";
  const Exit exit = shell(on_ranks("1") + "sh rank 0 " + endless + ": -n 1 sh rank 1 " + endless +
                          "& until [ -e sine.h5 ]; do sleep 0.02; done; kill -USR1 $(cat pid.1); wait $!");
  EXPECT_EQ(exit.status, 75) << exit.err;
  EXPECT_THAT(exit.out, HasSubstr("on request"));
}

TEST_F(Mpi, AnErrorOnOneRankEndsAllWithItsMessage) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {many_samples + ": -n 1 mcmhd run missing.toml", "rank 2: missing.toml: cannot open"},
      {many_samples + ": -n 1 " + many_samples + "--set physics.mu=1", "rank 2 differs from rank 0 in physics.mu"},
      {many_samples + "--set 'physics.mu=0.08 - Y1' --set sampling.samples=99", "it must be positive"},
      {many_samples + "-o nowhere/a.h5", "cannot write the output"}};
  for (const auto& [command, message] : faults) {
    const Exit exit = shell(on_ranks("2") + command);
    EXPECT_EQ(exit.status, 2) << command;
    EXPECT_THAT(exit.err, HasSubstr(message));
    EXPECT_EQ(exit.err.find(message), exit.err.rfind(message));
    EXPECT_THAT(files(), IsEmpty());
  }
}

}  // namespace
}  // namespace mcmhd::test
