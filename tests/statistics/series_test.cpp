// Observables in time: series, and those that are made from others.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "mcmhd/mcmhd.hpp"
#include "tests/support/program.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

/// Its observable `kinetic` is exp(-rate t), and the others are 1 for the exact solution.
const std::string uncertain_shear = R"toml(
mesh = { lower = [0], upper = [2], cells = [48] }
time = { end = 2, cfl = 1 }
physics = { mu = "nu", gamma = 1 }
initial = { rho = 1, u = [0, "sin(pi*x)"] }
random = { nu = { distribution = "uniform", min = 0.04, max = 0.06 } }
define = { rate = "2*pi^2*nu" }
sampling = { samples = 3 }
output = { series = 7 }

[observables]
kinetic = "rho*u2^2"
a_ratio = { formula = "kinetic*exp(rate*t)" }
growth = { growth_rate = "-kinetic^(-1/rate)", between = [0.5, 1.43] }
mean = { time_mean = "3*a_ratio*t^2/7", between = [1, 2] }
top = { peak = "kinetic*rate*t*exp(1)" }
when = { first_time = "kinetic < top/2" }
half = { formula = "when*rate/log(2)" }
)toml";

Case shear_with(const Case::Settings& settings) { return Case::parse(uncertain_shear, settings); }

const Observable& named(const std::vector<Observable>& all, const std::string& name) {
  return all.at(std::find_if(all.begin(), all.end(), [&](const Observable& o) { return o.name == name; }) -
                all.begin());
}

TEST(Series, AndDerivedObservablesConvergeToTheirClosedForms) {
  for (const auto& [order, integrator, adaptive, tolerance] :
       std::vector<std::tuple<const char*, const char*, const char*, double>>{{"2", "auto", "false", 5e-3},
                                                                              {"4", "explicit", "false", 2e-5},
                                                                              {"4", "implicit", "false", 2e-5},
                                                                              {"4", "auto", "true", 2e-5}}) {
    SCOPED_TRACE(fmt::format("{} {} {}", order, integrator, adaptive));
    const Result result =
        run(shear_with({{"scheme.order", order}, {"time.integrator", integrator}, {"time.adaptive", adaptive}}));
    for (const char* name : {"a_ratio", "growth", "mean", "top", "half"})
      EXPECT_THAT(named(result.observables, name).values, testing::Each(testing::DoubleNear(1, tolerance))) << name;
    ASSERT_EQ(result.series_times.size(), 8);
    ASSERT_EQ(result.series.size(), 2);
    EXPECT_THAT(named(result.series, "a_ratio").values, testing::Each(testing::DoubleNear(1, tolerance)));
    EXPECT_EQ(named(result.series, "kinetic").mean.back(), named(result.observables, "kinetic").mean.back());
  }
}

TEST(Series, AgreesWithOutputsAtItsTimesAndChangesNoField) {
  const Overrides sine{"mesh.cells=[16,16]", "sampling.samples=3", "observables={e='m1*u1 + t', top={max='rho'}}"};
  for (const auto& [setting, tolerance] : std::vector<std::pair<Overrides, double>>{
           {{"scheme.order=1"}, 2e-2},
           {{"scheme.order=4", "time.dt=0.0125"}, 2e-3},
           {{"scheme.order=2", "time={end=0.6, cfl=0.2, adaptive=true}"}, 5e-3}}) {
    const auto run_with = [&, own = setting](const Overrides& more) {
      return run(Case::load_with(config_path("sine"), sine + own + more));
    };
    const Result plain = run_with({}), with_series = run_with({"output.series=[0.07,0.3,0.44]"});
    EXPECT_EQ(with_series.component("m1").mean, plain.component("m1").mean);
    EXPECT_LT(largest_difference(with_series.series[0].values,
                                 run_with({"time.outputs=[0.07,0.3,0.44]"}).observables[0].values),
              tolerance);
    EXPECT_EQ(run_with({"output.series=[0.07,0.3,0.44]", "sampling.batch=1"}).series[1].values,
              with_series.series[1].values);
  }
}

TEST(Series, ReadsTheSameCurlInPacksAsCellByCell) {
  for (const char* boundary : {"boundary={}", "boundary={x_lower='outflow', x_upper={type='wall', B=[1,2]}}"}) {
    const Case given = Case::parse(
        "mesh = {lower=[0,0], upper=[1,1], cells=[150,5], components=3}\n"
        "time = {end=0.002, dt=0.001}\n"
        "physics = {mu=0.01, zeta=0.01, gamma=1}\n"
        "initial = {rho=1, u=[0,0,0], B=[0, '1 + sin(6*pi*x)', '2 + sin(4*pi*x)*cos(2*pi*y)']}\n"
        "observables = {first='curl_B1^2', second='curl_B2^2', third='curl_B3^2'}\n"
        "scheme.order = 4\n"
        "sampling.samples = 1\n"
        "output.series = 2\n" +
        std::string(boundary));
    // An observable that reads grad u takes every component cell by cell.
    const Result result = run(given), by_cell = run(given.with({{"observables.velocity_gradient", "grad_u11"}}));
    for (int k = 0; k < 3; ++k) {
      const double expected = by_cell.observables[k].mean.back();
      EXPECT_GT(expected, 1);
      EXPECT_NEAR(result.observables[k].mean.back(), expected, 1e-12 * expected) << k;
    }
  }
}

TEST(Series, FollowsASampleThatStops) {
  const Case::Settings driven{{"initial.u", "[0, 0]"},
                              {"forcing.m", "[0, 1]"},
                              {"stopping.bound", "1.5"},
                              {"time", "{end=2, dt=0.1}"},
                              {"scheme.order", "4"},
                              {"output.series", "[1.45, 1.55, 1.85]"},
                              {"observables", "{flow='u2/2', top={peak='flow'}}"}};
  const Result frozen = run(shear_with(driven).with({{"stopping.bound", "1.46"}}));
  EXPECT_LT(largest_difference(frozen.series[0].mean, {1.45, 1.5, 1.5}), 1e-12);
  const Result zero = run(shear_with(driven).with({{"stopping", "{bound=1.46, after='zero'}"}}));
  EXPECT_LT(largest_difference(zero.series[0].mean, {1.45, 0, 0}), 1e-12);
}

TEST(Series, HasEveryMethodsIntervalsAndAnExpansionsIndices) {
  for (const char* method : {"sobol", "chaos", "multilevel", "multilevel_sobol"}) {
    const Result result =
        run(shear_with({{"scheme.order", "4"}, {"sampling", fmt::format("{{samples=32, method='{}'}}", method)}}));
    const Observable& kinetic = named(result.series, "kinetic");
    const double t = result.series_times[3], rate = 2 * pi * pi * t;
    EXPECT_NEAR(kinetic.mean[3], (std::exp(-0.04 * rate) - std::exp(-0.06 * rate)) / (0.02 * rate),
                2 * (kinetic.upper[3] - kinetic.mean[3]) + 1e-5)
        << method;
    if (result.summary.method != "chaos") continue;
    EXPECT_NEAR(kinetic.sensitivity.total[0][3], 1, 1e-9);
    EXPECT_NEAR(named(result.observables, "when").sensitivity.total[0][0], 1, 1e-9);
  }
}

TEST(Series, ComesFromAModelToo) {
  Model model(
      shear_with({{"scheme.order", "4"}, {"observables", "{kinetic='rho*u2^2', rate_={growth_rate='kinetic'}}"}}));
  const Evaluation found = model.evaluate({{0.1}});
  EXPECT_NEAR(found.observables[1], -0.2 * pi * pi, 1e-4);
  EXPECT_NEAR(found.series[2], std::exp(-0.2 * pi * pi * model.series_times()[1]), 1e-5);
}

TEST(DerivedObservables, ThatAreUndefinedHaveNoMeanAndSayWhy) {
  const Result result = run(shear_with({{"observables.when", "{first_time='kinetic > 2'}"},
                                        {"observables.growth", "{growth_rate='kinetic - 0.5'}"},
                                        {"observables.late", "{probability='when > 1'}"}}));
  EXPECT_THAT(result.warnings, Contains(HasSubstr("A first time is infinite if its condition never holds")));
  EXPECT_THAT(result.warnings, Contains(HasSubstr("passes zero has no growth rate")));
  EXPECT_EQ(named(result.observables, "late").mean.back(), 1);
}

TEST(DerivedObservables, RefuseBadEntries) {
  for (const auto& [setting, message] : std::vector<std::pair<Case::Settings, const char*>>{
           {{{"observables.top", "{peak='half'}"}}, "depends on itself: half -> when -> top -> half"},
           {{{"observables.top", "{peak='kinetik'}"}}, "did you mean 'kinetic'"},
           {{{"observables.top", "{peak='rho'}"}}, "'rho' varies over the box"},
           {{{"observables.top", "{formula='kinetic', between=[0, 1]}"}}, "unknown key 'observables.top.between'"},
           {{{"observables.mean.between", "[1, 3]"}}, "lie between 0 and time.end (2)"},
           {{{"observables.when", "{first_time='kinetic'}"}}, "must be a condition"},
           {{{"observables.time", "rho"}}, "observables.time needs another name"},
           {{{"output.series", "[3]"}}, "must lie between 0 and time.end"},
           {{{"output.series", "0"}}, "output.series"},
           {{{"output.fields", "['rh']"}}, "did you mean 'rho'"}}) {
    EXPECT_THAT(refusal([&, own = setting] { shear_with(own); }), HasSubstr(message));
  }
}

using ChosenFields = ProgramTest;

TEST_F(ChosenFields, AreAllThatTheResultHolds) {
  const std::string command =
      "mcmhd run $C/sine.toml --set 'mesh.cells=[32,32]' --set observables.e=u1^2 --set output.series=200 ";
  ASSERT_EQ(shell(command + "--set sampling.samples=4 -o all.h5").status, 0);
  ASSERT_EQ(shell(command + "--set sampling.samples=4 --set 'output.fields=[\"rho\",\"B\"]' -o some.h5").status, 0);
  ASSERT_EQ(shell(command + "--set sampling.samples=2 --set output.fields=false -o none.h5").status, 0);
  ASSERT_EQ(shell(command + "--set sampling.samples=4 --set output.fields=false -o none.h5 --resume").status, 0);
  const StoredResult all(path("all.h5")), some(path("some.h5")), none(path("none.h5"));
  EXPECT_EQ(some["/deviation/B2"], all["/deviation/B2"]);
  EXPECT_FALSE(some.has("/mean/m1") || some.has("/mean/curl_B3") || none.has("/mean"));
  EXPECT_EQ(none["/series/e/upper"], all["/series/e/upper"]);
  EXPECT_THAT(none.scales("/samples/series/e"), testing::ElementsAre("/sample", "/series/time"));
  EXPECT_LT(std::filesystem::file_size(path("none.h5")), 100'000);
}

}  // namespace
}  // namespace mcmhd::test
