#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <numeric>

#include "mcmhd/mcmhd.hpp"
#include "src/estimators/study/error_table.hpp"
#include "tests/reference/of_outcome.hpp"
#include "tests/support/program.hpp"

namespace mcmhd::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Components = std::map<std::string, std::vector<double>>;

constexpr auto quantity_names = StudyErrors::quantity_names;

/// Samples of an ordinary run, kept.
struct Kept {
  Problem problem;
  Outcome outcome;

  explicit Kept(Problem of) : problem(std::move(of)), outcome(run(problem)) {}

  /// The mean, and then the deviation.
  std::array<Components, 2> statistics(const std::vector<Index>& samples) const {
    std::array<Components, 2> result;
    for (int pass = 0; pass < 2; ++pass) {
      for (const Index sample : samples) {
        for (const auto& [name, values] :
             reference_on(problem, outcome, sample, outcome.times.size() - 1).components()) {
          result[pass][name].resize(values.size());
          for (std::size_t i = 0; i < values.size(); ++i) {
            result[pass][name][i] += (pass == 0 ? values[i] : std::abs(values[i] - result[0][name][i])) /
                                     static_cast<double>(samples.size());
          }
        }
      }
    }
    return result;
  }
};

std::vector<Index> numbers(Index first, Index count) {
  std::vector<Index> all(count);
  std::iota(all.begin(), all.end(), first);
  return all;
}

/// The piecewise constant field at a point, given in units of the box.
double value_at(const Grid& grid, const std::string& name, const std::vector<double>& values, const Point& point) {
  Index place = 0;
  for (int axis = grid.dim - 1; axis >= 0; --axis) {
    const int cells = grid.cells_along(axis);
    const bool on_faces = name[0] == 'g' && name.back() - '1' == axis;
    const auto index = static_cast<int>(point[axis] * cells + (on_faces ? 0.5 : 0));
    place = grid.closed(axis) && on_faces ? place * (cells + 1) + index : place * cells + index % cells;
  }
  return values.at(place);
}

/// By the midpoint rule on the fine mesh's half cells, on each of which both fields are constant.
double distance(const std::string& quantity, double p, const Grid& fine, const Components& a, const Grid& coarse,
                const Components& b) {
  double sum = 0;
  const Index halves = fine.cells() << fine.dim;
  for (Index number = 0; number < halves; ++number) {
    Point point{};
    Index rest = number;
    for (int axis = 0; axis < fine.dim; ++axis) {
      const int count = 2 * fine.cells_along(axis);
      point[axis] = (static_cast<double>(rest % count) + 0.5) / count;
      rest /= count;
    }
    double squares = 0;
    for (const auto& [name, values] : a) {
      if (name.rfind(quantity, 0) == 0)
        squares += square(value_at(fine, name, values, point) - value_at(coarse, name, b.at(name), point));
    }
    sum += std::pow(std::sqrt(squares), p) * fine.cell_volume() / (1 << fine.dim);
  }
  return std::pow(sum, 1 / p);
}

/// For two repeats, whose standard error is half their difference.
void expect_row(const StudyErrors::Row& row, const Kept& fine, const Kept& kept,
                const std::array<std::vector<Index>, 2>& repeats) {
  const double gamma = fine.problem.median_of(fine.problem.physics[&Parameters::gamma]);
  const std::array exponents{gamma, 2 * gamma / (gamma + 1), 2.0, 2.0, 2.0, 2.0};
  const auto reference = fine.statistics(numbers(0, 5)), first = kept.statistics(repeats[0]),
             second = kept.statistics(repeats[1]);
  for (int error = 0; error < 2; ++error) {
    for (std::size_t k = 0; k < quantity_names.size(); ++k) {
      const auto of = [&](const auto& repeat) {
        return distance(quantity_names[k], exponents[k], fine.problem.grid, reference[error], kept.problem.grid,
                        repeat[error]);
      };
      const double a = of(first), b = of(second);
      EXPECT_NEAR(row.mean[error][k], (a + b) / 2, 1e-11 * a) << "E" << error + 1 << " of " << quantity_names[k];
      EXPECT_NEAR(row.standard_error[error][k], std::abs(a - b) / 2, 1e-11 * a);
    }
  }
}

TEST(Study, ErrorsEqualADirectComputationFromKeptSamples) {
  const Overrides common{
      "study={repeats=2, reference_samples=5, sizes=[2,3], levels=[{cells=2, samples=4}, {cells=3, samples=2}]}",
      "sampling.samples=13",
      "sampling.seed=1",
      "sampling.batch=3",
      "output.samples=true",
      "time.end=0.3",
      "time.outputs=[0,0.3]"};
  std::map<std::string, Overrides> variants{
      {"orszag_tang", {"initial.B=['Y2*sin(y) + cos(y)', 'sin(x)']", "initial.rho=2 + sin(x + Y1)"}},
      {"cavity",
       {"mesh.upper=[2,1]", "mesh.components=3", "physics.gamma=1 + lid", "physics.a=1", "initial.u=[0,0,0]",
        "initial.B=[0,0,'sin(pi*x)']", "boundary.y_upper.u=['lid',0,1]"}}};
  for (const std::string name : {"sine", "slab_3d", "orszag_tang", "cavity", "shock_tube"}) {
    const auto on_mesh = [&](int n, const Overrides& more) {
      std::string text = read_file(config_path(name));
      if (name == "orszag_tang") text.erase(text.find("[walls]"), text.find("[sampling]") - text.find("[walls]"));
      const std::string cells =
          fmt::format("mesh.cells=[{}]", fmt::join(std::vector<int>(config(name).grid.dim, n), ","));
      return parse_problem(text, name, common + more + Overrides{cells} + variants[name]);
    };
    const Kept fine(on_mesh(6, {}));
    const Result result = study(fine.problem), bootstrap = study(on_mesh(6, {"study.resample=true"}));
    // Repeats start 4 apart, which is the largest N.
    expect_row(result.statistical.rows.at(0), fine, fine, {numbers(5, 2), numbers(9, 2)});
    expect_row(result.statistical.rows.at(1), fine, fine, {numbers(5, 3), numbers(9, 3)});
    expect_row(result.total.rows.at(0), fine, Kept(on_mesh(2, {"study={}"})), {numbers(5, 4), numbers(9, 4)});
    expect_row(result.total.rows.at(1), fine, Kept(on_mesh(3, {"study={}"})), {numbers(5, 2), numbers(9, 2)});
    expect_row(bootstrap.statistical.rows.at(1), fine, fine,
               {bootstrap_picks(1, 0, 3, 5), bootstrap_picks(1, 1, 3, 5)});
  }
}

TEST(Study, FindsTheMonteCarloRate) {
  for (const char* resample : {"study.resample=false", "study.resample=true"}) {
    const Result result = study(config(
        "sine", {"mesh.cells=[8,8]", "study={repeats=150, reference_samples=5000, sizes=[8,32,128]}", resample}));
    for (std::size_t k = 0; k < quantity_names.size(); ++k) {
      EXPECT_NEAR(result.statistical.rates[0][k], 0.5, 0.08) << quantity_names[k];
      EXPECT_NEAR(result.statistical.rates[1][k], 0.5, 0.1) << quantity_names[k];
    }
  }
}

TEST(Study, CountsItsSolvesBeforehand) {
  const Case paper = Case::load(config_path("sine"), {{"mesh.cells", "[16,16]"}, {"study", "{sizes=[20,40,80,160]}"}});
  EXPECT_EQ(check(paper).study.value_or(StudyPlan()).solves, 6900);
  EXPECT_EQ(check(paper.with({{"study.resample", "true"}})).study.value_or(StudyPlan()).solves, 500);
}

TEST(Study, RefusesALevelThatDoesNotDivideTheReference) {
  for (const char* cells : {"30", "160", "5", "[40,10]"}) {
    EXPECT_THAT(
        refusal([&] { config("kelvin_helmholtz", {fmt::format("study.levels=[{{cells={}, samples=2}}]", cells)}); }),
        HasSubstr("does not divide"))
        << cells;
  }
  EXPECT_THAT(config("kelvin_helmholtz", {"study.levels=[{cells=20, samples=2}]"})
                  .study.value_or(StudyOptions{})
                  .levels.at(0)
                  .cells,
              ElementsAre(20, 10));
  EXPECT_THAT(refusal([] { study(config("sine")); }), HasSubstr("study.sizes or study.levels"));
}

using StudyCommand = ProgramTest;

constexpr const char* two_cell_study =
    "mcmhd study $C/sine.toml --set 'mesh.cells=[8,8]' --set "
    "'study={repeats=3, reference_samples=9, sizes=[2,4], levels=[{cells=2, samples=3}, {cells=4, samples=5}]}' ";

TEST_F(StudyCommand, PrintsAndStoresItsTables) {
  const Exit exit = shell(two_cell_study);
  ASSERT_EQ(exit.status, 0) << exit.err;
  EXPECT_THAT(exit.err, HasSubstr("45 solves"));
  const StoredResult file(path("sine.h5"));
  EXPECT_EQ(file.number("samples"), 9);
  EXPECT_THAT(file["/study/statistical/samples"], ElementsAre(2, 4));
  EXPECT_THAT(file["/study/total/h"], ElementsAre(1, 0.5));
  EXPECT_THAT(file.shape("/study/total/E2_standard_error/curl_B"), ElementsAre(2));
  const std::vector<double> errors = file["/study/total/E1/grad_u"];
  EXPECT_THAT(exit.out, HasSubstr(fmt::format("{:.3e}", errors[1])));
  EXPECT_THAT(exit.out, HasSubstr(fmt::format(" {:.2f}", std::log2(errors[0] / errors[1]))));
}

TEST_F(StudyCommand, LeavesOutFailedSamplesAndExitsThree) {
  const Exit exit = shell(two_cell_study + std::string("--set \"physics.gravity=['where(Y1 > 0.05, 1e200, 0)', 0]\""));
  EXPECT_EQ(exit.status, 3);
  EXPECT_THAT(exit.err, testing::AllOf(HasSubstr("conditional"), HasSubstr("--set 'mesh.cells=[4,4]'")));
  EXPECT_LT(largest_size(StoredResult(path("sine.h5"))["/study/total/E1/m"]), 10);
}

}  // namespace
}  // namespace mcmhd::test
