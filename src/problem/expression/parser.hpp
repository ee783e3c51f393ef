// Reads the expression language of docs/case-file.md.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>

#include "src/problem/expression/expression.hpp"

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

/// The arrays of one name. They count from 1, and a single one needs no index.
using DataStack = std::vector<std::shared_ptr<const DataArray>>;

/// A random field, as a function of a point in the box.
struct FieldFunction {
  int components = 0;       ///< Zero for a scalar
  bool takes_time = false;  ///< The name `t` follows the point
  std::function<Expression(int component, std::vector<Expression> point)> value;
};

struct Vocabulary {
  std::map<std::string, Expression> names;
  /// Their entries count from 1.
  std::map<std::string, std::vector<Expression>> vectors;
  /// Names that may take any index, too: a vector that was fixed to one number.
  std::set<std::string> fixed;
  /// Names that exist but have no meaning here, each with the reason.
  std::map<std::string, std::string> refused;
  /// Names that definitions and a sum's counter hide.
  std::map<std::string, Expression> fallbacks{};
  std::map<std::string, DataStack> arrays{};
  std::size_t array_axes = 0;
  std::map<std::string, FieldFunction> fields{};
};

/// Named expressions, which are read where they are used. The vocabulary's own names hide them.
struct Definitions {
  std::function<bool(const std::string& name)> has = [](const std::string&) { return false; };
  std::function<std::vector<std::string>()> names = [] { return std::vector<std::string>(); };
  /// Gets the nesting at the place of use, which counts towards the limit.
  std::function<Expression(const std::string& name, int nesting)> read;
};

/// Adds the names that the text uses to `used`.
Expression parse_expression(std::string_view text, const Vocabulary& vocabulary, std::set<std::string>* used = nullptr,
                            const Definitions& definitions = {}, int nesting = 0);

bool is_identifier(std::string_view name);

/// True for `pi` and the functions.
bool is_built_in(const std::string& name);

}  // namespace mcmhd
