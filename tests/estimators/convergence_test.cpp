#include "src/estimators/meshes/convergence.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace mcmhd::test {
namespace {

Convergence judged(const std::vector<double>& cells, const std::vector<double>& values, double highest_rate = 4) {
  std::vector<MeshChange> changes;
  for (std::size_t k = 1; k < values.size(); ++k) changes.push_back({values[k] - values[k - 1], 0});
  return judge_convergence(cells, changes, highest_rate, 1e-15 * std::abs(values.back()));
}

double distance_from(double exact, const std::vector<double>& values, const Convergence& found) {
  return std::abs(values.back() + found.factor * (values.back() - values.rbegin()[1]) - exact);
}

const std::vector<double> usual_cells{24, 32, 48, 64};

TEST(Convergence, ExtrapolatesAPowerLawExactlyInAnyUnits) {
  for (const double rate : {0.5, 1.0, 2.0, 4.0}) {
    for (const double unit : {1e-150, -1.0, 1e150}) {
      std::vector<double> values;
      values.reserve(usual_cells.size());
      for (const double cells : usual_cells) values.push_back(unit * (3 + std::pow(8 / cells, rate)));
      const Convergence found = judged(usual_cells, values);
      const double error = std::abs(values.back() - 3 * unit);
      EXPECT_TRUE(found.has_begun);
      EXPECT_NEAR(found.error / error, 1, 1e-6);
      EXPECT_LT(distance_from(3 * unit, values, found), 1e-6 * error);
      EXPECT_LT(found.bound, error / 2);
    }
  }
}

TEST(Convergence, BoundsTheErrorWhereTwoTermsCancel) {
  for (int step = -40; step <= 40; ++step) {
    std::vector<double> values;
    values.reserve(usual_cells.size());
    for (const double cells : usual_cells)
      values.push_back(std::pow(32 / cells, 2) + 0.1 * step * std::pow(32 / cells, 3));
    const Convergence found = judged(usual_cells, values, 2);
    EXPECT_LE(distance_from(0, values, found), found.bound) << step;
  }
}

TEST(Convergence, TrustsNoOneRateOfCoarseMeshes) {
  const std::vector<double> values{4.665, 5.171, 5.191, 5.192};
  const Convergence found = judged({32, 64, 96, 128}, values);
  EXPECT_GT(found.bound, 0.001);
  EXPECT_LT(found.bound, 0.02);
  EXPECT_LT(found.error, 0.001);
}

TEST(Convergence, HasNotBegunWhileTheChangesDoNotFall) {
  for (const std::vector<double>& values : {std::vector<double>{1, 1.01, 1.025, 1.035}, {1e-12, 1e-9, 1e-6, 1e-4}}) {
    const Convergence found = judged(usual_cells, values);
    EXPECT_FALSE(found.has_begun);
    EXPECT_GT(found.bound, 0.3);
  }
  EXPECT_FALSE(judged(usual_cells, {1, NAN, 1, 1}).has_begun);
}

}  // namespace
}  // namespace mcmhd::test
