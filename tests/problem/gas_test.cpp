// The keys of an ideal gas, and its statistics by every method.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "src/driver/driver.hpp"
#include "tests/support/cut_runs.hpp"
#include "tests/support/ideal_gas.hpp"

namespace mcmhd::test {
namespace {

using testing::HasSubstr;

TEST(Gas, RefusesTheKeysOfTheOtherByName) {
  for (const std::string key : {"physics.kappa", "initial.p", "forcing.E", "boundary.y_upper.T"})
    EXPECT_THAT(refusal([&] { config("cavity", {key + "=1"}); }), HasSubstr(key + " belongs to an ideal gas"));
  for (const std::string key : {"physics.a", "physics.b"})
    EXPECT_THAT(refusal([&] { ideal_gas({key + "=1"}); }), HasSubstr(key + " belongs to a barotropic gas"));
}

TEST(Gas, RefusesDataThatAnIdealOneCannotHave) {
  const std::vector<std::pair<Overrides, std::string>> cases{
      {{"physics.gas=perfect"}, "physics.gas"},
      {{"initial={rho=1, u=[0, 0]}"}, "initial.p is missing"},
      {{"physics.gamma=1"}, "physics.gamma is 1; an ideal gas needs more than 1"},
      {{"physics.kappa=-1"}, "physics.kappa is -1"},
      {{"initial.p=x - 0.5"}, "the initial pressure (initial.p) is -0.46875 at (0.03125)"},
      {{"initial.p=1e-20", "initial.u=[1, 0]"}, "round-off"},
      {{"boundary={x_lower={type='wall', T=0}, x_upper='wall'}"}, "boundary.x_lower.T is 0; it must be positive"},
      {{"boundary={x_lower={type='outflow', T=1}, x_upper='wall'}"}, "only walls set the temperature"},
      {{"forcing.E=-T"}, "'T' is part of the solution"}};
  for (const auto& [overrides, message] : cases)
    EXPECT_THAT(refusal([&, &own = overrides] { solve(ideal_gas(own + Overrides{"time={end=1, dt=1}"})); }),
                HasSubstr(message));
}

TEST(Gas, LeavesTheNamesEPAndTToACaseThatDefinesThem) {
  const auto integral = [](const Overrides& more) {
    return solve(ideal_gas(Overrides{"initial.rho=2", "observables.q=100*E + 10*p + T"} + more))
        .observables.at(0)
        .values.at(0);
  };
  EXPECT_NEAR(integral({}), 90 + 6 + 0.3, 1e-12);
  EXPECT_NEAR(integral({"define.E=1", "random.T=5"}), 100 + 6 + 5, 1e-12);
}

/// A layer between two walls at the same random temperature, which it has reached by the end.
const Overrides warmed_layer{
    "mesh.cells=[8]",
    "time={end=4, dt=0.25}",
    "physics.mu=0.5",
    "physics.kappa=K",
    "initial.p=P",
    "boundary={x_lower={type='wall', T='W'}, x_upper={type='wall', T='W'}}",
    "random={W={distribution='uniform', min=1, max=2}, K={distribution='uniform', min=2, max=3}}",
    "random.P={distribution='lognormal', mu=0, sigma=0.3}",
    "observables.heat=T",
    "sampling.samples=64",
    "sampling.seed=1"};

TEST(Gas, HasTheStatisticsOfARandomWallByEveryMethod) {
  for (const std::string method : method_names) {
    const Result outcome =
        drive("run", ideal_gas(warmed_layer + Overrides{"sampling.method=" + method}), make_estimator, {});
    const Observable& heat = outcome.observables.at(0);
    EXPECT_NEAR(heat.mean.at(0), 1.5, 3 * heat.standard_error.at(0) + 1e-6) << method;
    EXPECT_NEAR(at_end(outcome, "E").at(3), 1.5 * heat.mean.at(0), 1e-4) << method;
    EXPECT_LE(outcome.summary.energy_drift, 1e-13);
    if (method != "chaos") continue;
    EXPECT_NEAR(outcome.component("T").variance.at(3), 1. / 12, 1e-4);
    // The variables are K, P and W.
    EXPECT_GT(outcome.expansion.overall_energy.total.at(2).at(0), 0.999);
  }
}

TEST(Gas, HasErrorsOfItsEnergyInAStudy) {
  const Result result =
      study(ideal_gas(warmed_layer + Overrides{"study={repeats=4, reference_samples=40, sizes=[4]}"}));
  ASSERT_TRUE(result.statistical.has_thermal);
  const auto& [E, p, T] = result.statistical.rows.at(0).thermal_mean[0];
  EXPECT_GT(T, 0.01);
  EXPECT_NEAR(p, T, 1e-4);
  EXPECT_NEAR(E, 1.5 * p, 1e-4);
}

using GasProgram = ProgramTest;

TEST_F(GasProgram, ResumesToTheSameBitsAndRefusesOtherData) {
  for (const std::string more :
       {"--set time.integrator=implicit --set output.history=true ", "--set sampling.method=chaos "}) {
    const std::string command =
        "mcmhd run $C/magnetoconvection.toml -q --no-mesh-error --set 'mesh.cells=[8,6]' --set 'time={end=0.3, cfl=1}' "
        "--set sampling.samples=9 --set output.series=3 " +
        more;
    const Exit exit =
        shell("rm -f *.h5; " + command + "-o whole.h5 && " + in_parts(command + "-o parts.h5 --wall-time 0"));
    ASSERT_EQ(exit.status, 0) << exit.err;
    EXPECT_GT(std::stoi(exit.out), 2);
    EXPECT_THAT(differences("whole.h5", "parts.h5"), testing::IsEmpty());
    for (const std::string key : {"physics.kappa", "initial.p", "boundary.y_lower.T"})
      EXPECT_THAT(shell(fmt::format("{}-o parts.h5 --resume --set {}=7", command, key)).err, HasSubstr(key));
  }
}

}  // namespace
}  // namespace mcmhd::test
