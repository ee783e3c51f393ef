// Whichever key changes, a resume is refused or gives what a fresh run would.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <boost/algorithm/string.hpp>
#include <map>

#include "tests/support/program.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

/// The step of 0.125 leaves the finest mesh's as it is, and changes only the coarser ones'.
const std::vector<std::string> changes{"mesh.lower=[-1.5,-1.5]",
                                       "mesh.upper=[3,3]",
                                       "mesh.cells=[16,16]",
                                       "mesh.components=3",
                                       "mesh.spacing.y=exp(s)",
                                       "time.end=0.2",
                                       "time.dt_over_h=0.6",
                                       "time.dt=0.125",
                                       "time.cfl=1.2",
                                       "time.adaptive=true",
                                       "time.integrator=explicit",
                                       "time.outputs=[0.1]",
                                       "physics.mu=0.02",
                                       "physics.lambda=1",
                                       "physics.zeta=1",
                                       "physics.gamma=2",
                                       "physics.a=2",
                                       "physics.b=1",
                                       "physics.kappa=1",
                                       "physics.gas=ideal",
                                       "initial.p=1",
                                       "forcing.E=1",
                                       "physics.gravity=[0,1]",
                                       "scheme.epsilon=1",
                                       "scheme.order=2",
                                       "scheme.length=2",
                                       "scheme.speed=2",
                                       "solver.tolerance=1e-9",
                                       "random.Y1.max=0.2",
                                       "define.K=2",
                                       "initial.rho=3",
                                       "initial.u=[0,0]",
                                       "initial.B=[0,0]",
                                       "initial.A=y^2/2",
                                       "walls.B_lower=[-2]",
                                       "walls.B_upper=[2]",
                                       "boundary={x_lower=\"wall\", x_upper=\"outflow\"}",
                                       "forcing.rho=t",
                                       "forcing.m=[1,0]",
                                       "forcing.f=sin(pi*x)",
                                       "observables.e=rho",
                                       "stopping.bound=2.9",
                                       "stopping.after=zero",
                                       "sampling.samples=40",
                                       "sampling.seed=5",
                                       "sampling.batch=3",
                                       "sampling.method=sobol",
                                       "sampling.scrambles=2",
                                       "sampling.levels=3",
                                       "sampling.target_error=3e-3",
                                       "sampling.min_samples=45",
                                       "sampling.max_samples=36",
                                       "sampling.store_megabytes=0",
                                       "sampling.disk_megabytes=0",
                                       "sampling.store_folder=..",
                                       "sampling.wide_draws=false",
                                       "output.resume=true",
                                       "output.samples=true",
                                       "output.history=true",
                                       "output.deviation=false",
                                       "output.moments=4",
                                       "output.spectra=true",
                                       "output.series=3",
                                       "output.fields=false",
                                       "sampling.points=../points.csv",
                                       "observables.e={max=\"K*B1^2\"}",
                                       "study.resample_levels=true",
                                       "study.surrogate=true",
                                       "study.surrogate_samples=40",
                                       "study.repeats=3",
                                       "study.reference_samples=8",
                                       "study.sizes=[3]",
                                       "study.levels=[{cells=2,samples=2}]",
                                       "study.resample=true",
                                       "study.reference_method=sobol",
                                       "study.repeat_method=sobol"};

/// The parser lists the keys that it knows when it meets one that is like none of them.
std::vector<std::string> keys_in(const std::string& table) {
  const std::string message = refusal([&] { config("sine", {table + "qqqqqqqqqqqq=1"}); }), start = "the choices are ";
  std::vector<std::string> keys;
  if (message.find(start) != std::string::npos)
    boost::split(keys, message.substr(message.find(start) + start.size()), boost::is_any_of(", "),
                 boost::token_compress_on);
  return keys;
}

TEST(EveryKey, IsAmongTheChanges) {
  ASSERT_GT(keys_in("").size(), 10);
  for (const std::string& table : keys_in("")) {
    const bool of_names = table == "random" || table == "define" || table == "observables";
    // Their changes take several keys or a file, and have tests of their own.
    if (table == "boundary" || table == "data" || table == "accuracy") continue;
    for (const std::string& key : of_names ? std::vector<std::string>{""} : keys_in(table + '.'))
      EXPECT_THAT(changes, testing::Contains(testing::StartsWith(fmt::format("{}.{}", table, key))));
  }
}

/// What a refusal must name: the key that has changed, the setting that it is part of, or the key that it makes wrong.
std::string named_in_refusal(const std::string& change) {
  const std::string key = change.substr(0, change.find('='));
  const std::map<std::string, std::string> settings{{"random.Y1.max", "random.Y1"},
                                                    {"physics.gas", "physics.a belongs to a barotropic gas"},
                                                    {"mesh.components", "walls.B_lower must have 2 entries"}};
  return settings.count(key) != 0 ? settings.at(key) : key;
}

class AnyChange : public ProgramTest, public testing::WithParamInterface<std::pair<const char*, const char*>> {};

TEST_P(AnyChange, IsRefusedOrEqualsAFreshRun) {
  const std::string command = fmt::format(
      "OMP_NUM_THREADS=1 mcmhd {} $C/sine.toml -q --set 'mesh.cells=[8,8]' --set time.end=0.25 --set define.K=1 --set "
      "observables.e=K*B1^2 "
      "--set stopping.bound=9 --set sampling.samples=16 --set sampling.batch=8 --set "
      "'study={{repeats=2, reference_samples=4, sizes=[2], levels=[{{cells=4, samples=2}}]}}' ",
      GetParam().second);
  write("../points.csv", "Y1,Y2\n0,0.1\n0.1,0\n");
  ASSERT_EQ(
      shell(fmt::format("{0}-o finished.h5 && for k in $(seq 14); do {0}-o stopped.h5 --resume --wall-time 0 && break; "
                        "mkdir -p ../saved; cp * ../saved; done; rm *",
                        command))
          .status,
      0);
  for (const std::string& change : changes) {
    const std::string changed = fmt::format("{}--set '{}' ", command, change);
    bool has_fresh = false;
    for (const std::string name : {"stopped.h5", "finished.h5"}) {
      const Exit exit = shell(fmt::format("cp ../saved/* .; {}--resume -o {}", changed, name));
      if (exit.status == 2) {
        EXPECT_THAT(exit.err, testing::HasSubstr(named_in_refusal(change))) << change << ", " << name;
        continue;
      }
      ASSERT_EQ(exit.status, 0) << change << exit.err;
      has_fresh = has_fresh || shell(changed + "--force -o fresh.h5").status == 0;
      EXPECT_THAT(differences("fresh.h5", name), testing::IsEmpty()) << change << ", " << name;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(
    Each, AnyChange,
    testing::Values(std::pair{"plain", "run"}, std::pair{"sobol", "run --set sampling.method=sobol"},
                    std::pair{"multilevel", "run --set sampling.method=multilevel"},
                    std::pair{"target", "run --set sampling.target_error=5e-3 --set sampling.min_samples=8"},
                    std::pair{"study", "study"}),
    [](const auto& info) { return info.param.first; });

using CoarseStep = ProgramTest;

TEST_F(CoarseStep, IsNamedWhenItAloneHasChanged) {
  write("case.toml", read_file(fault_path("resume_changes_coarse_step")));
  const Exit exit =
      shell("mcmhd run case.toml && mcmhd run case.toml --resume --set time.dt=0.25 --set sampling.samples=2000");
  EXPECT_EQ(exit.status, 2);
  EXPECT_THAT(exit.err, testing::ContainsRegex("the step on the mesh of 4 x 4 cells .* is 0.25, but was 0.5"));
}

}  // namespace
}  // namespace mcmhd::test
