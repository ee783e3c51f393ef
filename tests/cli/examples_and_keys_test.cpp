#include <fmt/format.h>
#include <gmock/gmock.h>

#include <map>

#include "generated/paths.hpp"
#include "kernels/equations/parameter_table.hpp"
#include "mcmhd/shipped_cases.hpp"
#include "src/problem/keys.hpp"
#include "tests/support/program.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using Examples = ProgramTest;
using Keys = ProgramTest;

TEST_F(Examples, ListsAndCopiesEveryCaseOfTheCheckout) {
  const std::filesystem::path configs = MCMHD_SOURCE_DIR "/configs";
  const std::string list = shell("mcmhd examples").out;
  int count = 0;
  for (const auto& file : std::filesystem::recursive_directory_iterator(configs)) {
    if (file.path().extension() != ".toml") continue;
    const std::string name = file.path().lexically_relative(configs).replace_extension().string();
    EXPECT_THAT('\n' + list, HasSubstr('\n' + name + ' '));
    EXPECT_THAT(shipped_case(name).description(), testing::MatchesRegex(".{20,}[.?]")) << name;
    ASSERT_EQ(shell("mcmhd examples --force " + name).status, 0);
    EXPECT_EQ(read_file(path(file.path().filename())), read_file(file.path()));
    ++count;
  }
  EXPECT_EQ(count, shipped_cases().size());
}

TEST_F(Examples, ReplacesNoFileAndNamesWhatIsWrong) {
  write("sine.toml", "mine");
  for (const auto& [arguments, cause] : {std::pair{"sine", "sine.toml exists already"},
                                         {"sinne", "did you mean 'sine'?"},
                                         {"sine -o absent/case.toml", "cannot write absent/case.toml"}}) {
    const Exit exit = shell(std::string("mcmhd examples ") + arguments);
    EXPECT_EQ(exit.status, 2);
    EXPECT_THAT(exit.err, HasSubstr(cause));
  }
  EXPECT_EQ(read_file(path("sine.toml")), "mine");
  EXPECT_EQ(shell("mcmhd examples sine.toml -o 'my case.toml'").out,
            "wrote my case.toml; next: mcmhd run 'my case.toml'\n");
  EXPECT_THAT(files(), ElementsAre("my case.toml", "sine.toml"));
}

TEST_F(Keys, PrintsOneTableOrAll) {
  EXPECT_THAT(shell("mcmhd keys").out, testing::AllOf(HasSubstr("[mesh]"), HasSubstr("[study]")));
  const std::string boundary = shell("mcmhd keys boundary").out;
  EXPECT_THAT(boundary, HasSubstr("Default: \"insulating\"."));
  EXPECT_THAT(boundary, Not(HasSubstr("[mesh]")));
  const Exit wrong = shell("mcmhd keys physic");
  EXPECT_EQ(wrong.status, 2);
  EXPECT_THAT(wrong.err, HasSubstr("did you mean 'physics'?"));
}

TEST_F(Keys, AreThoseOfTheManual) {
  EXPECT_THAT(read_file(MCMHD_SOURCE_DIR "/docs/keys.md"), testing::EndsWith(shell("mcmhd keys --markdown").out))
      << "replace the tables of docs/keys.md by the output of `mcmhd keys --markdown`";
  for (const CaseTable& table : case_tables())
    EXPECT_TRUE(std::filesystem::exists(MCMHD_SOURCE_DIR "/docs/" + table.page)) << table.page;
}

TEST_F(Keys, IncludeEveryParameterAndEveryKindOfObservable) {
  for (const Parameter& parameter : parameter_table) EXPECT_THAT(keys_of("physics"), Contains(parameter.name));
  for (std::size_t k = 1; k < derivation_keys.size(); ++k)
    EXPECT_THAT(keys_of("observables.NAME"), Contains(derivation_keys.at(k)));
}

TEST_F(Keys, HaveTheDefaultsThatAreListed) {
  write("case.toml", R"toml(
mesh = { lower = [0, 0], upper = [1, 1], cells = [4, 4] }
time = { end = 0.5 }
physics = { mu = 0.1, zeta = 0.1, gamma = 1.4 }
initial = { rho = "2 + Y*sin(2*pi*x)", u = [0, 0], B = [1, 0] }
random = { Y = { distribution = "normal", mean = 0, std = 0.1 } }
sampling = { samples = 16 }
stopping = { bound = 2.05 }
)toml");
  const std::map<std::string, std::string> needs{{"physics.kappa", "run --set physics.gas=ideal --set initial.p=1"},
                                                 {"sampling.scrambles", "run --set sampling.method=sobol"},
                                                 {"sampling.wide_draws", "run --set sampling.method=chaos"},
                                                 {"sampling.min_samples", "run --set sampling.target_error=1"}};
  int checked = 0;
  for (const CaseTable& table : case_tables()) {
    for (const CaseKey& key : table.keys) {
      const std::string &literal = key.default_value, name = table.name + '.' + key.name;
      const bool is_literal =
          literal.size() > 2 && literal.front() == '`' && literal.find('`', 1) == literal.size() - 1;
      if (!is_literal || table.name.find('.') != std::string::npos) continue;
      const std::string command = table.name == "study"    ? "study --set 'study.sizes=[2]'"
                                  : needs.count(name) != 0 ? needs.at(name)
                                                           : "run";
      const Exit exit = shell(fmt::format(
          "export OMP_NUM_THREADS=1; mcmhd {0} case.toml -q --force -o left_out.h5 && mcmhd {0} case.toml -q --force "
          "-o given.h5 --set '{1}={2}'",
          command, name, literal.substr(1, literal.size() - 2)));
      ASSERT_EQ(exit.status, 0) << name << exit.err;
      EXPECT_THAT(differences("left_out.h5", "given.h5"), testing::IsEmpty()) << name;
      ++checked;
    }
  }
  EXPECT_GT(checked, 25);
}

}  // namespace
}  // namespace mcmhd::test
