#include <fmt/format.h>
#include <gtest/gtest.h>

#include "src/problem/expression/separate.hpp"
#include "tests/reference/of_outcome.hpp"

namespace mcmhd::test {
namespace {

double sinc(double angle) { return std::sin(angle) / angle; }

Overrides at_time_zero() { return {"time.end=1e-6", "time.outputs=[0]", "random.Y1=0.3"}; }

TEST(Projection, AveragesAPlaneWaveAsItsClosedFormSays) {
  for (const int n : {1, 2, 3, 5, 16, 17, 50}) {
    // The first form goes through a table of the whole mesh for each sample, the second through tables of one axis.
    for (const std::string wave : {"max(cos(2*pi*x + 3*pi*y + Y1), -2)", "cos(2*pi*x + 3*pi*y + Y1)"}) {
      Problem problem =
          config("sine", at_time_zero() + Overrides{fmt::format("mesh.cells=[{0},{0}]", n), "initial.rho=2 + " + wave,
                                                    fmt::format("initial.u=['{}', 1]", wave),
                                                    fmt::format("initial.B=['3*{0}', '-2*{0}']", wave)});
      problem = periodic(problem);
      const Grid& grid = problem.grid;
      std::vector<double> expected(grid.unknowns());
      for (int cell = 0; cell < n * n; ++cell) {
        const double value =
            std::cos(2 * pi * grid.metric(0).centre(cell % n) + 3 * pi * grid.metric(1).centre(cell / n) + 0.3);
        const double mean = value * sinc(pi * grid.h) * sinc(1.5 * pi * grid.h);
        int field = 0;
        for (const double entry : {2 + mean, (2 + mean) * mean, 2 + mean, 3 * value * sinc(3 * pi * grid.h),
                                   -2 * value * sinc(2 * pi * grid.h)}) {
          expected[field++ * n * n + cell] = entry;
        }
      }
      EXPECT_LE(largest_difference(solve(problem).fields, expected), 1e-12) << n << " cells, " << wave;
    }
  }
}

TEST(Projection, LeavesNoDivergenceAtTheWallsOnAnyMesh) {
  for (const int n : {1, 2, 3, 7}) {
    // The wall values disagree with the data, and the mirrored field is divergence-free all the same.
    const Problem problem = config(
        "slab_3d",
        at_time_zero() +
            Overrides{fmt::format("mesh.cells=[{0},{0},{0}]", n),
                      "initial.B=['exp(z + Y1*sin(pi*x))', 'z*cos(pi*x)', '-pi*Y1*cos(pi*x)*exp(z + Y1*sin(pi*x))']"});
    EXPECT_LE(reference_on(problem, solve(problem), 0, 0).largest_div_B(), 1e-12) << n;
  }
}

TEST(Projection, IsExactForAJumpOnAFace) {
  const Outcome outcome =
      solve(config("sine", at_time_zero() + Overrides{"mesh.cells=[4,4]", "initial.rho=where(x < 0.5, 1, 3)"}));
  const std::vector<double> rho = outcome.field("rho", 0, 0);
  EXPECT_LE(largest_difference({rho.begin(), rho.begin() + 4}, {1, 1, 1, 3}), 1e-15);
}

TEST(Projection, NeedsNoTableOfTheMeshForEachSampleInThePapersCases) {
  for (const char* name : {"sine", "kelvin_helmholtz", "orszag_tang", "slab_3d"}) {
    const InitialData initial = config(name).initial;
    for (const auto& formulas : {{initial.rho}, initial.u, initial.B}) {
      for (const Formula& formula : formulas) {
        for (const Product& product : separate(formula.expression)) {
          for (const Expression& factor : product)
            EXPECT_FALSE(factor.has_parameters() && (factor.axes() & (factor.axes() - 1)) != 0) << formula.key;
        }
      }
    }
  }
}

}  // namespace
}  // namespace mcmhd::test
