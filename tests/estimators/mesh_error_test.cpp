#include <fmt/format.h>
#include <gmock/gmock.h>

#include "mcmhd/mcmhd.hpp"
#include "tests/support/program.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::HasSubstr;

/// u1 = (1 + Y) sin(pi y) exp(-0.1 pi^2 t), with Y uniform on [-spread, spread].
Result decaying_shear(double spread, const Overrides& overrides) {
  RunOptions options;
  options.mesh_error = true;
  return run(
      Case::load_with(config_path("verification/viscous_decay"),
                      Overrides{fmt::format("random.Y={{distribution='uniform', min={}, max={}}}", -spread, spread),
                                "mesh.cells=[2,32]", "initial.u=['(1 + Y)*sin(pi*y)', 0]", "sampling.samples=8",
                                "observables={flow='u1/(1 + Y)', middle={at=[0.1,0.5], value='u1/(1 + Y)'}}"} +
                          overrides),
      options);
}

TEST(MeshError, OfObservablesIsWithinAFactorOfThree) {
  const double height = std::exp(-0.1 * pi * pi);
  for (const char* order : {"scheme.order=1", "scheme.order=2", "scheme.order=4"}) {
    for (const Overrides& variant : {Overrides{},
                                     {"time.dt=0.01"},
                                     {"mesh.cells=[1,37]"},
                                     {"sampling.method=sobol"},
                                     {"sampling.method=multilevel"}}) {
      const Result result = decaying_shear(0.1, variant + Overrides{order});
      EXPECT_GT(result.summary.mesh_error_samples, 1);
      for (const Observable& observable : result.observables) {
        const double error = std::abs(observable.mean.back() - height * (observable.name == "flow" ? 0.25 / pi : 1));
        EXPECT_NEAR(std::log(observable.discretisation_error / error), 0, std::log(3))
            << order << " " << observable.name << " " << testing::PrintToString(variant);
      }
    }
  }
}

TEST(MeshError, SaysWhichErrorToSpendOn) {
  EXPECT_THAT(decaying_shear(1e-4, {}).summary.advice, HasSubstr("spend on the mesh (a higher scheme.order"));
  EXPECT_THAT(decaying_shear(0.5, {"scheme.order=4"}).summary.advice, HasSubstr("spend on samples:"));
}

TEST(MeshError, LeavesTheResultAsItIsAndWarnsWhereItCannotTell) {
  const Result result = decaying_shear(0.1, {"mesh.cells=[1,6]"});
  EXPECT_EQ(result.summary.mesh_error_samples, 0);
  EXPECT_THAT(result.warnings, testing::Contains(HasSubstr("the mesh's error was not estimated: that needs 8 cells")));
  EXPECT_EQ(result.summary.samples, 8);
}

TEST(MeshError, GivesATotalErrorThatHoldsTheExactMean) {
  for (const Overrides& variant : {Overrides{"scheme.order=1"},
                                   {"scheme.order=2"},
                                   {"scheme.order=4"},
                                   {"sampling.method=chaos", "sampling.samples=16"}}) {
    for (const Observable& o : decaying_shear(0.1, variant).observables) {
      const double exact = std::exp(-0.1 * pi * pi) * (o.name == "flow" ? 0.25 / pi : 1);
      EXPECT_NEAR(o.estimate.back(), exact, o.total_error.back()) << o.name << " " << variant.front();
      EXPECT_LT(o.total_error.back(), 0.1 * exact);
    }
  }
}

using MeshErrorOption = ProgramTest;

TEST_F(MeshErrorOption, IsOnWhereItIsCheapAndElseIsNamed) {
  const std::string command = "mcmhd run '" + fault_path("total_error") + "' --force --set 'mesh.cells=[48,48]' ";
  const char* named = "the mesh's error is not in it, and --mesh-error estimates that";
  EXPECT_THAT(shell(command + "--set sampling.samples=8").out, HasSubstr(named));
  EXPECT_THAT(shell(command + "--set sampling.samples=128 --no-mesh-error -o off.h5").out, HasSubstr(named));
  EXPECT_THAT(shell(command + "--set sampling.samples=128 -o on.h5").out, testing::Not(HasSubstr(named)));
  const StoredResult off(path("off.h5")), on(path("on.h5"));
  EXPECT_EQ(on["/mean/m1"], off["/mean/m1"]);
  const double exact = 14.18, error = on["/observables/kinetic/total_error"].back();
  EXPECT_LT(on["/observables/kinetic/upper"].back(), exact - 1);
  EXPECT_NEAR(on["/observables/kinetic/estimate"].back(), exact, error);
  EXPECT_LT(error, 0.2 * exact);
}

TEST_F(MeshErrorOption, ReachesTheSummaryAndTheFile) {
  const std::string small =
      " $C/sine.toml --set 'mesh.cells=[16,16]' --set observables.e=u1^2 --set sampling.samples=12 ";
  ASSERT_EQ(shell("mcmhd run" + small + "-o plain.h5").status, 0);
  const Exit exit = shell("mcmhd run" + small + "--mesh-error -o with.h5");
  EXPECT_THAT(exit.out, testing::ContainsRegex(
                            "sampling error.*\nmesh error +about .* by 8 samples.*\nadvice +spend on the mesh"));
  EXPECT_THAT(exit.out, HasSubstr("; mesh error about"));
  const StoredResult plain(path("plain.h5")), with(path("with.h5"));
  EXPECT_EQ(with["/mean/m1"], plain["/mean/m1"]);
  EXPECT_GT(with.number("discretisation_error"), with.number("sampling_error"));
  EXPECT_THAT(shell("mcmhd solve" + small + "--mesh-error --json -o one.h5").out,
              HasSubstr("\"mesh_error_samples\": 1,"));
  EXPECT_THAT(shell("mcmhd run" + small + "--mesh-error --resume -o plain.h5").err,
              HasSubstr("has no estimate of the mesh's error"));
}

}  // namespace
}  // namespace mcmhd::test
