#include "src/cli/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace mcmhd {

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
