#include "src/problem/entry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "mcmhd/error.hpp"
#include "mcmhd/text.hpp"

namespace mcmhd {
namespace {

/// The line of the expression around the position, with a caret under it.
std::string pointer_to(const std::string& text, std::size_t position) {
  constexpr std::size_t reach = 50;
  const std::size_t first = position - std::min(position, reach);
  std::string shown = text.substr(first, position - first + reach);
  std::replace_if(
      shown.begin(), shown.end(), [](char c) { return c == '\n' || c == '\t'; }, ' ');
  std::replace_if(
      shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return fmt::format("\n    {}\n    {:>{}}", shown, '^', position - first + 1);
}

}  // namespace

void Entry::refuse(const std::string& cause) const { throw InputError(message(cause)); }

void Entry::refuse_type(const std::string& wanted) const {
  const char* found = node_->is_table()     ? "a table"
                      : node_->is_array()   ? "a list"
                      : node_->is_string()  ? "a string"
                      : node_->is_boolean() ? "true or false"
                      : node_->is_number()  ? "a number"
                                            : "a date or time";
  refuse(fmt::format("must be {}, not {}", wanted, found));
}

const toml::node& Entry::node() const {
  if (!present()) refuse("is missing");
  return *node_;
}

std::vector<std::string> Entry::keys() const {
  if (!present()) return {};
  if (!is_table()) refuse_type("a table");
  std::vector<std::string> names;
  for (const auto& item : *node_->as_table()) names.emplace_back(item.first.str());
  return names;
}

Entry Entry::table(const std::vector<std::string>& known) const {
  for (const std::string& name : keys()) {
    if (std::find(known.begin(), known.end(), name) != known.end()) continue;
    const Entry unknown = (*this)[name];
    throw InputError(fmt::format("{}: unknown {} '{}'; {}", unknown.place_,
                                 key_.empty() && unknown.is_table() ? "table" : "key", unknown.key_,
                                 suggest(name, known)));
  }
  return *this;
}

Entry Entry::operator[](const std::string& name) const {
  const toml::node* child = is_table() ? node_->as_table()->get(name) : nullptr;
  const std::string key = key_.empty() ? name : key_ + "." + name;
  return {*document_, child, key, child == nullptr ? place_ : document_->place(key, child)};
}

std::vector<Entry> Entry::list() const {
  if (!node().is_array()) refuse_type("a list in square brackets");
  std::vector<Entry> items;
  for (const toml::node& item : *node_->as_array()) {
    const std::string key = fmt::format("{}[{}]", key_, items.size() + 1);
    items.push_back({*document_, &item, key, document_->place(key, &item)});
  }
  return items;
}

std::vector<Entry> Entry::list(std::size_t size, const std::string& reason) const {
  std::vector<Entry> items = list();
  if (items.size() != size) {
    refuse(fmt::format("must have {} {}, {}, but has {}{}", size, size == 1 ? "entry" : "entries", reason, items.size(),
                       items.size() > size ? comma_hint() : ""));
  }
  return items;
}

Expression Entry::expression(const Vocabulary& vocabulary, std::set<std::string>* used, const Definitions& definitions,
                             int nesting) const {
  if (node().is_integer()) return Expression(static_cast<double>(node_->as_integer()->get()));
  if (node_->is_floating_point()) return Expression(node_->as_floating_point()->get());
  if (!node_->is_string()) refuse_type("a number or an expression in quotes");
  const std::string& text = node_->as_string()->get();
  try {
    return parse_expression(text, vocabulary, used, definitions, nesting);
  } catch (const ExpressionError& error) {
    throw InputError(fmt::format("{}: in {}: {}{}", place_, key_, error.what(), pointer_to(text, error.position)));
  }
}

Formula Entry::formula(const Vocabulary& vocabulary, std::set<std::string>* used) const {
  const Entry table = Entry(*document_)["define"];
  std::map<std::string, Expression> known;
  std::vector<std::string> open;
  Definitions definitions{
      [&](const std::string& name) { return table[name].present(); }, [&] { return table.keys(); }, {}};
  definitions.read = [&](const std::string& name, int nesting) {
    if (known.count(name) != 0) return known.at(name);
    if (const auto first = std::find(open.begin(), open.end(), name); first != open.end()) {
      table[name].refuse(fmt::format("is circular: {} uses {}", fmt::join(first, open.end(), " uses "), name));
    }
    open.push_back(name);
    known[name] = table[name].expression(vocabulary, used, definitions, nesting);
    open.pop_back();
    return known.at(name);
  };
  Expression value;
  try {
    value = expression(vocabulary, used, definitions, 0);
  } catch (const InputError& error) {
    if (open.empty() || key_.rfind("define.", 0) == 0) throw;
    throw InputError(fmt::format("{}\n  {}", error.what(), message("uses " + open.front())));
  }
  if (value.op() == Op::constant && !is_finite(value.constant()))
    refuse(fmt::format("is {}; it must be finite", value.constant()));
  return {value, place_, key_};
}

double Entry::real() const {
  if (node().is_integer()) return static_cast<double>(node_->as_integer()->get());
  if (node_->is_floating_point() && is_finite(node_->as_floating_point()->get()))
    return node_->as_floating_point()->get();
  Vocabulary constants;
  for (const char* name : {"x", "y", "z", "t"})
    constants.refused[name] = fmt::format("this value must be a constant, and cannot depend on '{}'", name);
  try {
    return formula(constants, nullptr).expression.constant();
  } catch (const InputError&) {
    // Only the message needs the names of the random variables, of which there may be thousands.
    for (const std::string& name : Entry(*document_)["random"].keys())
      constants.refused[name] = fmt::format("'{}' is a random variable, and this value cannot be random", name);
  }
  return formula(constants, nullptr).expression.constant();
}

double Entry::above(double bound) const {
  const double value = real();
  if (value <= bound)
    refuse(fmt::format("is {}; it must be {}", value, bound == 0 ? "positive" : fmt::format("above {}", bound)));
  return value;
}

Index Entry::whole(Index least, Index most) const {
  constexpr double largest_exact = 9007199254740992.0;
  const double value = real();
  if (value != std::floor(value)) refuse(fmt::format("is {}; it must be a whole number", value));
  const bool exact = node_->is_integer() || std::abs(value) <= largest_exact;
  const Index number = node_->is_integer() ? node_->as_integer()->get() : exact ? static_cast<Index>(value) : 0;
  if (!exact || number < least || number > most)
    refuse(fmt::format("is {}; it must be between {} and {}", value, least, most));
  return number;
}

bool Entry::flag() const {
  if (!node().is_boolean()) refuse_type("true or false");
  return node_->as_boolean()->get();
}

std::string Entry::text() const {
  if (!node().is_string()) refuse_type("text in quotes");
  return node().as_string()->get();
}

std::string Entry::choice(const std::vector<std::string>& choices) const {
  if (!node().is_string()) refuse_type(fmt::format("one of \"{}\"", fmt::join(choices, "\", \"")));
  const std::string& text = node_->as_string()->get();
  if (std::find(choices.begin(), choices.end(), text) == choices.end()) {
    refuse(fmt::format("cannot be '{}'; {}", text, suggest(text, choices)));
  }
  return text;
}

}  // namespace mcmhd
