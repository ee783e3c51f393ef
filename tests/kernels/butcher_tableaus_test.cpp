// The tableaus against the order conditions, and the stages against the textbook's use of a tableau.
#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "kernels/time/stages.hpp"

namespace mcmhd::test {
namespace {

/// The stages of one step of y' = lambda y from y = 1, with z = lambda dt.
std::vector<double> textbook_stages(const ButcherTableau& tableau, double z) {
  std::vector<double> stages;
  for (int i = 0; i < tableau.stages; ++i) {
    double start = 1;
    for (int j = 0; j < i; ++j) start += z * tableau.a[i][j] * stages[j];
    stages.push_back(start / (1 - z * tableau.a[i][i]));
  }
  return stages;
}

void expect_order_conditions(const ButcherTableau& tableau, int order) {
  const auto weighted = [&](int row, const auto& value) {
    double sum = 0;
    for (int j = 0; j <= row; ++j) sum += tableau.a[row][j] * value(j);
    return sum;
  };
  const auto c = [&](int j) { return tableau.c[j]; };
  const int last = tableau.stages - 1;
  constexpr double round_off = 1e-15;
  for (int i = 0; i <= last; ++i) EXPECT_NEAR(weighted(i, [](int) { return 1.0; }), c(i), round_off);
  EXPECT_EQ(c(last), 1);
  if (order >= 2) {
    EXPECT_NEAR(weighted(last, c), 1. / 2, round_off);
  }
  if (order >= 3) {
    EXPECT_NEAR(weighted(last, [&](int j) { return c(j) * c(j); }), 1. / 3, round_off);
    EXPECT_NEAR(weighted(last, [&](int j) { return weighted(j, c); }), 1. / 6, round_off);
  }
  EXPECT_LT(std::abs(textbook_stages(tableau, -1e9).back()), 1e-8) << "it is not L-stable";
}

TEST(ButcherTableaus, MeetTheirOrderConditionsAndAreLStable) {
  expect_order_conditions(backward_euler(), 1);
  expect_order_conditions(tr_bdf2(), 2);
  expect_order_conditions(alexander_sdirk2(), 2);
  expect_order_conditions(kennedy_carpenter_esdirk3(), 3);
  expect_order_conditions(alexander_sdirk3(), 3);
}

TEST(ButcherTableaus, AreWhatTheStagesCarryOut) {
  constexpr double z = -0.7;
  for (const int order : {1, 2, 4}) {
    double solution = 1, previous = 1, start = 1;
    Stage stage{order};
    for (int step = 0; step < 3; ++step) {
      const ButcherTableau tableau = tableau_of(order, stage.has_slope);
      const std::vector<double> expected = textbook_stages(tableau, z);
      const double old_state = solution;
      for (int i = tableau.stages - stages_of(order); i < tableau.stages; ++i, stage = stage.next()) {
        start = solution + stage.start().sum(solution - previous, solution - start, solution - old_state);
        previous = solution;
        solution = start / (1 - z * stage.length());
        EXPECT_NEAR(solution / old_state, expected[i], 1e-14)
            << "order " << order << ", step " << step << ", stage " << i;
        EXPECT_EQ(stage.time(), tableau.c[i]);
      }
    }
  }
}

}  // namespace
}  // namespace mcmhd::test
