// A libFuzzer target for the expression parser, and for all that is done with what it accepts. See scripts/fuzz.
#include <cstdint>
#include <cstdlib>

#include "src/problem/expression/compile.hpp"
#include "src/problem/expression/parser.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mcmhd;
  static const Vocabulary names{{{"x", Expression::coordinate(0)},
                                 {"y", Expression::coordinate(1)},
                                 {"z", Expression::coordinate(2)},
                                 {"Y", Expression::parameter(0)}},
                                {{"V", {Expression::parameter(0), Expression::parameter(0)}}},
                                {},
                                {{"t", "no time here"}}};
  try {
    const Expression expression = parse_expression({reinterpret_cast<const char*>(data), size}, names);
    expression.evaluate({0.5}, {0.1, 0.2, 0.3});
    for (const Instruction& instruction : compile({{expression, 0}}, {3, 16, 16, 16}, 1).code.instructions) {
      if (instruction.target >= program_registers) std::abort();
    }
  } catch (const ExpressionError& error) {
    if (error.position > size) std::abort();
  }
  return 0;
}
