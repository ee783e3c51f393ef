#include "src/problem/expression/parser.hpp"

#include <gmock/gmock.h>

namespace mcmhd::test {
namespace {

using testing::HasSubstr;

double value_of(const std::string& text) {
  return parse_expression(text, {{{"x", Expression::coordinate(0)}, {"Y", Expression::parameter(0)}}, {}, {}, {}})
      .evaluate({0.5}, {3, 0, 0});
}

std::string error_of(const std::string& text) {
  try {
    value_of(text);
  } catch (const ExpressionError& error) {
    return std::to_string(error.position) + ": " + error.what();
  }
  return "(accepted)";
}

std::string repeated(const std::string& text, int count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

TEST(Expressions, FollowTheUsualRules) {
  const std::vector<std::pair<std::string, double>> examples{{"-x^2", -9},
                                                             {"2^3^2", 512},
                                                             {"2**-1", 0.5},
                                                             {"5/3", 5.0 / 3},
                                                             {"1 - 2 - x", -4},
                                                             {"12/x/2", 2},
                                                             {"2*x**2", 18},
                                                             {"1 + 1 < x", 1},
                                                             {"x != 3", 0},
                                                             {".5e1 + 1.", 6},
                                                             {"- -Y", 0.5},
                                                             {"cos(pi)", -1},
                                                             {"mod(-1, x)", 2},
                                                             {"min(x, Y)", 0.5},
                                                             {"(-2)^x", -8},
                                                             {"sum(k, 1, 4, k*x)", 30},
                                                             {"sum(k, 1, 0, k)", 0},
                                                             {"sum(i, 1, 3, sum(j, 1, i, j))", 10},
                                                             {"where(x > 5, log(-1), Y)", 0.5}};
  for (const auto& [text, value] : examples) EXPECT_DOUBLE_EQ(value_of(text), value) << text;
}

TEST(Expressions, NeverHideANaN) {
  for (const char* text :
       {"max(log(-x), 1)", "min(1, log(-x))", "log(-x) < 1", "where(log(-x), 1, 2)", "sign(log(-x))", "log(-x)^0"}) {
    EXPECT_TRUE(std::isnan(value_of(text))) << text;
  }
}

TEST(Expressions, SayWhatIsWrongAndWhere) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"", "0: expected a number, a name or '(', but the expression ends"},
      {"2x", "1: expected an operator or the end, but found 'x'; is a '*' missing?"},
      {"1 + sni(x)", "4: unknown function 'sni'; did you mean 'sin'?"},
      {"Y1", "0: unknown name 'Y1'; did you mean 'Y'?"},
      {"atan2(x)", "0: atan2 takes 2 arguments, not 1"},
      {"sin + 1", "0: 'sin' is a function"},
      {"x(2)", "0: 'x' is not a function"},
      {"0 < x < 1", "6: comparisons cannot be chained"},
      {"1e999", "0: this number is out of range"},
      {"2*\xCF\x80", "2: expected a number, a name or '(', but found a character that is not plain ASCII"},
      {"sum(x, 1, 2, x)", "4: 'x' already has a meaning"},
      {"sum(k, 1, Y, k)", "10: the bounds of a sum must be constant whole numbers"}};
  for (const auto& [text, message] : faults) EXPECT_THAT(error_of(text), testing::StartsWith(message));
}

TEST(Expressions, HaveLimitsFarAboveRealUse) {
  EXPECT_EQ(value_of(repeated("(", 150) + "x" + repeated(")", 150)), 3);
  EXPECT_EQ(value_of(repeated("x+", 4000) + "x"), 12003);
  for (const std::string& text :
       {repeated("(", 50000), repeated("-", 50000), repeated("x^", 40000), repeated("x+", 40000), repeated(" ", 200000),
        std::string("sum(i, 1, 1e9, sum(j, 1, 1e9, x))")}) {
    EXPECT_THAT(error_of(text), HasSubstr("limit")) << text.substr(0, 20);
  }
}

}  // namespace
}  // namespace mcmhd::test
