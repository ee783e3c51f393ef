// The tables of orders 2 and 4, against calculus.
#include "kernels/scheme/stencil_weights.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

namespace mcmhd::test {
namespace {

/// An axis of cells of side 1, from 0.
class Axis {
 public:
  Axis(int order, int count, Boundary lower, Boundary upper) : cells(count), grid_{1, count} {
    grid_.order = order;
    grid_.set_end(0, 0, lower);
    grid_.set_end(0, 1, upper);
    table_ = stencil_weights(grid_);
  }

  double operator()(Operator rule, int cell, const std::function<double(double)>& f) const {
    const CellWeights<const double> rules(table_.data(), grid_, 0, cell);
    double sum = rules.weight(rule, rules.lower_wall) * f(0) + rules.weight(rule, rules.upper_wall) * f(cells);
    for (int k = -rules.reach; k <= rules.reach; ++k) {
      const int inside = clamped(cell + k, 0, cells - 1);
      sum += rules.weight_with_zero_walls(rule, k, inside != cell + k) * f(inside + 0.5);
    }
    return sum;
  }

  double volume(int cell) const { return weight_along(table_.data(), grid_, 0, cell); }

  int cells;

 private:
  Grid grid_;
  std::vector<double> table_;
};

constexpr Boundary wall{Boundary::wall}, conducting_slip{Boundary::slip, true}, outflow{Boundary::outflow};

TEST(StencilWeights, TheFourthOrderIsExactForParabolasUpToTheWalls) {
  for (const int cells : {4, 5, 7, 8, 9, 48, 49, 1000}) {
    const Axis axis(4, cells, wall, conducting_slip);
    const double n = cells;
    const auto f = [&](double x) { return 3 + x - x * x / n; };
    const auto level_at_slip = [&](double x) { return 1 + square(x - n) * (1 + x / n) / n; };
    const auto segment = [&](double x) { return x + 0.5; };
    double integral = 0;
    for (int cell = 0; cell < cells; ++cell) {
      const double x = cell + 0.5, over_volume = 1 / axis.volume(cell);
      for (const Operator rule :
           {Operator::normal_u, Operator::tangential_B, Operator::emf, Operator::stress, Operator::initial})
        EXPECT_NEAR(axis(rule, cell, f) / 2, 1 - 2 * x / n, 1e-12) << cells << ", " << cell;
      const auto across = [&](Operator rule, const auto& g) {
        return over_volume * (axis(rule, cell + 1, g) - axis(rule, cell, g));
      };
      EXPECT_NEAR(across(Operator::carried, f), 1 - 2 * x / n, 1e-12);
      EXPECT_NEAR(across(Operator::pressure, f), 1 - 2 * x / n, 1e-12);
      EXPECT_NEAR(across(Operator::damping, f), 0, 1e-11);
      EXPECT_NEAR(across(Operator::normal_shear, f), -2 / n, 1e-11);
      EXPECT_NEAR(across(Operator::tangential_shear, level_at_slip), (6 * x / n - 2) / n, 1e-11);
      EXPECT_NEAR(axis(Operator::normal_gradient, cell, f), 1 - 2 * cell / n, 1e-11);
      EXPECT_NEAR(axis(Operator::from_dual_cells, cell, segment), x, 1e-12);
      integral += axis.volume(cell) * x * x;
    }
    EXPECT_NEAR(integral / (n * n * n / 3), 1, 1e-14);
  }
}

TEST(StencilWeights, SumByPartsAndOnlyDamp) {
  for (const int order : {2, 4}) {
    for (int cells = 2; cells <= 12; ++cells) {
      const Axis axis(order, cells, wall, conducting_slip);
      const auto rough = [&](double x) { return x > 0 && x < cells ? std::sin(7 * x * x) : 0; };
      const auto other = [&](double x) { return x > 0 && x < cells ? std::cos(11 * x * x) : 0; };
      double work_of_pressure = 0, work_of_field = 0, damped = 0, sheared = 0;
      for (int cell = 0; cell < cells; ++cell) {
        const double a = rough(cell + 0.5), b = other(cell + 0.5), volume = axis.volume(cell);
        work_of_pressure +=
            volume * (a * axis(Operator::stress, cell, other) + b * axis(Operator::normal_u, cell, rough));
        work_of_field +=
            volume * (a * axis(Operator::emf, cell, other) + b * axis(Operator::tangential_B, cell, rough));
        damped += a * (axis(Operator::damping, cell + 1, rough) - axis(Operator::damping, cell, rough));
        sheared +=
            a * (axis(Operator::tangential_shear, cell + 1, rough) - axis(Operator::tangential_shear, cell, rough));
      }
      EXPECT_NEAR(work_of_pressure, 0, 1e-14) << order << ", " << cells;
      EXPECT_NEAR(work_of_field, 0, 1e-14) << order << ", " << cells;
      EXPECT_LE(damped, 0);
      EXPECT_LT(sheared, 0);
      for (const int face : {0, cells})
        EXPECT_NEAR(std::abs(axis(Operator::carried, face, rough)) + std::abs(axis(Operator::damping, face, rough)), 0,
                    1e-15);
    }
  }
}

TEST(StencilWeights, AnOutflowEndsAtItsCentreAndIsExactForParabolas) {
  for (const int cells : {4, 5, 7, 8, 9, 49}) {
    const Axis axis(4, cells, outflow, outflow);
    const auto f = [](double x) { return 3 + x - x * x; };
    const auto rough = [](double x) { return std::sin(7 * x * x); };
    double by_parts = 0, integral = 0;
    for (int cell = 0; cell < cells; ++cell) {
      const double x = cell + 0.5;
      EXPECT_NEAR(axis(Operator::stress, cell, f) / 2, 1 - 2 * x, 1e-10) << cells << ", " << cell;
      by_parts +=
          rough(x) * axis(Operator::stress, cell, rough) / axis(Operator::over_volume, cell, [](double) { return 1; });
      integral += axis.volume(cell) * x * x;
    }
    EXPECT_NEAR(by_parts, square(rough(cells - 0.5)) - square(rough(0.5)), 1e-14);
    EXPECT_NEAR(integral / (cells * cells * cells / 3.0), 1, 1e-14);
  }
}

TEST(StencilWeights, DataKeepTheirSlopeAtEveryKindOfEnd) {
  for (int cells = 2; cells <= 9; ++cells) {
    for (const Boundary upper : {wall, outflow}) {
      const Axis axis(4, cells, outflow, upper);
      for (int cell = 0; cell < cells; ++cell) {
        EXPECT_NEAR(axis(Operator::initial, cell, [](double x) { return 3 * x; }), 6, 1e-13) << cells << ", " << cell;
        EXPECT_NEAR(axis(Operator::from_dual_cells, cell, [](double) { return 1; }), 1, 1e-14) << cells << ", " << cell;
      }
      EXPECT_NEAR(axis(Operator::carried, 0, [](double x) { return x; }), 0.5, 1e-15);
    }
  }
}

}  // namespace
}  // namespace mcmhd::test
