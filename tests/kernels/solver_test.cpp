#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "tests/reference/of_outcome.hpp"

namespace mcmhd::test {
namespace {

/// The states at time 0 and at the end, each [field][cell], from a file with one cell on each line.
std::vector<double> read_expected(const std::string& name, const Grid& grid) {
  std::vector<double> values(2 * grid.unknowns());
  std::ifstream file(source_path("tests/data/" + name + ".txt"));
  Index cell = 0;
  for (std::string line; std::getline(file, line);) {
    if (line[0] == '#') continue;
    std::istringstream numbers(line);
    for (int column = 0; column < 2 * grid.fields(); ++column) numbers >> values.at(column * grid.cells() + cell);
    ++cell;
  }
  EXPECT_EQ(cell, grid.cells());
  return values;
}

TEST(Solver, MatchesAnIndependentImplementationWithEitherKrylovMethod) {
  const std::vector<std::pair<std::string, Overrides>> cases{
      {"sine", {"mesh.cells=[12,12]", "time.outputs=[0,0.6]"}},
      {"kelvin_helmholtz", {"mesh.cells=[16,8]", "time.outputs=[0,2.2]"}},
      {"orszag_tang", {"mesh.cells=[13,13]", "time.outputs=[0,3]"}},
      {"slab_3d", {"mesh.cells=[6,6,6]", "time.outputs=[0,0.4]", "random.Y3=0.2"}}};
  for (const auto& [name, overrides] : cases) {
    const Problem problem = config(name, overrides + Overrides{"random.Y1=0.03", "random.Y2=-0.04",
                                                               "solver.tolerance=1e-12", "output.samples=true"});
    for (const bool gmres_only : {false, true}) {
      Job job(problem, Design::median(problem.variables));
      job.tactics.gmres_only = gmres_only;
      EXPECT_LE(largest_difference(run_job(job).fields, read_expected(name, problem.grid)), 1e-10)
          << name << (gmres_only ? ", GMRES" : "");
    }
  }
}

TEST(Solver, EveryStepMeetsTheToleranceOnTheReferenceResidual) {
  for (const double tolerance : {1e-4, 1e-8, 1e-12}) {
    const Problem problem =
        config("sine",
               {"mesh.cells=[15,15]", "time.dt=0.05", "time.end=0.4", "output.samples=true", "sampling.samples=3",
                "time.outputs=[0,0.05,0.1,0.15,0.2,0.25,0.3,0.35,0.4]", fmt::format("solver.tolerance={}", tolerance)});
    const Outcome outcome = run(problem);
    for (std::size_t sample = 0; sample < 3; ++sample) {
      for (std::size_t step = 1; step <= 8; ++step) {
        const std::vector<double> old = state_of(problem, outcome, sample, step - 1);
        // The conservative finish moves rho and B by their residuals, and so the residual by as much again.
        EXPECT_LE(root_mean_square(reference_on(problem, outcome, sample, step).residual(old)),
                  2 * tolerance * root_mean_square(old));
      }
    }
  }
}

TEST(Solver, AConvergedSampleCostsNothingMore) {
  const Problem problem = config("sine", {"mesh.cells=[8,8]", "initial.rho=2", "initial.B=[0.5,0]",
                                          "walls.B_lower=[0.5]", "walls.B_upper=[0.5]", "output.samples=true"});
  const Outcome outcome = run_job({problem, Design::given({{0, 0}, {0.5, 0}}), true});
  EXPECT_EQ(largest_size(outcome.column(History::krylov_iterations, 0)), 0);
  EXPECT_EQ(largest_size(outcome.field("m2", 0, 0)), 0);
  EXPECT_GT(largest_size(outcome.column(History::krylov_iterations, 1)), 0);
}

TEST(Solver, OutputsAndHistoryDoNotChangeTheSolution) {
  const Overrides common{"mesh.cells=[20,20]", "sampling.samples=2"};
  const Outcome plain = run(config("sine", common));
  const Outcome watched =
      run(config("sine", common + Overrides{"output.history=true", "time.outputs=[0.013,0.333,0.6]"}));
  const std::vector<double>& mean = watched.component("m1").mean;
  EXPECT_EQ(std::vector<double>(mean.end() - 400, mean.end()), plain.component("m1").mean);
  EXPECT_TRUE(plain.history.empty());
}

TEST(Solver, TheGuessSavesMostOfTheWork) {
  const std::vector<double> products =
      solve(config("kelvin_helmholtz", {"mesh.cells=[40,20]"})).column(History::krylov_iterations);
  EXPECT_LT(products.back(), 0.5 * products[1]);
}

}  // namespace
}  // namespace mcmhd::test
