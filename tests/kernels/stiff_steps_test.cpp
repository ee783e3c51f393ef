// Steps that follow the flow, and are long beside its waves or its diffusion.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <numeric>

#include "mcmhd/error.hpp"
#include "tests/reference/of_outcome.hpp"

namespace mcmhd::test {
namespace {

/// A vortex of speed 1 in the unit box, with a step of one cell. The numbers are Courant and diffusion numbers.
struct Vortex {
  std::vector<int> cells;
  std::string closed_axes;
  double sound = 1000, alfven = 0, diffusion = 0.03;
  std::array<double, 3> direction{0.8, 0.6, 0};

  Problem problem(int order, const Overrides& overrides = {}, int steps = 6) const {
    const std::size_t dim = cells.size();
    const double h = 1.0 / cells[0];
    std::vector<double> B(dim);
    for (std::size_t i = 0; i < dim; ++i) B[i] = alfven * direction.at(i);
    std::string text =
        fmt::format("mesh = {{lower = {}, upper = {}, cells = {}}}\n", std::vector(dim, 0), std::vector(dim, 1), cells);
    text +=
        fmt::format("time = {{end = {}, dt = {}, integrator = 'implicit'}}\nscheme.order = {}\n", steps * h, h, order);
    text +=
        fmt::format("physics = {{mu = {0}, zeta = {0}, gamma = 1.4, a = 0, b = {1}}}\n", diffusion * h, sound * sound);
    text += fmt::format(
        "[initial]\nrho = 1\nB = {0}\nu = ['sin(pi*x)^2*sin(2*pi*y){1}', '-sin(2*pi*x)*sin(pi*y)^2{1}'{2}]\n", B,
        dim == 3 ? "*sin(pi*z)^2" : "", dim == 3 ? ", 0" : "");
    for (const char axis : closed_axes) {
      std::vector<double> tangential = B;
      tangential.at(axis - 'x') = 0;
      for (const char* end : {"lower", "upper"})
        text += fmt::format("[boundary.{}_{}]\ntype = 'wall'\nB = {}\n", axis, end, tangential);
    }
    return parse_problem(text, "vortex.toml", overrides);
  }
};

double products_per_step(const Outcome& outcome) {
  EXPECT_EQ(outcome.summary.failed + outcome.summary.split_steps + outcome.summary.first_order_steps, 0);
  EXPECT_LE(outcome.summary.mass_drift, 1e-13);
  const std::vector<double> products = outcome.column(History::krylov_iterations);
  return std::accumulate(products.begin(), products.end(), 0.0) / static_cast<double>(products.size() - 1);
}

void expect_few_products(const Vortex& vortex, double most, const std::vector<int>& orders = {1, 2, 4}) {
  for (const int order : orders) {
    EXPECT_LE(products_per_step(solve(vortex.problem(order))), most)
        << fmt::format("{} cells, walls on '{}', numbers {}, {} and {}, order {}", vortex.cells, vortex.closed_axes,
                       vortex.sound, vortex.alfven, vortex.diffusion, order);
  }
}

Outcome solve_with(Problem problem, SolverTactics::Preconditioner preconditioner) {
  problem.output.samples = true;
  Job job(problem, Design::median(problem.variables), true);
  job.tactics.preconditioner = preconditioner;
  return run_job(job);
}

TEST(StiffSteps, TheProductsDependOnNeitherTheStiffnessNorTheMesh) {
  for (const double sound : {10, 100, 1000}) expect_few_products({{32, 32}, "", sound}, 30);
  expect_few_products({{128, 128}, ""}, 30);
  expect_few_products({{32, 32}, "", 1000, 100}, 30);
  expect_few_products({{32, 32}, "", 1000, 1, 1000}, 30);
  expect_few_products({{32, 32}, "", 2, 0, 1000}, 30);
  expect_few_products({{32, 32}, "", 2, 100}, 30, {1});
  EXPECT_LE(products_per_step(solve(fault("stiff_low_mach"))), 30);
}

TEST(StiffSteps, NorOnWallsAlongAnyAxis) {
  for (const char* axis : {"x", "y"}) {
    expect_few_products({{45, 38}, axis, 1000, 100}, 30);
    expect_few_products({{45, 38}, axis, 1000, 0, 1000}, 30);
  }
  for (const char* axis : {"x", "y", "z"}) expect_few_products({{14, 12, 13}, axis, 1000, 100}, 30, {1, 4});
  expect_few_products({{16, 16, 16}, "z"}, 30, {1, 2});
}

TEST(StiffSteps, ABoxTakesAtMostTwiceAsMany) {
  for (const int cells : {32, 96}) expect_few_products({{cells, cells}, "xy"}, 60, {1, 2});
  expect_few_products({{32, 32}, "xy", 1000, 0, 1000}, 60, {1, 2});
  expect_few_products({{32, 32}, "xy", 1000, 100, 0.03, {0, 1, 0}}, 60);
  expect_few_products({{32, 32}, "xy", 1000, 10}, 60, {1});
  for (const char* axes : {"xy", "xz", "xyz"}) expect_few_products({{12, 11, 10}, axes}, 60, {1, 2});
  expect_few_products({{12, 11, 10}, "xz", 100, 10}, 60, {1});
}

TEST(StiffSteps, ABackgroundMayVaryAcrossTheWalls) {
  // A current sheet in balance, at an Alfven Courant number of 100
  const Problem sheet = Vortex{{48, 48}, "y", 200}.problem(
      1, {"initial.B=['100*tanh(10*y - 5)', 0]", "initial.rho=1 + 0.125/cosh(10*y - 5)^2",
          "boundary.y_lower.B=[-100,0]", "boundary.y_upper.B=[100,0]", "physics.zeta=1e-6"});
  EXPECT_LE(products_per_step(solve(sheet)), 30);
}

TEST(StiffSteps, ThePreconditionerIsExactAboutAUniformState) {
  const Overrides ripple{"initial.rho=1 + 1e-5*cos(40*x*x + 70*y*y*x)"};
  for (const int order : {1, 2, 4}) {
    for (const auto& [cells, axes] : std::vector<std::pair<std::vector<int>, std::string>>{{{7, 11}, ""},
                                                                                           {{12, 3}, ""},
                                                                                           {{30, 17}, "y"},
                                                                                           {{17, 20}, "x"},
                                                                                           {{1, 16}, "y"},
                                                                                           {{6, 5, 15}, ""},
                                                                                           {{5, 16, 9}, "y"}}) {
      const Overrides flow{cells.size() == 2 ? "initial.u=[0,0]" : "initial.u=[0,0,0]"};
      const Outcome outcome =
          solve_with(Vortex{cells, axes, 30, 20, 300}.problem(order, ripple + flow, 2), SolverTactics::fourier_only);
      const std::vector<double> iterations = outcome.column(History::newton_iterations);
      EXPECT_LE(2 * products_per_step(outcome), 2 * std::accumulate(iterations.begin(), iterations.end(), 0.0))
          << fmt::format("{} {} order {}", cells, axes, order);
    }
  }
}

TEST(StiffSteps, EitherPreconditionerGivesTheSameAnswer) {
  const Overrides tight{"solver.tolerance=1e-12"};
  for (const Problem& problem :
       {config("sine", tight + Overrides{"mesh.cells=[15,15]"}),
        config("slab_3d", tight + Overrides{"mesh.cells=[7,7,7]"}),
        config("shock_tube", tight + Overrides{"mesh.cells=[50]", "scheme.order=1"}),
        config("tearing", tight + Overrides{"mesh.cells=[8,12]", "time={end=1, dt=0.5}", "scheme.order=1"}),
        Vortex{{13, 10}, "xy", 5, 3}.problem(1, tight)}) {
    EXPECT_LE(largest_difference(solve_with(problem, SolverTactics::fourier_only).fields,
                                 solve_with(problem, SolverTactics::gauss_seidel_only).fields),
              1e-9)
        << problem.name;
  }
}

TEST(StiffSteps, MeetTheToleranceOnTheReferenceResidual) {
  const Problem problem = config("kelvin_helmholtz", {"mesh.cells=[32,16]", "physics.a=1e4", "time={end=0.5, dt=0.25}",
                                                      "time.outputs=[0,0.25,0.5]", "solver.tolerance=1e-12"});
  const Outcome outcome = solve(problem);
  for (std::size_t step = 1; step <= 2; ++step) {
    const std::vector<double> old = state_of(problem, outcome, 0, step - 1);
    // The conservative finish moves rho by its residual, and the pressure's force by a dt / h times as much.
    EXPECT_LE(root_mean_square(reference_on(problem, outcome, 0, step).residual(old)),
              1e-12 * 1e5 * root_mean_square(old));
  }
}

TEST(StiffSteps, TheTaylorGreenVortexDecaysAsAnIncompressibleOne) {
  for (const char* sound : {"1e6", "1e8"}) {
    const Outcome outcome =
        solve(fault("stiff_low_mach", {"scheme.order=4", "physics.mu=0.01", fmt::format("physics.b={}", sound),
                                       fmt::format("initial.rho=1 + (cos(4*pi*x) + cos(4*pi*y))/4/{}", sound)}));
    EXPECT_NEAR(root_mean_square(outcome.field("m1", 0, 1)) / root_mean_square(outcome.field("m1", 0, 0)),
                std::exp(-8 * pi * pi * 0.01 * 0.5), 1e-3);
  }
}

TEST(StiffSteps, EachSampleChoosesForItselfWhateverTheBatchAndTheMemory) {
  const Problem problem =
      config("kelvin_helmholtz", {"mesh.cells=[24,12]", "physics.a=where(Y1 > 0, 1e4, 1)",
                                  "time={end=0.4, dt=0.05, outputs=[0.1,0.25,0.4]}", "output.samples=true"});
  const std::vector<std::vector<double>> points{{0.01, 0}, {-0.01, 0}, {0.02, 0.01}, {0.03, 0}, {-0.02, 0}};
  const auto fields = [&](int batch, int slots, bool history) {
    Problem own = problem;
    own.sampling.batch = batch;
    const Job job(own, Design::given(points), history);
    return run_job(job, [&](MemoryPlan& memory) { memory.stiff_slots = slots; });
  };
  const Outcome whole = fields(5, 5, true);
  EXPECT_EQ(fields(1, 1, false).fields, whole.fields);
  EXPECT_EQ(fields(5, 2, false).fields, whole.fields);
  EXPECT_EQ(fields(4, 1, true).fields, whole.fields);
  EXPECT_THROW(fields(4, 0, false), SystemError);

  Job swept(problem, Design::given(points), true);
  swept.tactics.preconditioner = SolverTactics::gauss_seidel_only;
  const Outcome plain = run_job(swept);
  EXPECT_EQ(whole.field("m1", 1, 2), plain.field("m1", 1, 2));
  EXPECT_LT(10 * whole.column(History::krylov_iterations, 2).back(),
            plain.column(History::krylov_iterations, 2).back());
}

}  // namespace
}  // namespace mcmhd::test
