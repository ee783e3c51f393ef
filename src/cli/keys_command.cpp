#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "mcmhd/keys.hpp"
#include "mcmhd/text.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/report.hpp"

namespace mcmhd {
namespace {

/// Those within the table too, or all if it is empty.
std::vector<CaseTable> tables_named(const std::string& name) {
  std::vector<CaseTable> found;
  for (const CaseTable& table : case_tables()) {
    if (name.empty() || table.name == name || table.name.rfind(name + '.', 0) == 0) found.push_back(table);
  }
  if (found.empty())
    throw InputError(fmt::format("a case has no table '{}'; {}", name, suggest(name, top_table_names())));
  return found;
}

std::string without_backticks(std::string text) {
  text.erase(std::remove(text.begin(), text.end(), '`'), text.end());
  return text;
}

void print_as_text(const CaseTable& table) {
  constexpr std::size_t indent = 22;
  fmt::print("[{}]\n  {}\n\n", table.name, wrapped(without_backticks(table.meaning), 2));
  for (const CaseKey& key : table.keys) {
    const std::string by_default = key.default_value.empty() ? "No default." : "Default: " + key.default_value + '.';
    fmt::print("  {:<{}}{}\n", key.name, indent - 2,
               wrapped(without_backticks(key.meaning + ' ' + by_default), indent));
  }
}

void print_as_markdown(const CaseTable& table) {
  fmt::print("## `{}`\n\n{} [More]({}).\n\n| Key | Default | Meaning |\n|---|---|---|\n", table.name, table.meaning,
             table.page);
  for (const CaseKey& key : table.keys) fmt::print("| `{}` | {} | {} |\n", key.name, key.default_value, key.meaning);
}

}  // namespace

ExitStatus print_keys(const Options& options) {
  const char* gap = "";
  for (const CaseTable& table : tables_named(options.topic)) {
    fmt::print("{}", std::exchange(gap, "\n"));
    options.markdown ? print_as_markdown(table) : print_as_text(table);
  }
  return exit_done;
}

}  // namespace mcmhd
