#include "tests/support/program.hpp"

#include <gmock/gmock.h>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::MatchesRegex;
using Program = ProgramTest;

std::string small(const std::string& command, const std::string& options = "") {
  return "mcmhd " + command + " $C/sine.toml --set 'mesh.cells=[8,8]' --set sampling.samples=6 " + options;
}

TEST_F(Program, RunWritesTheDocumentedLayout) {
  const Exit exit = shell(small("run", "--set 'time.outputs=[0.25,0.6]' --set output.samples=true"));
  ASSERT_EQ(exit.status, 0) << exit.err;
  EXPECT_THAT(exit.out, AllOf(HasSubstr("samples/s"), HasSubstr("Krylov"), HasSubstr("mass drift"),
                              HasSubstr("sampling error"), HasSubstr("sine.h5")));
  EXPECT_THAT(files(), ElementsAre("sine.h5", "sine.xdmf"));
  const StoredResult file(path("sine.h5"));
  for (const auto& [name, value] :
       {std::pair{"format_version", 1.0}, {"complete", 1}, {"h", 0.25}, {"dt", 0.12}, {"steps", 5}, {"samples", 6}}) {
    EXPECT_DOUBLE_EQ(file.number(name), value) << name;
  }
  EXPECT_THAT(file["/time"], ElementsAre(0.25, 0.6));
  EXPECT_EQ(file["/y"].front(), -0.875);
  for (const std::string group : {"/mean/", "/deviation/", "/variance/", "/standard_error/"}) {
    for (const char* name : {"rho", "m1", "m2", "B1", "B2", "u1", "u2", "curl_B3", "grad_u11", "grad_u21"}) {
      EXPECT_THAT(file.shape(group + name), ElementsAre(2, 8, 8));
    }
    EXPECT_THAT(file.shape(group + "grad_u12"), ElementsAre(2, 9, 8));
  }
  EXPECT_THAT(file.scales("/samples/B2"), ElementsAre("/sample", "/time", "/y", "/x"));
  EXPECT_THAT(file.scales("/mean/grad_u22"), ElementsAre("/time", "/y_face", "/x"));
  EXPECT_EQ(file["/samples/status"], std::vector<double>(6, 0));
  EXPECT_EQ(file["/samples/stop_time"], std::vector<double>(6, 0.6));
  EXPECT_FALSE(file.has("/history"));

  const Outcome same = run(parse_problem(file.text("case"), "stored"));
  EXPECT_EQ(file["/variance/m2"], same.component("m2").variance);
  EXPECT_EQ(file["/samples/draws/Y2"][5], same.draws[11]);
  const std::vector<double> kept = file["/samples/B1"];
  EXPECT_EQ(std::vector<double>(kept.end() - 64, kept.end()), same.field("B1", 5, 1));
}

TEST_F(Program, SolveRepeatsASampleOfTheEnsembleWithItsHistory) {
  ASSERT_EQ(shell(small("run", "--set output.samples=true && ") + small("solve", "--sample 5 -o one.h5 && ") +
                  small("solve", "-o median.h5"))
                .status,
            0);
  const StoredResult all(path("sine.h5")), one(path("one.h5"));
  const std::vector<double> kept = all["/samples/m1"];
  EXPECT_EQ(one["/mean/m1"], std::vector<double>(kept.end() - 64, kept.end()));
  EXPECT_THAT(one["/sample"], ElementsAre(5));
  for (const std::string name : {"mass", "energy", "numerical_dissipation", "energy_defect", "min_rho", "div_B_l1",
                                 "div_B_max", "newton_iterations", "krylov_iterations"}) {
    EXPECT_THAT(one.shape("/history/" + name), ElementsAre(1, 6));
  }
  EXPECT_NEAR(one["/history/mass"].back(), 8, 1e-13);
  EXPECT_THAT(StoredResult(path("median.h5"))["/samples/draws/Y1"], ElementsAre(0));
}

TEST_F(Program, GivesTheSameBitsOnAnyNumberOfThreads) {
  for (const std::string options : {"$C/sine.toml --set 'mesh.cells=[140,140]' --set time.end=0.03",
                                    "$C/slab_3d.toml --set 'mesh.cells=[18,18,18]' --set time.end=0.1"}) {
    const Exit exit = shell("for t in 1 2 5; do OMP_NUM_THREADS=$t mcmhd run " + options +
                            " --set sampling.samples=3 --set output.history=true --force -o $t.h5 || exit; done");
    ASSERT_EQ(exit.status, 0) << exit.err;
    for (const char* name : {"/mean/rho", "/deviation/grad_u12", "/variance/curl_B3", "/history/energy"}) {
      EXPECT_EQ(StoredResult(path("1.h5"))[name], StoredResult(path("2.h5"))[name]);
      EXPECT_EQ(StoredResult(path("1.h5"))[name], StoredResult(path("5.h5"))[name]);
    }
  }
}

TEST_F(Program, EveryShippedCaseRunsWithoutAWarning) {
  int cases = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_path("configs"))) {
    if (entry.path().extension() != ".toml") continue;
    const Problem problem = load_problem(entry.path().string());
    const std::string few =
        problem.accuracy ? "--set 'mesh.cells=[16,16]'" : "--set sampling.samples=2 --set sampling.scrambles=2";
    const Exit exit = shell("mcmhd run -q --force " + few +
                            " --set 'time.outputs=[0]' --set time.end=" + std::to_string(2 * problem.time.dt) + " $C/" +
                            std::filesystem::relative(entry.path(), source_path("configs")).string());
    EXPECT_EQ(exit.status, 0) << entry.path();
    EXPECT_EQ(exit.out + exit.err, "") << entry.path();
    ++cases;
  }
  EXPECT_GE(cases, 4);
}

TEST_F(Program, CheckSaysWhatARunNeedsAndWritesNothing) {
  const Exit exit = shell("mcmhd check $C/sine.toml");
  EXPECT_EQ(exit.status, 0);
  EXPECT_THAT(exit.out, AllOf(HasSubstr("h = 0.025, 48 steps of dt = 0.0125"),
                              HasSubstr("Courant number 0.974; artificial diffusivity 0.00273, viscous 0.005"),
                              HasSubstr("batch of"), ContainsRegex("memory .*B"), ContainsRegex("disk .*B")));
  EXPECT_THAT(files(), ElementsAre());
}

TEST_F(Program, CheckSaysWhereTheSamplesAreStored) {
  EXPECT_THAT(
      shell("mcmhd check $C/sine.toml --set 'sampling={samples=100, store_megabytes=2.6, disk_megabytes=10.3}'").out,
      HasSubstr("needs each sample twice; 10 are kept in memory; 30 on the disk (7.68 MB in .); 60 are solved twice "
                "(60% more time)"));
}

TEST_F(Program, BenchSweepsItsSettingsAndCountsAsARunDoes) {
  const Exit exit = shell(small("bench", "--cells 8,12 --threads 1,2 --repeats 2 --json"));
  ASSERT_EQ(exit.status, 0) << exit.err;
  EXPECT_THAT(files(), ElementsAre());
  EXPECT_THAT(exit.out, MatchesRegex("\\{(.*\"samples_per_second\": [0-9]){4}.*\\}\n"));
  const std::string run = shell(small("run", "--json --set 'mesh.cells=[12,12]'")).out;
  const std::size_t iterations = run.find("\"krylov_per_step\"");
  EXPECT_THAT(exit.out, HasSubstr(run.substr(iterations, run.find(',', iterations) - iterations)));
  EXPECT_EQ(shell(small("bench", "--threads 0")).status, 2);
}

TEST_F(Program, JsonIsOneObjectThatKeepsUsersTextAsText) {
  const Exit exit = shell(small("solve", "--json --quiet -o 'a \"b\\\xC3\xA9.h5'"));
  EXPECT_THAT(exit.out, MatchesRegex("\\{[^\n]*\\}\n"));
  EXPECT_THAT(exit.out,
              AllOf(HasSubstr("\"output\": \"a \\\"b\\\\\xC3\xA9.h5\""), HasSubstr("\"sampling_error\": null")));
  EXPECT_THAT(files(), ElementsAre("a \"b\\\xC3\xA9.h5", "a \"b\\\xC3\xA9.xdmf"));
}

TEST_F(Program, HelpHasExamplesAndVersionNamesTheLibraries) {
  EXPECT_THAT(shell("mcmhd --help").out, HasSubstr("mcmhd run sine.toml"));
  EXPECT_THAT(shell("mcmhd solve --help").out, AllOf(HasSubstr("--sample"), HasSubstr("Examples")));
  EXPECT_THAT(shell("mcmhd --version").out,
              ContainsRegex("back end: [A-Z].*Kokkos [0-9].*Kokkos Kernels [0-9].*HDF5 [0-9]"));
}

TEST_F(Program, BadInputExitsTwoAndLeavesNothing) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"mcmhd", "Solve the ensemble"},
      {"mcmhd rnu x", "did you mean 'run'?"},
      {"mcmhd run missing.toml", "missing.toml: cannot open"},
      {"mcmhd run .", "folder"},
      {small("run", "--bogus"), "--bogus"},
      {small("run", "--wall-time 1:2:3"), "'1:2:3' is no duration"},
      {small("run", "--set sampling.store_folder=nowhere"), "sampling.store_folder is 'nowhere'"},
      {small("solve", "--sample -1"), "--sample"},
      {small("run", "--set physics.zetta=1"), "did you mean 'zeta'?"},
      {small("run", "--set initial.rho=Y1"), "initial density"},
      {small("check", "--set initial.rho=Y1"), "initial density"},
      {small("run", "--set 'mesh.cells=[1e6,1e6]'"), "PB of memory"},
      {small("run", "-o nowhere/a.h5"), "nowhere/a.h5: cannot write the output"},
      {small("run", "--force -o ."), "must be a file"}};
  for (const auto& [command, message] : faults) {
    const Exit exit = shell(command);
    EXPECT_EQ(exit.status, 2) << command;
    EXPECT_THAT(exit.err, HasSubstr(message));
    EXPECT_EQ(exit.out, "");
    EXPECT_THAT(files(), ElementsAre());
  }
}

TEST_F(Program, AFailedSampleExitsThreeWithACommandThatReproducesIt) {
  const Exit exit = shell(small("run", "--set \"physics.gravity=['where(Y1 > 0.02, 1e200, 0)', 0]\""));
  EXPECT_EQ(exit.status, 3);
  EXPECT_THAT(exit.err, HasSubstr("conditional"));
  EXPECT_THAT(exit.out, ContainsRegex("[1-5] failed"));
  EXPECT_LT(largest_size(StoredResult(path("sine.h5"))["/variance/m1"]), 1);
  const std::size_t start = exit.err.find("mcmhd solve");
  ASSERT_NE(start, std::string::npos);
  const Exit again = shell(exit.err.substr(start, exit.err.find('\n', start) - start));
  EXPECT_EQ(again.status, 3);
  EXPECT_THAT(again.err, testing::StartsWith(exit.err.substr(0, exit.err.find('\n'))));
}

TEST_F(Program, ReplacesAResultOnlyWithForceAndNeverByHalfOfOne) {
  write("sine.h5", "precious");
  const Exit refused = shell(small("run"));
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("--force"));

  const Exit too_large = shell("ulimit -f 60; " + small("run", "--force"));
  EXPECT_EQ(too_large.status, 1);
  EXPECT_THAT(too_large.err, HasSubstr("sine.h5: cannot write the result: File too large"));

  EXPECT_THAT(files(), ElementsAre("sine.h5"));

  EXPECT_EQ(shell(small("run", "--force --set time.end=1e6 --wall-time 0.1")).status, 75);
  EXPECT_EQ(read_file(path("sine.h5")), "precious");

  EXPECT_EQ(shell(small("run", "--force")).status, 0);
  EXPECT_EQ(StoredResult(path("sine.h5")).number("complete"), 1);
  EXPECT_EQ(shell("cp $C/sine.toml a.toml && mcmhd run a.toml --force -o ./a.toml").status, 2);
}

TEST_F(Program, ShowsABarOnATerminal) {
  write("command", small("run"));
  EXPECT_THAT(shell("script -qec 'sh command' /dev/null").out,
              ContainsRegex("\r\\[#+\\.*\\] +[0-9]+% .* samples/s .* left"));
}

}  // namespace
}  // namespace mcmhd::test
