#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

#include "mcmhd/mcmhd.hpp"
#include "tests/support/program.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

class GivenPoints : public ProgramTest {
 protected:
  Case with_table(const std::string& bytes, Case::Settings more = {}) const {
    write("p.csv", bytes);
    more.insert({{"mesh.cells", "[4, 4]"}, {"observables.e", "B1^2"}, {"sampling.points", path("p.csv")}});
    return Case::load(config_path("sine"), more);
  }
};

TEST_F(GivenPoints, ReadAlikeHoweverTheyAreSaved) {
  std::string wide = "\xff\xfe";
  for (const char c : std::string("Y1\tY2\r\n0,05\t-0,025\r\n-0,1\t0\r\n")) wide += {c, '\0'};
  for (const std::string& bytes : std::vector<std::string>{
           "y1,Y2\n0.05,-0.025\n-0.1,0", "\xef\xbb\xbfY2;Y1;\r\n-0,025;5,00E-02;\r\n;;\r\n0;-0,1;\r\n", wide,
           "sep=;\n\"Y1\";\"Y2\"\n+0.05; -.025\n\u22120.1;0\n", ",Y1,Y2\r0,\"0,05\",\"-0,025\"\r1,\"-0,1\",0\r",
           "# Y1 Y2\n5.0e-02  -2.5e-02\n-1e-1 0\n",
           "My points,,\n\nY1,Y2,note\n0.05,-0.025,\"two, \"\"quoted\"\"\nlines\"\n-0.1,0,\n"}) {
    EXPECT_EQ(with_table(bytes).problem().points()->values,
              (std::vector<std::vector<double>>{{0.05, -0.025}, {-0.1, 0}}))
        << bytes;
  }
  EXPECT_EQ(with_table("Y1\n0,5\n", {{"random.Y2", "0.25"}}).problem().points()->values.front(),
            (std::vector{0.5, 0.25}));
}

TEST_F(GivenPoints, MistakesAreNamedWithTheirLines) {
  const auto refused = [&](const std::string& bytes, const Case::Settings& more = {}) {
    return refusal([&] { mcmhd::run(with_table(bytes, more)); });
  };
  EXPECT_THAT(refused("Y1,Y3\n0,0\n"),
              HasSubstr("p.csv:1: there is no column for the random variable Y2; the header has Y1, Y3"));
  EXPECT_THAT(refused("Y1,Y2\n0,0\n\n0,#N/A\n"), HasSubstr("p.csv:4: Y2 is '#N/A', which is not a finite number"));
  EXPECT_THAT(refused("Y1,Y2\n0,0\n#N/A,0\n"), HasSubstr("p.csv:3: Y1 is '#N/A'"));
  EXPECT_THAT(refused("Y1,Y2\nnan,nan\n0,0\n"), HasSubstr("p.csv:2: Y1 is 'nan'"));
  EXPECT_THAT(refused("Y1,Y2\n0\n"), HasSubstr("p.csv:2: Y2 has no value"));
  EXPECT_THAT(refused("Y1,Y2\n0,5,0,1\n"), HasSubstr("p.csv:2: there are 4 values"));
  EXPECT_THAT(refused("Y1,Y2\n\"1,234\",0\n"), HasSubstr("no thousands separator"));
  EXPECT_THAT(refused("Y1;Y2\n1.234;0,5\n"), HasSubstr("p.csv:2: Y1 is '1.234'"));
  EXPECT_THAT(refused("Y1,Y2,weight\n0,0,0\n"), HasSubstr("the weights sum to 0"));
  EXPECT_THAT(refused("Y1,Y2\n1,0\n\n-1,0\n", {{"physics.mu", "Y1"}}),
              testing::ContainsRegex("p.csv:4: physics.mu is -1"));
  EXPECT_THAT(refused("Y1,Y2\n1,0\n-1,0\n", {{"initial.rho", "Y1"}}), HasSubstr("p.csv:3"));
  EXPECT_THAT(with_table("Y1,Y2,wieght\n0,0,1\n").warnings(), Contains(HasSubstr("are not used: wieght")));
}

TEST_F(GivenPoints, GiveWhatTheLibrarysCallsGive) {
  const std::vector<Values> nodes{{{"Y1", 0.5}, {"Y2", 0}}, {{"Y1", -0.1}, {"Y2", 0.1}}};
  const Case plain = with_table("Y1,Y2\n0.5,0\n-0.1,0.1\n"),
             weighted = with_table("Y1,Y2,Weight\n0.5,0,3\n-0.1,0.1,1\n");
  EXPECT_EQ(mcmhd::run(plain).component("B1").variance, mcmhd::solve(plain, nodes).component("B1").variance);
  const Result result = mcmhd::run(weighted);
  const std::vector<double>& e = result.observables.at(0).values;
  EXPECT_DOUBLE_EQ(result.observables.at(0).mean[0], (3 * e[0] + e[1]) / 4);
  EXPECT_EQ(result.component("B1").mean, integrate(plain, nodes, {3, 1}).component("B1").mean);
  EXPECT_EQ(solve_sample(weighted, 1).observables.at(0).mean[0], e[1]);
}

TEST_F(GivenPoints, AResumeRefusesOtherValuesButNotAnotherSpelling) {
  const std::string run = "mcmhd run $C/sine.toml --set 'mesh.cells=[4,4]' --set sampling.points=p.csv --resume ";
  write("p.csv", "Y1,Y2,weight\n0.5,0,1\n0,0,2\n");
  ASSERT_EQ(shell(run + "--wall-time 0").status, 75);
  write("p.csv", "Y1,Y2,weight\n0.4,0,1\n0,0,2\n");
  EXPECT_THAT(shell(run).err, HasSubstr("the file of sampling.points, p.csv, has changed"));
  write("p.csv", "Y1;Y2;weight\n0,5;0;1\n0;0;2\n");
  const Exit exit = shell(run);
  EXPECT_EQ(exit.status, 0) << exit.err;
  EXPECT_THAT(exit.out, testing::Not(HasSubstr("nan")));
}

TEST_F(GivenPoints, NoLineIsDroppedInSilence) {
  const auto table_of = [](const std::string& name, const std::string& file) {
    return fault(name, {"sampling.points=" + source_path("tests/data/faults/" + file)}).points()->values;
  };
  EXPECT_EQ(table_of("points", "quote_in_comment.csv").size(), 5);
  const Outcome joined =
      run(fault("joined_points", {"sampling.points=" + source_path("tests/data/faults/joined_points.csv")}));
  EXPECT_EQ(joined.summary.samples, 6);
  EXPECT_NEAR(joined.observables.at(0).mean[0], 0.5, 1e-12);

  const auto refused = [&](const std::string& bytes) { return refusal([&] { with_table(bytes); }); };
  EXPECT_THAT(refused("run,Y1,Y2\na,1,2\nb,3,4\nTotal:,4,6\n"), HasSubstr("p.csv:4: the row 'Total:' is a sum"));
  EXPECT_THAT(refused("Y1,Y2,note\n1,2,\"5 in\n3,4,\"6 in\n"), HasSubstr("p.csv:2: a quote opens a cell"));
  EXPECT_THAT(refused("Y1,Y2,note\n1,2,\n3,4,\"6 in\n"), HasSubstr("p.csv:3: a quote opens a cell"));
  EXPECT_THAT(refused("Y1,Y2,\"note\n1,2,a\n3,4,b\"\n5,6,c\n"), HasSubstr("p.csv:1: a quote opens a cell"));
  EXPECT_THAT(refused("1,2\nY1,Y2\n3,4\n"), HasSubstr("p.csv:1: '1,2' looks like a point"));
  EXPECT_THAT(refused("Y1,Y2\n1,2\nY1,Y2,weight\n3,4,1\n"), HasSubstr("p.csv:2: '1,2' looks like a point"));
  EXPECT_THAT(refused("# Y1,Y2,weight\n1,2,1\n# Y1,Y2\n3,4\n"), HasSubstr("p.csv:3: this header has the columns"));
  EXPECT_THAT(refused("run,Y1,Y2\n1,1,2\n#2,3,4\n"), HasSubstr("p.csv:3: this line may be a point or a comment"));
  const auto warnings = [&](const std::string& bytes) { return with_table(bytes).warnings(); };
  EXPECT_THAT(warnings("The 5\" runs\nY1,Y2\n1,2\n"), Contains(HasSubstr("p.csv:1: 'The 5\" runs' stands above")));
  EXPECT_THAT(warnings(",Y1,Y2\n0,1,2\n1,3,5\nMean,2,3.5\n"), Contains(HasSubstr("p.csv:4: the row 'Mean' counts")));
  EXPECT_THAT(warnings(",Y1,Y2\n0,1,2\n1,3,5\nRazem,4,7\n"), Contains(HasSubstr("p.csv:4: the row 'Razem' counts")));
  EXPECT_THAT(warnings(",Y1,Y2\n0,1,1\n1,2,2\n2,3,3\n"), testing::IsEmpty());
}

/// One table of (Y1, Y2), as several files that were each saved in some way, and then joined.
class Spelling {
 public:
  Spelling(const std::vector<std::vector<double>>& points, unsigned seed) : random_(seed) {
    separator_ = one_of({",", ";", "\t", " "});
    line_end_ = one_of({"\n", "\r\n", "\r"});
    has_decimal_commas_ = separator_ == ";" && chance(2);
    if (chance(3)) add_line(one_of({"Runs with the 5\" nozzle", "\"Draft", "Y1 and Y2 of run A", "'24 runs, \"new\""}));
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (k == 0 || chance(4)) add_header();
      add_remarks();
      add_cells({number(points[k][0]), number(points[k][1]), note()});
    }
    add_remarks();
  }

  std::string text;

 private:
  bool chance(unsigned one_in) { return random_() % one_in == 0; }
  std::string one_of(const std::vector<std::string>& choices) { return choices[random_() % choices.size()]; }
  void add_line(const std::string& line) { text += line + line_end_; }

  std::string number(double value) {
    std::string digits = fmt::format(fmt::runtime(one_of({"{}", "{:+}", "{:.17e}", "\"{}\""})), value);
    if (has_decimal_commas_) std::replace(digits.begin(), digits.end(), '.', ',');
    return digits;
  }

  std::string note() {
    return one_of({"ok", "5\"", "\"a, b; c\"", "\"the \"\"new\"\" one\"", "\"two" + line_end_ + "lines\"", "Y1"});
  }

  void add_remarks() {
    while (chance(3))
      add_line(one_of({"", "  ", "#", "# the 5\" nozzle", "# \"open", "  # 0.5,0.5", "# Y2 and Y1 vary", "## 1 2",
                       "\"# a, b\",,", "#------"}));
  }

  void add_header() {
    add_remarks();
    std::shuffle(order_.begin(), order_.end(), random_);
    if (!text.empty() && chance(4)) text += "\xef\xbb\xbf";
    if (chance(2)) text += "# ";
    add_cells({one_of({"Y1", "\"Y1\""}), one_of({"Y2", "y2"}), "note"});
  }

  void add_cells(const std::array<std::string, 3>& cells) {
    add_line(cells[order_[0]] + separator_ + cells[order_[1]] + separator_ + cells[order_[2]]);
  }

  std::mt19937 random_;
  std::string separator_, line_end_;
  bool has_decimal_commas_;
  std::array<int, 3> order_{0, 1, 2};
};

TEST_F(GivenPoints, EverySpellingOfATableGivesItsPoints) {
  const std::vector<std::vector<double>> points{{0.05, -0.025}, {-0.1, 0}, {1e-7, 3}, {0.05, -0.025}, {-1250.5, 0.3}};
  for (unsigned seed = 0; seed < 1000; ++seed) {
    const std::string text = Spelling(points, seed).text;
    std::vector<std::vector<double>> found;
    ASSERT_EQ(refusal([&] { found = with_table(text).problem().points()->values; }), "(accepted)") << text;
    ASSERT_EQ(found, points) << text;
  }
}

TEST(GivenWeights, NegativeOnesEarnAWarning) {
  const Case rule =
      Case::load(fault_path("points"), {{"sampling.points", source_path("tests/data/faults/negative_weights.csv")}});
  EXPECT_THAT(mcmhd::run(rule).warnings,
              Contains(testing::ContainsRegex("negative, first .*csv:4.*the probability moving is 2")));
  EXPECT_THAT(integrate(rule, {{{"Y", 0.1}}, {{"Y", 0.2}}}, {2, -1}).warnings, Contains(HasSubstr("are negative")));
}

TEST(GivenWeights, CountInTheMeshsError) {
  const Case flow = Case::load(fault_path("points"));
  RunOptions options;
  options.mesh_error = true;
  const auto error_of = [&](const std::vector<Values>& nodes, const std::vector<double>& weights) {
    const Result result = integrate(flow, nodes, weights, options);
    EXPECT_THAT(result.summary.advice, HasSubstr("rule's own error is unknown"));
    return result.observables.at(0).discretisation_error;
  };
  // A fluid at rest has no error.
  const Values moving{{"Y", 0.8}}, at_rest{{"Y", 0}};
  const double alone = error_of({moving}, {1});
  ASSERT_GT(alone, 0);
  EXPECT_NEAR(error_of({at_rest, moving}, {9, 1}), 0.1 * alone, 1e-4 * alone);
  EXPECT_NEAR(error_of({at_rest, moving}, {-1, 2}), 2 * alone, 1e-4 * alone);
  std::vector<Values> many(20, at_rest);
  std::vector<double> weights(20, 1);
  many.push_back(moving);
  weights.push_back(60);
  EXPECT_NEAR(error_of(many, weights), 0.75 * alone, 1e-4 * alone);
}

}  // namespace
}  // namespace mcmhd::test
