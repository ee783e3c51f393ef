#include "src/cli/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <sstream>

namespace mcmhd {

std::string wrapped(const std::string& text, std::size_t indent) {
  constexpr std::size_t columns = 100;
  std::istringstream words(text);
  std::string lines;
  std::size_t column = indent;
  for (std::string word; words >> word; column += word.size() + 1) {
    if (column > indent && column + word.size() > columns) {
      lines += '\n' + std::string(indent, ' ');
      column = indent;
    }
    lines += column > indent ? ' ' + word : word;
  }
  return lines;
}

void Report::line(const std::string& label, const std::string& text) {
  lines_ += fmt::format("{:<16}{}\n", label, text);
}

void Report::number(const std::string& key, double value) {
  member(key, std::isfinite(value) ? fmt::to_string(value) : "null");
}

void Report::list(const std::string& key, const std::vector<Report>& items) {
  std::vector<std::string> objects;
  for (const Report& item : items) {
    lines_ += item.lines_;
    objects.push_back(item.json());
  }
  member(key, fmt::format("[{}]", fmt::join(objects, ", ")));
}

std::string Report::json() const { return fmt::format("{{{}}}", fmt::join(members_, ", ")); }

void Report::print(const Options& options) const {
  if (options.json) {
    fmt::print("{}\n", json());
  } else if (!options.quiet) {
    fmt::print("{}", lines_);
  }
}

}  // namespace mcmhd
