#include <gtest/gtest.h>

#include "tests/reference/of_outcome.hpp"

namespace mcmhd::test {
namespace {

/// Two passes in extended precision, over the samples that did not fail.
void expect_direct_statistics(const Problem& problem, const Outcome& outcome) {
  std::map<std::string, std::vector<std::vector<double>>> by_sample;
  for (std::size_t sample = 0; sample < outcome.status.size(); ++sample) {
    if (outcome.status[sample] == Status::failed) continue;
    for (std::size_t output = 0; output < outcome.times.size(); ++output) {
      for (const auto& [name, values] : reference_on(problem, outcome, sample, output).components()) {
        std::vector<double>& all = output == 0 ? by_sample[name].emplace_back() : by_sample[name].back();
        all.insert(all.end(), values.begin(), values.end());
      }
    }
  }
  ASSERT_EQ(by_sample.size(), outcome.components.size());
  for (const auto& [name, samples] : by_sample) {
    const auto n = static_cast<long double>(samples.size());
    Component direct;
    for (std::size_t i = 0; i < samples.front().size(); ++i) {
      long double mean = 0, distances = 0, squares = 0;
      for (const auto& sample : samples) mean += sample[i] / n;
      for (const auto& sample : samples) {
        distances += std::abs(sample[i] - mean);
        squares += (sample[i] - mean) * (sample[i] - mean);
      }
      direct.mean.push_back(static_cast<double>(mean));
      direct.deviation.push_back(static_cast<double>(distances / n));
      direct.variance.push_back(static_cast<double>(squares / (n - 1)));
      direct.standard_error.push_back(static_cast<double>(std::sqrt(squares / (n - 1) / n)));
    }
    for (const auto statistic :
         {&Component::mean, &Component::deviation, &Component::variance, &Component::standard_error}) {
      EXPECT_LE(largest_difference(outcome.component(name).*statistic, direct.*statistic),
                1e-14 * (1 + largest_size(direct.mean)))
          << name;
    }
  }
}

void expect_same_bits(const Outcome& a, const Outcome& b) {
  ASSERT_EQ(a.components.size(), b.components.size());
  for (const Component& c : a.components) {
    EXPECT_EQ(c.mean, b.component(c.name).mean) << c.name;
    EXPECT_EQ(c.variance, b.component(c.name).variance) << c.name;
    EXPECT_EQ(c.deviation, b.component(c.name).deviation) << c.name;
  }
}

TEST(Statistics, EqualADirectComputationFromTheKeptSamples) {
  const Overrides common{"output.samples=true", "sampling.samples=7", "sampling.batch=3", "time.outputs=[0,0.2,0.4]"};
  for (Problem problem : {config("sine", common + Overrides{"mesh.cells=[9,9]"}),
                          config("slab_3d", common + Overrides{"mesh.cells=[5,5,5]"})}) {
    expect_direct_statistics(problem, run(problem));
    problem = periodic(problem);
    for (Formula& B : problem.initial.B) B.expression = Expression::parameter(1);
    expect_direct_statistics(problem, run(problem));
  }
}

TEST(Statistics, AreTheSameBitsForAnyBatchAndStore) {
  // Several tiles, so that a lone sample is shared among threads.
  const Overrides common{"mesh.cells=[67,67]", "time.end=0.1", "time.outputs=[0.05,0.1]", "sampling.samples=7"};
  const Outcome whole = run(config("sine", common + Overrides{"sampling.batch=7"}));
  for (const char* batch : {"sampling.batch=1", "sampling.batch=2", "sampling.batch=100"}) {
    expect_same_bits(whole, run(config("sine", common + Overrides{batch})));
  }
  // A sample takes 0.36 MB.
  for (const auto& [memory, disk, recomputed] :
       {std::tuple{"0", "0", 7}, {"1.1", "0", 4}, {"0", "100", 0}, {"0.4", "1.9", 2}}) {
    const Outcome twice =
        run(config("sine", common + Overrides{"sampling.batch=2", std::string("sampling.store_megabytes=") + memory,
                                              std::string("sampling.disk_megabytes=") + disk}));
    EXPECT_EQ(twice.recomputed, recomputed);
    expect_same_bits(whole, twice);
  }
}

TEST(Statistics, TheVarianceSurvivesAMeanFarAboveTheSpread) {
  const Outcome outcome = run(config("sine", {"mesh.cells=[2,2]", "initial.rho=1 + 1e-8*10*Y1", "time.end=0.01",
                                              "time.outputs=[0]", "sampling.samples=500"}));
  double mean = 0, variance = 0;
  for (std::size_t k = 0; k < 500; ++k) mean += outcome.draws[2 * k] / 500;
  for (std::size_t k = 0; k < 500; ++k) variance += square(1e-7 * (outcome.draws[2 * k] - mean)) / 499;
  EXPECT_NEAR(outcome.component("rho").variance[0] / variance, 1, 1e-6);
}

TEST(Statistics, EqualSamplesHaveNoSpread) {
  for (const char* samples : {"sampling.samples=1", "sampling.samples=5"}) {
    for (const Component& c :
         run(config("sine", {"mesh.cells=[6,6]", "random.Y1=0.1", "random.Y2=0.1", samples})).components) {
      EXPECT_EQ(largest_size(c.variance) + largest_size(c.deviation) + largest_size(c.standard_error), 0) << c.name;
    }
  }
}

TEST(Statistics, LeaveOutFailedSamplesWhichChangeNoOther) {
  const Overrides common{"mesh.cells=[8,8]", "output.samples=true", "sampling.samples=9", "sampling.batch=2",
                         "time.outputs=[0,0.6]"};
  const Problem problem = config("sine", common + Overrides{"physics.gravity=['where(Y1 > 0.02, 1e200, 0)', 0]"});
  const Outcome outcome = run(problem), healthy = run(config("sine", common));
  std::size_t failed = 0;
  for (std::size_t sample = 0; sample < 9; ++sample) {
    const bool bad = outcome.draws[2 * sample] > 0.02;
    EXPECT_EQ(outcome.status[sample], bad ? Status::failed : Status::finished);
    EXPECT_EQ(outcome.stop_time[sample], bad ? 0 : 0.6);
    if (bad) {
      EXPECT_EQ(outcome.failures.at(failed++).rfind("sample " + std::to_string(sample) + " (Y1 = ", 0), 0);
      EXPECT_TRUE(std::isnan(outcome.field("rho", sample, 1)[0]));
    } else {
      EXPECT_EQ(state_of(problem, outcome, sample, 1), state_of(problem, healthy, sample, 1));
    }
  }
  ASSERT_GE(failed, 2);
  EXPECT_EQ(outcome.summary.failed, failed);
  expect_direct_statistics(problem, outcome);
}

}  // namespace
}  // namespace mcmhd::test
