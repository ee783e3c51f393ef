// solver.tolerance = "auto" must save work, and change no figure that a user reads.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

const Overrides automatic{"solver.tolerance=auto"};

double distance(std::vector<double> values, const std::vector<double>& others) {
  for (std::size_t k = 0; k < values.size(); ++k) values[k] -= others.at(k);
  return root_mean_square(values);
}

TEST(AutoTolerance, HalvesTheSweepsAndErrsByUnderAHundredthOfTheScheme) {
  for (const char* name : {"sine", "orszag_tang"}) {
    const Outcome tight = solve(config(name)), loose = solve(config(name, automatic));
    const Outcome accurate = solve(config(name, {"scheme.order=2"}));
    EXPECT_LT(loose.summary.sweeps_per_step, tight.summary.sweeps_per_step / 2) << name;
    EXPECT_LT(distance(loose.fields, tight.fields), 0.01 * distance(accurate.fields, tight.fields)) << name;
    EXPECT_LE(loose.summary.mass_drift, 1e-13);
    EXPECT_LE(loose.summary.div_B, 1e-12);
  }
}

TEST(AutoTolerance, KeepsTheVarianceOfAnySpread) {
  for (const double spread : {1e-1, 1e-2, 1e-3, 1e-4, 1e-6}) {
    const std::string uniform = fmt::format("{{distribution='uniform', min=-{0}, max={0}}}", spread);
    const Overrides common{"mesh.cells=[24,24]", "sampling.samples=12", "random.Y1=" + uniform, "random.Y2=" + uniform};
    const std::vector<double> tight = run(config("sine", common)).component("m2").variance;
    EXPECT_LT(distance(run(config("sine", common + automatic)).component("m2").variance, tight),
              0.01 * root_mean_square(tight))
        << spread;
  }
}

TEST(AutoTolerance, IsTheDefaultForAnExpansion) {
  const Overrides chaos{"mesh.cells=[12,12]", "sampling={samples=16, method='chaos'}"};
  EXPECT_EQ(run(config("sine", chaos + automatic)).component("rho").mean,
            run(config("sine", chaos)).component("rho").mean);
}

}  // namespace
}  // namespace mcmhd::test
