// Ten times the input takes about ten times the room. perf/growth measures the times.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "src/util/packed_integers.hpp"
#include "tests/support/cut_runs.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::HasSubstr;

class Growth : public ProgramTest {
 protected:
  double size_of(const std::string& name) const { return static_cast<double>(std::filesystem::file_size(path(name))); }

  void write_observables(int count) const {
    std::string text = read_file(fault_path("many_observables"));
    for (int k = 0; k < count; ++k) text += fmt::format("o{0} = 'sin(u1 + {0})'\n", k);
    write("case.toml", text);
  }
};

TEST_F(Growth, OfTheFileIsLinearInTheObservables) {
  write_observables(200);
  ASSERT_EQ(shell("mcmhd run case.toml -o few.h5").status, 0);
  write_observables(2000);
  ASSERT_EQ(shell("mcmhd run case.toml -o many.h5").status, 0);
  EXPECT_LT(size_of("many.h5"), 10.5 * size_of("few.h5"));
  EXPECT_THAT(StoredResult(path("many.h5")).scales("/samples/observables/o1999"),
              testing::ElementsAre("/sample", "/time"));
}

TEST_F(Growth, AMultilevelRunPlansForTheSamplesThatItExpects) {
  write_observables(50);
  std::string outputs;
  for (int k = 1; k <= 100; ++k) outputs += fmt::format("{},", k / 100.0);
  const Case many = Case::load(path("case.toml"), {{"time", "{end = 1, dt = 0.01, outputs = [" + outputs + "]}"},
                                                   {"sampling.method", "multilevel"}});
  EXPECT_LT(check(many).host_bytes, 50e6);
}

const std::string few_in_3d =
    "mcmhd run $C/slab_3d.toml -q --set 'mesh.cells=[16,16,16]' --set 'time={end=0.02, dt=0.01, outputs=[0.01,0.02]}' "
    "--set sampling.samples=4 ";

TEST_F(Growth, AResultIsLittleMoreThanItsStatisticsAndStillExtends) {
  for (const auto& [settings, statistics] : {std::pair{"", 4}, {"--set output.deviation=false ", 3}}) {
    const std::string run = few_in_3d + settings;
    ASSERT_EQ(shell(run + "--force -o parts.h5").status, 0);
    EXPECT_LT(size_of("parts.h5"), 1.2 * statistics * 22 * 2 * 4096 * sizeof(double)) << settings;
    const Exit exit = shell(run + "--resume --json -o parts.h5 --set sampling.samples=6");
    EXPECT_THAT(exit.out, HasSubstr("\"earlier_samples\": 4,"));
    ASSERT_EQ(shell(run + "--force -o whole.h5 --set sampling.samples=6").status, 0);
    EXPECT_THAT(differences("whole.h5", "parts.h5"), testing::IsEmpty());
  }
}

TEST_F(Growth, FinishingAnExtensionLosesNoSample) {
  ASSERT_EQ(shell(few_in_3d + "-o a.h5").status, 0);
  const std::string more = few_in_3d + "-o a.h5 --set sampling.samples=9 --set sampling.batch=1 ";
  ASSERT_EQ(shell(more + "--resume --wall-time 0").status, 75);
  ASSERT_EQ(shell(more + "--finish").status, 0);
  EXPECT_EQ(StoredResult(path("a.h5")).number("samples"), 4);
}

TEST_F(Growth, TheCaseMayKeepTheSumsOrLeaveAllOut) {
  ASSERT_EQ(shell(few_in_3d + "--set output.resume=true -o with.h5").status, 0);
  ASSERT_EQ(shell(few_in_3d + "--set output.resume=false -o without.h5").status, 0);
  EXPECT_TRUE(StoredResult(path("with.h5")).has("/resume/ensemble_0.sums_0"));
  EXPECT_FALSE(StoredResult(path("without.h5")).has("/resume"));
  // As plain integers the sums would make it 3.25 times as large.
  EXPECT_LT(size_of("with.h5"), 2.25 * size_of("without.h5"));
  EXPECT_THAT(shell(few_in_3d + "--resume -o without.h5 --set sampling.samples=5").err, HasSubstr("starts afresh"));
}

TEST(PackedIntegers, ComeBackWhole) {
  using Limits = std::numeric_limits<std::int64_t>;
  const std::vector<std::int64_t> values{0, -1, 63, 64, -64, -65, Limits::max(), Limits::min(), 1LL << 35};
  EXPECT_EQ(unpacked(packed(values)), values);
  EXPECT_EQ(packed({0, -1, 63, -64, 64}), (std::vector<std::int8_t>{0, 1, 126, 127, -128, 1}));
}

}  // namespace
}  // namespace mcmhd::test
