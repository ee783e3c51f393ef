#include "src/problem/expression/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "mcmhd/text.hpp"
#include "src/util/decode.hpp"

namespace mcmhd {
namespace {

struct Function {
  Op op;
  std::size_t arguments;
};

const std::map<std::string, Function>& functions() {
  static const std::map<std::string, Function> table{
      {"sin", {Op::sin, 1}},     {"cos", {Op::cos, 1}},     {"tan", {Op::tan, 1}},     {"asin", {Op::asin, 1}},
      {"acos", {Op::acos, 1}},   {"atan", {Op::atan, 1}},   {"sinh", {Op::sinh, 1}},   {"cosh", {Op::cosh, 1}},
      {"tanh", {Op::tanh, 1}},   {"asinh", {Op::asinh, 1}}, {"acosh", {Op::acosh, 1}}, {"atanh", {Op::atanh, 1}},
      {"exp", {Op::exp, 1}},     {"log", {Op::log, 1}},     {"log2", {Op::log2, 1}},   {"log10", {Op::log10, 1}},
      {"sqrt", {Op::sqrt, 1}},   {"cbrt", {Op::cbrt, 1}},   {"abs", {Op::abs, 1}},     {"sign", {Op::sign, 1}},
      {"floor", {Op::floor, 1}}, {"ceil", {Op::ceil, 1}},   {"erf", {Op::erf, 1}},     {"erfc", {Op::erfc, 1}},
      {"pow", {Op::power, 2}},   {"min", {Op::min, 2}},     {"max", {Op::max, 2}},     {"atan2", {Op::atan2, 2}},
      {"hypot", {Op::hypot, 2}}, {"mod", {Op::mod, 2}},     {"where", {Op::where, 3}}};
  return table;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool starts_name(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool continues_name(char c) { return starts_name(c) || is_digit(c); }

/// Recursive descent, one function for each level of precedence.
class Parser {
 public:
  Parser(std::string_view text, const Vocabulary& vocabulary, std::set<std::string>* used,
         const Definitions& definitions, int nesting)
      : text_(text), vocabulary_(vocabulary), definitions_(definitions), used_(used), nesting_(nesting) {}

  Expression whole() {
    if (text_.size() > ExpressionLimits::characters) {
      fail(0, fmt::format("the expression has {} characters; the limit is {}", text_.size(),
                          ExpressionLimits::characters));
    }
    Expression result = comparison();
    if (skip_space() < text_.size()) unexpected("an operator or the end");
    return result;
  }

 private:
  Expression comparison() {
    Expression left = sum();
    const Op op = comparison_operator();
    if (op == Op::constant) return left;
    const Expression right = sum();
    const std::size_t next = skip_space();
    if (comparison_operator() != Op::constant) fail(next, "comparisons cannot be chained; write (a < b)*(b < c)");
    return make(op, {left, right});
  }

  Op comparison_operator() {
    constexpr std::pair<std::string_view, Op> operators[] = {{"<=", Op::less_equal}, {">=", Op::greater_equal},
                                                             {"==", Op::equal},      {"!=", Op::not_equal},
                                                             {"<", Op::less},        {">", Op::greater}};
    for (const auto& [symbol, op] : operators) {
      if (take(symbol)) return op;
    }
    return Op::constant;
  }

  Expression sum() {
    Expression result = product();
    for (bool plus = take("+"); plus || take("-"); plus = take("+")) {
      const Expression term = product();
      result = make(plus ? Op::add : Op::subtract, {result, term});
    }
    return result;
  }

  Expression product() {
    Expression result = signed_power();
    for (bool times = take("*"); times || take("/"); times = take("*")) {
      const Expression factor = signed_power();
      result = make(times ? Op::multiply : Op::divide, {result, factor});
    }
    return result;
  }

  /// Every recursion passes through here.
  Expression signed_power() {
    if (++nesting_ > ExpressionLimits::nesting) {
      fail(at_,
           fmt::format("the expression is nested more than {} deep, which is the limit", ExpressionLimits::nesting));
    }
    count_operation();
    const bool minus = take("-");
    Expression result = minus || take("+") ? signed_power() : power();
    if (minus) result = make(Op::negate, {result});
    --nesting_;
    return result;
  }

  Expression power() {
    Expression base = operand();
    if (!take("^") && !take("**")) return base;
    const Expression exponent = signed_power();
    return make(Op::power, {base, exponent});
  }

  Expression operand() {
    const std::size_t start = skip_space();
    if (take("(")) {
      Expression inner = comparison();
      expect(")");
      return inner;
    }
    if (is_digit(peek()) || peek() == '.') return number();
    const std::string name = identifier("a number, a name or '('");
    // An array may have the name of a component, which takes no brackets.
    skip_space();
    const bool is_other =
        peek() != '(' && peek() != '[' && vocabulary_.names.count(name) + vocabulary_.fallbacks.count(name) != 0;
    if (vocabulary_.arrays.count(name) != 0 && !is_other) return array_value(name, start);
    if (const auto field = vocabulary_.fields.find(name); field != vocabulary_.fields.end()) {
      // The index of a constant scalar field picks one of its coefficients.
      if (peek() != '[' || field->second.components > 0 || field->second.takes_time) return field_value(name, start);
    }
    if (take("[")) return entry(name, start);
    if (!take("(")) return variable(name, start);
    return name == "sum" ? series() : call(name, start);
  }

  Expression number() {
    double value = 0;
    const auto [end, error] = std::from_chars(text_.data() + at_, text_.data() + text_.size(), value);
    if (error == std::errc::result_out_of_range) fail(at_, "this number is out of range");
    if (error != std::errc{}) unexpected("a number");
    at_ = end - text_.data();
    return Expression(value);
  }

  std::string identifier(const char* expected) {
    const std::size_t start = skip_space();
    if (!starts_name(peek())) unexpected(expected);
    while (continues_name(peek())) ++at_;
    return std::string(text_.substr(start, at_ - start));
  }

  Expression variable(const std::string& name, std::size_t start) {
    if (const auto counter = counters_.find(name); counter != counters_.end()) return Expression(counter->second);
    if (name == "pi") return Expression(3.141592653589793);
    if (const auto known = vocabulary_.names.find(name); known != vocabulary_.names.end()) {
      note_use(name);
      return known->second;
    }
    if (vocabulary_.vectors.count(name) != 0)
      fail(start,
           fmt::format("'{0}' is a vector; write {0}[1] to {0}[{1}]", name, vocabulary_.vectors.at(name).size()));
    if (is_defined(name)) {
      note_use(name);
      return definitions_.read(name, nesting_);
    }
    if (const auto known = vocabulary_.fallbacks.find(name); known != vocabulary_.fallbacks.end()) return known->second;
    if (const auto refused = vocabulary_.refused.find(name); refused != vocabulary_.refused.end())
      fail(start, refused->second);
    if (is_built_in(name)) fail(start, fmt::format("'{0}' is a function; write {0}(...)", name));
    std::vector<std::string> names = definitions_.names();
    names.insert(names.begin(), "pi");
    for (const auto& known : vocabulary_.names) names.push_back(known.first);
    for (const auto& known : vocabulary_.vectors) names.push_back(known.first);
    fail(start, fmt::format("unknown name '{}'; {}", name, suggest(name, names)));
  }

  Expression entry(const std::string& name, std::size_t start) {
    const auto vector = vocabulary_.vectors.find(name);
    std::optional<Expression> single;
    if (vector == vocabulary_.vectors.end()) single = variable(name, start);
    if (single && vocabulary_.fixed.count(name) == 0)
      fail(start, fmt::format("'{}' is no vector; a random variable becomes one with count = K", name));
    const std::size_t index_start = skip_space();
    const Index index = index_in_brackets();
    if (single) return *single;
    note_use(name);
    const auto count = static_cast<Index>(vector->second.size());
    if (index >= 1 && index <= count) return vector->second[index - 1];
    if (empty_sums_ > 0) return Expression(0.0);
    fail(index_start, fmt::format("{0}[{1}] is out of range: the entries are {0}[1] to {0}[{2}]", name, index, count));
  }

  Expression array_value(const std::string& name, std::size_t start) {
    const DataStack& stack = vocabulary_.arrays.at(name);
    const auto count = static_cast<Index>(stack.size());
    const std::string at_point = coordinates();
    const bool indexed = take("[");
    const Index index = indexed ? index_in_brackets() : 1;
    if (indexed ? (index < 1 || index > count) && empty_sums_ == 0 : count > 1) {
      fail(start, fmt::format("by its shape data.{0} is a stack of {1}; write {0}[1]{2} to {0}[{1}]{2}", name, count,
                              at_point));
    }
    std::vector<Expression> point = take("(") ? arguments() : std::vector<Expression>();
    if (point.size() != vocabulary_.array_axes)
      fail(start,
           fmt::format("data.{0} is an array over the box; write {0}{1}{2}", name, indexed ? "[k]" : "", at_point));
    note_use(name);
    point.resize(3);
    return within_limits(Expression::data(stack[clamped<Index>(index, 1, count) - 1], std::move(point)));
  }

  Expression field_value(const std::string& name, std::size_t start) {
    const FieldFunction& field = vocabulary_.fields.at(name);
    const bool is_vector = field.components > 0, indexed = is_vector && take("[");
    const Index index = indexed ? index_in_brackets() : 1;
    std::vector<Expression> point = take("(") ? arguments() : std::vector<Expression>();
    const bool has_arguments = point.size() == vocabulary_.array_axes + (field.takes_time ? 1 : 0) &&
                               (!field.takes_time || point.back().identity() == vocabulary_.names.at("t").identity());
    if (!has_arguments || (is_vector && (!indexed || index < 1 || index > field.components))) {
      const std::string at_point = coordinates(field.takes_time ? ", t" : "");
      fail(start, is_vector ? fmt::format("random.{0} is a vector field over the box; write {0}[1]{1} to {0}[{2}]{1}",
                                          name, at_point, field.components)
                            : fmt::format("random.{0} is a field over the box; write {0}{1}", name, at_point));
    }
    note_use(name);
    point.resize(vocabulary_.array_axes);
    const Expression value = field.value(static_cast<int>(index) - 1, point);
    count_operation(value.size() / 2);
    return within_limits(value);
  }

  std::string coordinates(const char* further = "") const {
    return "(" + std::string("x, y, z", 3 * vocabulary_.array_axes - 2) + further + ")";
  }

  /// After the opening one.
  Index index_in_brackets() {
    const Index index = whole_number("an index must be a constant whole number, as a sum's counter is");
    expect("]");
    return index;
  }

  /// Up to the closing bracket.
  std::vector<Expression> arguments() {
    std::vector<Expression> all{comparison()};
    while (take(",")) all.push_back(comparison());
    expect(")");
    return all;
  }

  bool is_defined(const std::string& name) const { return definitions_.has(name); }

  void note_use(const std::string& name) {
    if (used_ != nullptr) used_->insert(name);
  }

  Expression call(const std::string& name, std::size_t start) {
    const auto known = functions().find(name);
    if (known == functions().end()) {
      if (vocabulary_.vectors.count(name) != 0) fail(start, fmt::format("'{0}' is a vector; write {0}[...]", name));
      if (name == "pi" || vocabulary_.names.count(name) != 0 || is_defined(name))
        fail(start, fmt::format("'{0}' is not a function; write {0}*(...)", name));
      if (vocabulary_.refused.count(name) != 0) fail(start, vocabulary_.refused.at(name));
      std::vector<std::string> names{"sum"};
      for (const auto& field : vocabulary_.fields) names.push_back(field.first);
      for (const auto& function : functions()) names.push_back(function.first);
      for (const auto& array : vocabulary_.arrays) names.push_back(array.first);
      fail(start, fmt::format("unknown function '{}'; {}", name, suggest(name == "ln" ? "log" : name, names)));
    }
    std::vector<Expression> given = arguments();
    const auto [op, count] = known->second;
    if (given.size() != count) {
      const bool comma = given.size() > count && has_decimal_comma(text_.substr(start, at_ - start));
      fail(start, fmt::format("{} takes {} argument{}, not {}{}", name, count, count == 1 ? "" : "s", given.size(),
                              comma ? decimal_comma_hint : ""));
    }
    return make(op, std::move(given));
  }

  /// sum(k, first, last, term) is unrolled: the term is read once for each k.
  Expression series() {
    const std::size_t start = skip_space();
    const std::string counter = identifier("the name of the sum's counter");
    if (is_built_in(counter) || is_defined(counter) || vocabulary_.arrays.count(counter) != 0 ||
        vocabulary_.names.count(counter) + vocabulary_.vectors.count(counter) + counters_.count(counter) != 0) {
      fail(start, fmt::format("'{}' already has a meaning; give the sum's counter another name", counter));
    }
    const Index first = bound(), last = bound();
    expect(",");
    const std::size_t term_start = at_;
    std::vector<Expression> terms;
    // An empty sum still has its term read, for its errors and its end.
    empty_sums_ += last < first ? 1 : 0;
    for (Index k = first; k <= std::max(first, last); ++k) {
      at_ = term_start;
      counters_[counter] = static_cast<double>(k);
      const Expression term = comparison();
      if (k <= last) terms.push_back(term);
      count_operation(static_cast<Index>(at_ - term_start) / 64);
    }
    empty_sums_ -= last < first ? 1 : 0;
    counters_.erase(counter);
    expect(")");
    return within_limits(sum_of(std::move(terms)));
  }

  Index bound() {
    expect(",");
    return whole_number("the bounds of a sum must be constant whole numbers");
  }

  Index whole_number(const char* rule) {
    const std::size_t start = skip_space();
    const Expression value = comparison();
    if (value.op() != Op::constant || value.constant() != std::floor(value.constant()) ||
        std::abs(value.constant()) > 1e15) {
      fail(start, rule);
    }
    return static_cast<Index>(value.constant());
  }

  Expression make(Op op, std::vector<Expression> operands) { return within_limits({op, std::move(operands)}); }

  Expression within_limits(Expression result) {
    // Definitions that use each other twice over would double the size each time.
    if (result.size() > 2 * ExpressionLimits::operations) count_operation(result.size());
    if (result.depth() > ExpressionLimits::depth) {
      fail(at_, fmt::format("the expression chains more than {} operations, which is the limit; group them in brackets",
                            ExpressionLimits::depth));
    }
    return result;
  }

  void count_operation(Index count = 1) {
    operations_ += count;
    if (operations_ > ExpressionLimits::operations) {
      fail(at_, fmt::format("with its sums written out the expression has more than {} operations, which is the limit",
                            ExpressionLimits::operations));
    }
  }

  char peek() const { return at_ < text_.size() ? text_[at_] : '\0'; }

  std::size_t skip_space() {
    while (peek() == ' ' || peek() == '\t' || peek() == '\n' || peek() == '\r') ++at_;
    return at_;
  }

  bool take(std::string_view symbol) {
    if (text_.substr(skip_space(), symbol.size()) != symbol) return false;
    at_ += symbol.size();
    return true;
  }

  void expect(std::string_view symbol) {
    if (!take(symbol)) unexpected(fmt::format("'{}'", symbol));
  }

  [[noreturn]] void unexpected(const std::string& expected) const {
    if (at_ == text_.size()) fail(at_, fmt::format("expected {}, but the expression ends", expected));
    const char found = peek();
    if (found < ' ' || found > '~') {
      fail(at_, fmt::format("expected {}, but found a character that is not plain ASCII; retype it", expected));
    }
    const bool comma = at_ > 0 && has_decimal_comma(text_.substr(at_ - 1, 3));
    const char* hint = comma ? decimal_comma_hint : continues_name(found) || found == '(' ? "; is a '*' missing?" : "";
    fail(at_, fmt::format("expected {}, but found '{}'{}", expected, found, hint));
  }

  [[noreturn]] static void fail(std::size_t position, const std::string& cause) {
    throw ExpressionError(position, cause);
  }

  std::string_view text_;
  const Vocabulary& vocabulary_;
  const Definitions& definitions_;
  std::set<std::string>* used_;
  std::map<std::string, double> counters_;
  std::size_t at_ = 0;
  int nesting_, empty_sums_ = 0;
  Index operations_ = 0;
};

}  // namespace

Expression parse_expression(std::string_view text, const Vocabulary& vocabulary, std::set<std::string>* used,
                            const Definitions& definitions, int nesting) {
  return Parser(text, vocabulary, used, definitions, nesting).whole();
}

bool is_identifier(std::string_view name) {
  return !name.empty() && starts_name(name.front()) && std::all_of(name.begin(), name.end(), continues_name);
}

bool is_built_in(const std::string& name) { return name == "pi" || name == "sum" || functions().count(name) != 0; }

}  // namespace mcmhd
