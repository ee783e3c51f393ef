// Steps that are longer than was meant, or too long for their order.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

TEST(LargestCourantNumber, IsThatOfTheFastestSampleAndStep) {
  // Gravity adds 2 to a uniform velocity Y, and the fast speed is 5.
  for (const char* cells : {"[4, 4]", "[300, 300]"}) {
    const Problem problem =
        fault("outputs_move", {fmt::format("mesh.cells={}", cells), "time={end=2, dt=1, outputs=[0]}",
                               "physics.gamma=1", "physics.a=9", "random.Y={distribution='uniform', min=0, max=1}",
                               "sampling.samples=3", "initial={rho=1, u=['Y', 0], B=[4, 0]}"});
    const Outcome outcome = run(problem);
    EXPECT_NEAR(outcome.summary.largest_courant_number * problem.grid.h, largest_size(outcome.draws) + 2 + 5, 1e-6);
  }
}

TEST(LargestCourantNumber, FindsOneFastCellAndCountsTheStart) {
  const Problem problem =
      fault("outputs_move", {"mesh.cells=[400, 300]", "time={end=1e-3, dt=1e-3}", "physics.gravity=[0, 0]",
                             "physics.gamma=1", "initial.u=['3*(x > 0.9975)*(abs(y - 0.7) < 0.01)', 0]"});
  EXPECT_NEAR(solve(problem).summary.largest_courant_number, 4 * 1e-3 * 400, 1e-9);
}

TEST(LargestCourantNumber, EarnsAWarningFarBeyondTheOneAskedFor) {
  const Outcome outcome = run(fault("cfl_of_the_median", {"mesh.cells=[16,16]"}));
  EXPECT_GT(outcome.summary.largest_courant_number, 3);
  EXPECT_THAT(outcome.warnings, Contains(HasSubstr("though time.cfl is 0.8")));
  EXPECT_THAT(run(fault("cfl_of_the_median", {"mesh.cells=[16,16]", "random.U.std=0.05"})).warnings,
              testing::IsEmpty());
}

TEST(Fallback, TakesTheForcingAtTheEndOfItsStepAndWarns) {
  for (const char* order : {"scheme.order=2", "scheme.order=4"}) {
    const Outcome outcome = solve(fault("fallback_forcing", {order}));
    EXPECT_EQ(outcome.summary.first_order_steps, 1);
    EXPECT_NEAR(outcome.observables.at(0).mean[0], 2, 1e-9);
    EXPECT_THAT(outcome.warnings, Contains(HasSubstr("1 of 1 steps (100%) fell back to first order")));
  }
}

double energy_left(const Outcome& outcome) { return outcome.observables.at(0).mean.back(); }

TEST(Fallback, OfTheFourthOrderIsAsAccurateAsTheFirstInSlowFlow) {
  // A single Newton iteration never suffices beyond first order, and continuation then takes over.
  Job job(fault("order_4_stiff_fallback", {"physics.a=1e4"}), Design::median({}));
  job.tactics.most_iterations = 1;
  const Outcome outcome = run_job(job);
  EXPECT_EQ(outcome.summary.first_order_steps, 10);
  EXPECT_THAT(energy_left(outcome), testing::AllOf(testing::Ge(0.09), testing::Le(0.1389)));
}

TEST(VerySlowFlow, KeepsTheFourthOrderInShorterSteps) {
  const Outcome outcome = solve(fault("order_4_stiff_fallback", {"forcing.rho=1e-3*t^2", "observables.mass=rho"}));
  EXPECT_EQ(outcome.summary.first_order_steps, 0);
  EXPECT_GT(outcome.summary.split_steps, 0);
  EXPECT_NEAR(energy_left(outcome), 0.1389, 5e-4);
  // Only a forcing at each piece's own times gives this.
  EXPECT_NEAR(outcome.observables.at(1).mean.back(), 1 + 1e-3 / 3, 1e-12);
  EXPECT_LE(outcome.summary.mass_drift, 1e-13);
}

TEST(VerySlowFlow, NamesTheLimitOfPrecision) {
  const auto first_order = [](const char* a) { return fault("order_4_stiff_fallback", {"scheme.order=1", a}); };
  EXPECT_THAT(first_order("physics.a=1e14").warnings, Contains(HasSubstr("beyond the limit of 2e+06")));
  EXPECT_THAT(first_order("physics.a=1e12").warnings, Not(Contains(HasSubstr("the limit"))));
  EXPECT_THAT(fault("order_4_stiff_fallback", {"physics.a=1e16", "time.dt=1e-3"}).warnings,
              Contains(HasSubstr("the Mach number of 4.2e-09 is below the limit")));
  EXPECT_NEAR(energy_left(solve(first_order("physics.a=1e12"))), 0.0923, 5e-4);
}

TEST(StiffResistivity, TakesUnderAHundredProductsInADuctAtFourthOrder) {
  const Outcome outcome = solve(fault("duct_stalls"));
  EXPECT_LT(outcome.summary.krylov_per_step, 100);
  EXPECT_NEAR(outcome.observables.at(0).mean[0], 0.159559, 1e-6);
}

}  // namespace
}  // namespace mcmhd::test
