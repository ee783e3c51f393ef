// Reads the expression language of docs/case-file.md.
#pragma once

#include <map>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>

#include "src/expression/expression.hpp"

namespace mcmhd {

/// Limits far above real use, which keep a hostile or runaway expression from exhausting the stack or the memory.
struct ExpressionLimits {
  static constexpr std::size_t characters = 100'000;
  static constexpr int nesting = 200;
  static constexpr int depth = 5'000;
  static constexpr Index operations = 1'000'000;
};

class ExpressionError : public std::runtime_error {
 public:
  ExpressionError(std::size_t at, const std::string& cause) : std::runtime_error(cause), position(at) {}
  std::size_t position;  ///< In bytes from the start of the text
};

struct Vocabulary {
  std::map<std::string, Expression> names;
  /// Names that exist but have no meaning here, each with the reason.
  std::map<std::string, std::string> refused;
};

/// Adds the vocabulary's names that the text uses to `used`.
Expression parse_expression(std::string_view text, const Vocabulary& vocabulary, std::set<std::string>* used = nullptr);

bool is_identifier(std::string_view name);

/// True for `pi` and the functions.
bool is_built_in(const std::string& name);

}  // namespace mcmhd
