#include "src/problem/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/trim.hpp>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "mcmhd/error.hpp"
#include "src/util/decode.hpp"

namespace mcmhd {
namespace {

constexpr int deepest_key = 64;

/// The end of the string or comment that starts at `at`.
std::size_t skip_quoted(const std::string& text, std::size_t at) {
  if (text[at] == '#') return std::min(text.find('\n', at), text.size());
  const std::string triple(3, text[at]);
  const std::string closing = text.compare(at, 3, triple) == 0 ? triple : triple.substr(2);
  for (at += closing.size(); at < text.size() && text.compare(at, closing.size(), closing) != 0; ++at) {
    if (text[at] == '\\' && closing[0] == '"') ++at;
  }
  at += closing.size();
  while (closing.size() == 3 && at < text.size() && text[at] == closing[0]) ++at;
  return at;
}

/// toml++ limits the nesting of values, but recurses without bound over a key like a.a.a...
void limit_key_depth(const std::string& text, const std::string& name) {
  int dots = 0;
  for (std::size_t at = 0; at < text.size();) {
    const char c = text[at];
    at = c == '#' || c == '"' || c == '\'' ? skip_quoted(text, at) : at + 1;
    if (c == '\n' || c == ',' || c == '=') dots = 0;
    if (c == '.' && ++dots == deepest_key) {
      const auto line = 1 + std::count(text.begin(), text.begin() + static_cast<std::ptrdiff_t>(at), '\n');
      throw InputError(fmt::format("{}:{}: a key has more than {} parts, which is the limit", name, line, deepest_key));
    }
  }
}

/// The text as TOML, or else as a bare string, under the key "value".
toml::table read_value(const std::string& text, const std::string& place) {
  limit_key_depth(text, place);
  try {
    toml::table parsed = toml::parse("value = " + text);
    if (parsed.size() == 1) return parsed;
  } catch (const toml::parse_error& error) {
    if (text[0] == '[' || text[0] == '{' || text[0] == '"') {
      throw InputError(fmt::format("{}: the value is not valid TOML: {}. Expressions inside it need quotes", place,
                                   error.description()));
    }
  }
  return toml::table{{"value", text}};
}

bool is_within(const std::string& key, const std::string& outer) {
  return key.compare(0, outer.size(), outer) == 0 &&
         (key.size() == outer.size() || key[outer.size()] == '.' || key[outer.size()] == '[');
}

}  // namespace

Document::Document(const std::string& bytes, std::string name, const std::vector<std::string>& overrides)
    : name_(std::move(name)) {
  if (bytes.size() > largest_bytes) {
    throw InputError(
        fmt::format("{}: the file is larger than {} MiB, the limit for a case file", name_, largest_bytes >> 20));
  }
  text_ = decode_text(bytes, name_);
  limit_key_depth(text_, name_);
  try {
    root_ = toml::parse(text_, name_);
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    const std::string comma = comma_hint_at(line);
    throw InputError(fmt::format("{}:{}: this is not valid TOML: {}{}", name_, line, error.description(),
                                 comma.empty() ? ". Text and expressions need straight quotes, as in \"5/3\"" : comma));
  }
  for (const std::string& assignment : overrides) apply(as_utf8(assignment));
}

void Document::apply(const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  const std::string key = boost::trim_copy(assignment.substr(0, equals)), place = "--set " + key;
  const std::string value = equals == std::string::npos ? "" : boost::trim_copy(assignment.substr(equals + 1));
  if (key.empty() || value.empty() || key.front() == '.' || key.back() == '.' || key.find("..") != std::string::npos) {
    throw InputError(fmt::format("--set {}: write table.key=VALUE, as in --set physics.mu=0.02", assignment));
  }
  limit_key_depth(key, place);
  toml::table* table = &root_;
  std::size_t start = 0;
  for (std::size_t dot = 0; (dot = key.find('.', start)) != std::string::npos; start = dot + 1) {
    table = table->emplace<toml::table>(key.substr(start, dot - start)).first->second.as_table();
    if (table == nullptr) throw InputError(fmt::format("{}: '{}' is not a table", place, key.substr(0, dot)));
  }
  // The step and the initial field each have several spellings, and an override of one replaces the others.
  for (const std::vector<std::string>& spellings :
       {std::vector<std::string>{"time.dt", "time.dt_over_h", "time.cfl"}, {"initial.A", "initial.B"}}) {
    if (std::count(spellings.begin(), spellings.end(), key) == 0) continue;
    for (const std::string& other : spellings) {
      if (!overridden(other)) table->erase(other.substr(start));
    }
  }
  read_value(value, place).get("value")->visit([&](auto& node) {
    table->insert_or_assign(key.substr(start), std::move(node));
  });
  overridden_.push_back(key);
}

bool Document::overridden(const std::string& key) const {
  return std::any_of(overridden_.begin(), overridden_.end(),
                     [&](const std::string& set) { return is_within(key, set); });
}

std::string Document::toml() const {
  if (overridden_.empty()) return text_;
  std::ostringstream text;
  text << toml::toml_formatter(root_, toml::format_flags::none) << '\n';
  return text.str();
}

std::string Document::place(const std::string& key, const toml::node* node) const {
  const bool in_file = node != nullptr && node->source().path != nullptr;
  if (in_file) return fmt::format("{}:{}", name_, node->source().begin.line);
  for (const std::string& set : overridden_) {
    if (node != nullptr && (is_within(key, set) || is_within(set, key))) return "--set " + set;
  }
  return name_;
}

std::string Document::comma_hint(const toml::node& node) const {
  return node.source().path == nullptr ? "" : comma_hint_at(node.source().begin.line);
}

std::string Document::comma_hint_at(std::size_t line) const {
  std::istringstream lines(text_);
  std::string text;
  while (line > 0 && std::getline(lines, text)) --line;
  return has_decimal_comma(text.substr(0, text.find('#'))) ? decimal_comma_hint : "";
}

std::string read_case_file(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) throw InputError(path + ": this is a folder, not a case file");
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(fmt::format("{}: cannot open the case file: {}", path, std::strerror(errno)));
  std::string bytes;
  for (char c = 0; bytes.size() <= Document::largest_bytes && file.get(c);) bytes += c;
  if (file.bad()) throw InputError(fmt::format("{}: cannot read the case file: {}", path, std::strerror(errno)));
  return bytes;
}

}  // namespace mcmhd
