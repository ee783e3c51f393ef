#include <gmock/gmock.h>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

/// u1 = G t with G between 1 and 3, so each sample's stop time is known.
Outcome falling_gas(const Overrides& overrides) {
  return run(config("verification/known_statistics",
                    Overrides{"sampling.samples=200", "sampling.batch=7", "time.dt=0.1", "time.outputs=[0,0.7,1]",
                              "random.R=0.5", "random.N=0.25", "output.samples=true", "stopping.bound=2"} +
                        overrides));
}

TEST(Stopping, SamplesStopAtTheFirstStepThatReachesTheBound) {
  for (const bool zero : {false, true}) {
    const Outcome outcome = falling_gas({zero ? "stopping.after=zero" : "stopping.after=freeze",
                                         zero ? "output.history=true" : "output.history=false"});
    std::array<double, 3> mean_u{}, mean_rho{}, stopped{};
    for (std::size_t sample = 0; sample < 200; ++sample) {
      const double gravity = outcome.draws[3 * sample], stop_step = std::ceil(20 / gravity);
      EXPECT_EQ(outcome.status[sample], stop_step <= 10 ? Status::stopped : Status::finished);
      EXPECT_NEAR(outcome.stop_time[sample], std::min(stop_step, 10.0) / 10, 1e-15);
      for (std::size_t output = 0; output < 3; ++output) {
        const double step = std::round(10 * outcome.times[output]), weight = zero && stop_step <= step ? 0 : 1;
        const double u = weight * gravity * std::min(step, stop_step) / 10;
        EXPECT_NEAR(outcome.field("m1", sample, output)[0], u / 2, 1e-9);
        mean_u[output] += u / 200;
        mean_rho[output] += weight * 0.5 / 200;
        stopped[output] += stop_step <= step ? 1.0 / 200 : 0;
      }
    }
    for (std::size_t output = 0; output < 3; ++output) {
      EXPECT_NEAR(outcome.component("u1").mean[4 * output], mean_u[output], 1e-9);
      EXPECT_NEAR(outcome.component("rho").mean[4 * output], mean_rho[output], 1e-12);
      EXPECT_NEAR(outcome.stopped[output].value, stopped[output], 1e-12);
    }
    EXPECT_LT(outcome.stopped[2].lower, 0.5);
    EXPECT_GT(outcome.stopped[2].upper, 0.5);
  }
}

TEST(Stopping, StepZeroCountsAndSoDoRhoAndB) {
  for (const char* beyond : {"random.R=2", "random.N=-2.5"}) {
    const Outcome outcome = falling_gas({beyond, "stopping.after=zero"});
    EXPECT_EQ(outcome.summary.stopped, 200);
    EXPECT_EQ(largest_size(outcome.stop_time), 0);
    EXPECT_EQ(largest_size(outcome.component("rho").mean), 0);
  }
}

TEST(Stopping, TheIntervalsEndsSolveWilsonsEquation) {
  for (const Fraction& f : falling_gas({}).stopped) {
    for (const double end : {f.lower, f.upper})
      EXPECT_NEAR(square(f.value - end), 3.841458820694124 * end * (1 - end) / 200, 1e-14);
    EXPECT_LT(f.lower, f.upper);
  }
}

TEST(Stopping, ABoundThatIsNeverReachedChangesNothing) {
  const Overrides small{"mesh.cells=[70,70]", "time.end=0.05", "sampling.samples=1"};
  EXPECT_EQ(run(config("sine", small + Overrides{"stopping.bound=10"})).component("m1").mean,
            run(config("sine", small)).component("m1").mean);
}

TEST(Stopping, BadKeysAreRefused) {
  EXPECT_THAT(refusal([] { falling_gas({"stopping.after=frozen"}); }), testing::HasSubstr("freeze"));
  EXPECT_THAT(refusal([] { falling_gas({"stopping.bound=0"}); }), testing::HasSubstr("must be positive"));
  EXPECT_THAT(refusal([] { config("sine", {"stopping.after=zero"}); }),
              testing::HasSubstr("stopping.bound is missing"));
}

}  // namespace
}  // namespace mcmhd::test
