#include <fmt/format.h>
#include <gmock/gmock.h>

#include "mcmhd/mcmhd.hpp"
#include "tests/support/cut_runs.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

std::string accuracy_case(const std::string& name) { return source_path("perf/cases/accuracy/" + name + ".toml"); }

Result to_accuracy(const std::string& name, double relative, const Overrides& overrides = {}) {
  return run(
      Case::load_with(accuracy_case(name), Overrides{fmt::format("accuracy.relative={}", relative)} + overrides));
}

AccuracyReached reached_by(const Result& result) { return result.accuracy.value_or(AccuracyReached{}); }

/// By the midpoint rule, which is exact enough for these smooth functions.
template <class Function>
double mean_between(double least, double most, const Function& function) {
  constexpr int points = 4000;
  double sum = 0;
  for (int k = 0; k < points; ++k) sum += function(least + (most - least) * (k + 0.5) / points);
  return sum / points;
}

double decay_factor() {
  return mean_between(-8, 8, [](double z) {
    return 16 * std::exp(-z * z / 2 - 0.1 * pi * pi * std::exp(0.3 * z)) / std::sqrt(2 * pi);
  });
}

/// The case files state these.
double exact_mean(const std::string& name) {
  if (name == "decay") return (1 + 0.4 * 0.4 / 12) / 4 * decay_factor();
  if (name == "wave") return std::sin(0.4 * pi) / (0.4 * pi);
  if (name == "rare") return std::erfc(std::sqrt(2.0)) / 2;
  if (name == "hartmann")
    return mean_between(0.5, 2, [](double H) { return 0.02 * (1 / std::tanh(4 * H) - 1 / (4 * H)) / H; });
  return mean_between(0.5, 1.5, [](double U) {
    const double r = U / 2 + std::sqrt(1 + U * U / 4);
    return 2 + (std::pow(r, 4) - 1) / r;
  });
}

struct Trial {
  const char* name;
  double relative;
  int seeds;

  friend std::ostream& operator<<(std::ostream& out, const Trial& own) {
    return out << own.name << '_' << std::lround(1000 * own.relative);
  }
};

class AccuracyCoverage : public testing::TestWithParam<Trial> {};

TEST_P(AccuracyCoverage, HoldsTheExactMeanInNineSeedsOfTen) {
  const auto [name, relative, seeds] = GetParam();
  int missed = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const Result result = to_accuracy(name, relative, {"accuracy.of=answer", fmt::format("sampling.seed={}", seed)});
    const Observable& answer = result.observables.front();
    ASSERT_TRUE(reached_by(result).is_met);
    EXPECT_LE(answer.total_error.back(), relative * answer.estimate.back());
    missed += std::abs(answer.estimate.back() - exact_mean(name)) <= answer.total_error.back() ? 0 : 1;
  }
  EXPECT_LE(missed, seeds / 10);
}

INSTANTIATE_TEST_SUITE_P(, AccuracyCoverage,
                         testing::Values(Trial{"decay", 0.02, 20}, Trial{"decay", 0.002, 20}, Trial{"wave", 0.02, 10},
                                         Trial{"wave", 0.002, 2}, Trial{"riemann", 0.02, 20},
                                         Trial{"riemann", 0.002, 2}, Trial{"hartmann", 0.02, 2},
                                         Trial{"hartmann", 0.002, 1}, Trial{"rare", 0.02, 2}),
                         testing::PrintToStringParamName());

void expect_holds(const Observable& observable, double exact) {
  EXPECT_NEAR(observable.estimate.back(), exact, observable.total_error.back()) << observable.name;
}

TEST(ToAnAccuracy, KeepsTheOrderAndTheMethodThatTheCaseSets) {
  for (const char* method : {"monte_carlo", "sobol", "chaos", "multilevel", "multilevel_sobol"}) {
    const Result result = to_accuracy("decay", 0.02, {"scheme.order=2", fmt::format("sampling.method={}", method)});
    EXPECT_TRUE(reached_by(result).is_met);
    EXPECT_EQ(result.summary.method, method);
    EXPECT_THAT(reached_by(result).choices, Contains("order 2, as the case asks"));
    EXPECT_EQ(result.expansion.variables.empty(), result.summary.method != "chaos");
    expect_holds(result.observables.front(), exact_mean("decay"));
  }
}

TEST(ToAnAccuracy, DoesNotDependOnTheUnitsOfAnObservable) {
  const Result usual = to_accuracy("decay", 0.002);
  for (const double unit : {0x1p-300, 0x1p300}) {
    const Result result = to_accuracy("decay", 0.002, {fmt::format("observables.answer={}*1e8*B2^2/2", unit)});
    EXPECT_EQ(result.summary.samples, usual.summary.samples);
    EXPECT_NEAR(result.observables[0].total_error[0] / unit / usual.observables[0].total_error[0], 1, 1e-3);
  }
}

TEST(ToAnAccuracy, ServesTheFields) {
  const Result result = to_accuracy("decay", 2e-7, {"accuracy.of=fields"});
  ASSERT_TRUE(reached_by(result).is_met);
  const double height = 1e-4 * mean_between(-8, 8, [](double z) {
                          return 16 * std::exp(-z * z / 2 - 0.05 * pi * pi * std::exp(0.3 * z)) / std::sqrt(2 * pi);
                        });
  std::vector<double> errors = result.component("B2").mean;
  for (std::size_t k = 0; k < errors.size(); ++k)
    errors[k] -= height * std::sin(pi * (static_cast<double>(k) + 0.5) / static_cast<double>(errors.size()));
  EXPECT_LT(root_mean_square(errors) / std::sqrt(5.0), reached_by(result).error_of_fields);
  EXPECT_LE(reached_by(result).error_of_fields, 2e-7 * result.summary.mean_size);
}

TEST(ToAnAccuracy, ServesDerivedObservablesAndSeries) {
  const Result result =
      to_accuracy("decay", 1e-3,
                  {"observables.rate={growth_rate='answer'}", "observables.half={first_time='answer < 0.2*S^2'}",
                   "output.series=7", "random.Z={distribution='uniform', min=0.04, max=0.06}"});
  ASSERT_TRUE(reached_by(result).is_met);
  expect_holds(result.observables[1], std::log(1.25) / (2 * pi * pi) * std::log(1.5) / 0.02);
  expect_holds(result.observables[2], -0.1 * pi * pi);
  const Observable& series = result.series.front();
  for (std::size_t k = 0; k < result.series_times.size(); ++k) {
    const double decay =
        mean_between(0.04, 0.06, [&](double Z) { return std::exp(-2 * pi * pi * Z * result.series_times[k]); });
    EXPECT_NEAR(series.estimate[k], (1 + 0.4 * 0.4 / 12) / 4 * decay, series.total_error[k]);
  }
}

TEST(ToAnAccuracy, RefinesACaseWithNothingRandom) {
  const Result result = to_accuracy("decay", 1e-5, {"random={S=1, Z=0.05}"});
  EXPECT_EQ(result.summary.samples, 1);
  EXPECT_EQ(reached_by(result).base + 1, reached_by(result).meshes.size());
  expect_holds(result.observables.front(), std::exp(-0.1 * pi * pi) / 4);
}

TEST(ToAnAccuracy, IsNotMisledByMeshesThatAllDampAWaveAway) {
  const Result result = to_accuracy(
      "wave", 0.002, {"scheme.order=1", "time.end=100", "accuracy.max_cells=24", "observables.answer=1 + B2^2 + B3^2"});
  EXPECT_NEAR(result.observables.front().mean.back(), 1, 1e-9);
  EXPECT_FALSE(reached_by(result).is_met);
  EXPECT_TRUE(std::isnan(result.observables.front().total_error.back()));
}

TEST(ToAnAccuracy, SaysThatAnIdealFlowDoesNotConverge) {
  const Result result = to_accuracy("vortex", 0.02,
                                    {"mesh.cells=[16,16]", "physics={mu='0*nu', zeta=0, gamma=1}", "time.end=3",
                                     "observables.answer=curl_B3^2", "accuracy.max_cells=48"});
  EXPECT_FALSE(reached_by(result).is_met);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("have not begun to converge for answer")));
  EXPECT_TRUE(std::isnan(result.observables.front().estimate.back()));
}

TEST(ToAnAccuracy, SaysWhatTheTargetNeedsBeyondACap) {
  const Result of_cells = to_accuracy("riemann", 1e-4, {"accuracy.max_cells=256"});
  EXPECT_THAT(reached_by(of_cells).shortfalls, Contains(testing::ContainsRegex("needs about [0-9]{4,5} cells")));
  expect_holds(of_cells.observables.front(), exact_mean("riemann"));
  const Result of_samples = to_accuracy("decay", 0.002, {"sampling={method='monte_carlo', max_samples=512}"});
  EXPECT_EQ(of_samples.summary.samples, 512);
  EXPECT_THAT(reached_by(of_samples).shortfalls, Contains(testing::ContainsRegex("needs about [0-9]{6} samples")));
}

TEST(ToAnAccuracy, EndsOnWhatHasNoRelativeError) {
  const auto shortfalls = [](const char* observable) {
    return reached_by(to_accuracy("riemann", 0.01, {fmt::format("observables.answer={}", observable)})).shortfalls;
  };
  EXPECT_THAT(shortfalls("m1"), IsEmpty());
  EXPECT_THAT(shortfalls("U - 1"), Contains(HasSubstr("is zero within")));
  EXPECT_THAT(shortfalls("log(U - 0.6)"), Contains(HasSubstr("has no mean")));
}

TEST(ToAnAccuracy, RefusesABadTable) {
  for (const auto& [table, message] : std::vector<std::pair<const char*, const char*>>{
           {"{of='answer'}", "accuracy needs relative or absolute"},
           {"{relative=2}", "accuracy.relative is 2; it must be below 1"},
           {"{relative=1e-9}", "needs a solver.tolerance of 1e-10"},
           {"{absolute=0}", "accuracy.absolute"},
           {"{absolute=1, of=['anwser']}", "did you mean 'answer'"},
           {"{absolute=1, of=[]}", "accuracy.of is empty"},
           {"{absolute=1, max_cells=8}", "the search starts from mesh.cells, which has 16"}}) {
    const std::string setting = fmt::format("accuracy={}", table);
    EXPECT_THAT(refusal([&] { Case::load_with(accuracy_case("decay"), {setting}); }), HasSubstr(message));
  }
}

using AccuracyProgram = ProgramTest;

TEST_F(AccuracyProgram, SaysWhatItChoosesAndWhatThatWillCost) {
  const Exit exit = shell("mcmhd run '" + accuracy_case("decay") + "' --set accuracy.relative=0.002");
  ASSERT_EQ(exit.status, 0) << exit.err;
  EXPECT_THAT(exit.err, testing::ContainsRegex("order 4, which .*The rest may take [0-9.]+ times the work so far"));
  EXPECT_THAT(exit.out, testing::ContainsRegex("accuracy +met.*answer +0.094[0-9]* [+]- .* mesh included"));
  const StoredResult result(path("decay.h5"));
  EXPECT_EQ(result.number("accuracy_met"), 1);
  EXPECT_NEAR(result["/observables/answer/estimate"].back(), exact_mean("decay"),
              result["/observables/answer/total_error"].back());
}

TEST_F(AccuracyProgram, GivesTheSameBitsWhereverItIsCut) {
  for (const std::string& command :
       {"mcmhd run -q '" + accuracy_case("decay") + "' --set time.end=0.25 --set accuracy.relative=0.001 ",
        "mcmhd run -q '" + accuracy_case("rare") +
            "' --set time.end=0.2 --set accuracy.absolute=0.05 --set "
            "'observables.answer.probability=kinetic>0.21' --set sampling.min_samples=32 "}) {
    ASSERT_EQ(shell("rm -f *; " + command + "-o whole.h5").status, 0);
    const Exit exit = shell(in_parts(command + "-o cut.h5 --wall-time 0 --set sampling.batch=$((part % 3 + 30))"));
    ASSERT_EQ(exit.status, 0) << exit.err;
    EXPECT_GE(std::stoi(exit.out), 10);
    EXPECT_THAT(differences("whole.h5", "cut.h5"), IsEmpty());
  }
}

TEST_F(AccuracyProgram, TightensItsTargetWithTheSolvesThatItHas) {
  for (const char* fields : {"true", "false"}) {
    const std::string command = fmt::format("mcmhd run '{}' --set output.fields={} ", accuracy_case("riemann"), fields);
    ASSERT_EQ(shell("rm -f *; " + command + "--set accuracy.relative=0.05").status, 0);
    const std::vector<double> before = StoredResult(path("riemann.h5"))["/accuracy/samples"];
    EXPECT_THAT(shell(command + "--resume --set accuracy.relative=0.05").out, HasSubstr("is complete already"));
    const Exit exit = shell(command + "--resume --set accuracy.relative=0.005");
    ASSERT_EQ(exit.status, 0) << exit.err;
    EXPECT_THAT(exit.err, HasSubstr("resuming from riemann.h5"));
    const StoredResult result(path("riemann.h5"));
    EXPECT_GT(result["/accuracy/samples"].size(), before.size());
    const double error = result["/observables/answer/total_error"].back();
    EXPECT_LE(error, 0.005 * exact_mean("riemann"));
    EXPECT_NEAR(result["/observables/answer/estimate"].back(), exact_mean("riemann"), error);
  }
}

TEST_F(AccuracyProgram, FinishesEarlyWithWhatItHasReached) {
  const std::string command =
      "mcmhd run '" + accuracy_case("decay") + "' --set accuracy.relative=1e-4 --set sampling.method=monte_carlo ";
  ASSERT_EQ(shell(command + "--wall-time 0.5").status, 75);
  const Exit exit = shell("until " + command + "--finish; do " + command + "--resume --wall-time 0.5; done");
  EXPECT_THAT(exit.out, HasSubstr("NOT MET"));
  const StoredResult result(path("decay.h5"));
  EXPECT_EQ(result.number("ended_early"), 1);
  EXPECT_GT(result["/observables/answer/total_error"].back(), 1e-4 * exact_mean("decay"));
}

}  // namespace
}  // namespace mcmhd::test
