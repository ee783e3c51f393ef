// Random expressions, each built twice: as text for the parser, and as plain C++.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

#include "src/problem/expression/parser.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

struct Twin {
  std::string text;
  int precedence;  // 0 a sum, 1 a product, 2 a sign, 3 a power, 4 an operand
  std::function<double(double, double)> value;

  /// With no more brackets than the grammar needs.
  std::string at_least(int needed) const { return precedence < needed ? "(" + text + ")" : text; }
};

constexpr double random_value = 0.37;

Twin leaf(std::mt19937& generator) {
  const double number = static_cast<double>(generator() % 200) / 100;
  switch (generator() % 6) {
    case 0:
      return {fmt::format("{}", number), 4, [=](double, double) { return number; }};
    case 1:
      return {"Y1", 4, [](double, double) { return random_value; }};
    case 2:
    case 3:
      return {"x", 4, [](double x, double) { return x; }};
    default:
      return {"y", 4, [](double, double y) { return y; }};
  }
}

Twin random_twin(std::mt19937& generator, int depth) {
  if (depth == 0 || generator() % 8 == 0) return leaf(generator);
  const Twin a = random_twin(generator, depth - 1), b = random_twin(generator, depth - 1);
  const auto make = [&](const char* form, int precedence, int left, int right, double (*f)(double, double)) {
    return Twin{fmt::format(fmt::runtime(form), a.at_least(left), b.at_least(right)), precedence,
                [=](double x, double y) { return f(a.value(x, y), b.value(x, y)); }};
  };
  switch (generator() % 17) {
    case 0:
    case 1:
      return make("{} + {}", 0, 0, 1, [](double p, double q) { return p + q; });
    case 2:
    case 3:
      return make("{} - {}", 0, 0, 1, [](double p, double q) { return p - q; });
    case 4:
    case 5:
    case 6:
      return make("{}*{}", 1, 1, 2, [](double p, double q) { return p * q; });
    case 7:
      return make("{}/cosh({})", 1, 1, 0, [](double p, double q) { return p / std::cosh(q); });
    case 8:
      return make("-{0}", 2, 2, 0, [](double p, double) { return -p; });
    case 9:
      return make("{0}^2", 3, 4, 0, [](double p, double) { return p * p; });
    case 10:
      return make("(2 + cos({}))**-tanh({})", 3, 0, 0,
                  [](double p, double q) { return std::pow(2 + std::cos(p), -std::tanh(q)); });
    case 11:
      return make("max(sin({}), atan2({}, 2))", 4, 0, 0,
                  [](double p, double q) { return std::max(std::sin(p), std::atan2(q, 2)); });
    case 12:
      return make("where({} < 0.123456, {}, 1)", 4, 0, 0, [](double p, double q) { return p < 0.123456 ? q : 1; });
    case 13:
      return make("sin({} + {})", 4, 0, 1, [](double p, double q) { return std::sin(p + q); });
    case 14:
      return make("cos({} - {})", 4, 0, 1, [](double p, double q) { return std::cos(p - q); });
    case 15:
      return make("exp(-{}^2 - {}^2)", 4, 4, 4, [](double p, double q) { return std::exp(-p * p - q * q); });
    default:
      return make("sqrt(1 + abs({0}))", 4, 0, 0, [](double p, double) { return std::sqrt(1 + std::abs(p)); });
  }
}

TEST(RandomExpressions, EvaluateAsPlainCodeDoes) {
  std::mt19937 generator(3);
  const Vocabulary names{
      {{"x", Expression::coordinate(0)}, {"y", Expression::coordinate(1)}, {"Y1", Expression::parameter(0)}},
      {},
      {},
      {}};
  for (int k = 0; k < 2000; ++k) {
    const Twin twin = random_twin(generator, 5);
    const double expected = twin.value(0.3, -0.8);
    ASSERT_NEAR(parse_expression(twin.text, names).evaluate({random_value}, {0.3, -0.8, 0}), expected,
                1e-12 * (1 + std::abs(expected)))
        << twin.text;
  }
}

TEST(RandomExpressions, AverageOnTheDeviceAsPlainQuadratureDoes) {
  std::vector<std::pair<double, double>> gauss;
  for (const auto& [node, weight] : {std::pair{0.2386191860831969, 0.4679139345726910},
                                     {0.6612093864662645, 0.3607615730481386},
                                     {0.9324695142031521, 0.1713244923791704}}) {
    for (const double side : {-1, 1}) gauss.emplace_back(side * node / 2, weight / 2);
  }
  std::mt19937 generator(4);
  for (int k = 0; k < 200; ++k) {
    const Twin twin = random_twin(generator, 5);
    const Problem problem =
        config("sine", {"mesh.cells=[16,16]", "time.outputs=[0]", "stopping.bound=0.1", "initial.rho=1",
                        fmt::format("random.Y1={}", random_value), "initial.u=[0, '" + twin.text + "']"});
    const std::vector<double> averages = solve(problem).field("m2", 0, 0);
    for (const int cell : {0, 77, 255}) {
      const Grid& grid = problem.grid;
      double expected = 0;
      for (const auto& [dx, x_weight] : gauss) {
        for (const auto& [dy, y_weight] : gauss) {
          expected += x_weight * y_weight *
                      twin.value(grid.metric(0).centre(cell % 16) + dx * grid.h,
                                 grid.metric(1).centre(cell / 16) + dy * grid.h);
        }
      }
      ASSERT_NEAR(averages[cell], expected, 1e-12 * (1 + std::abs(expected))) << twin.text;
    }
  }
}

}  // namespace
}  // namespace mcmhd::test
