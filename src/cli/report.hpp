// What a command prints at its end: labelled lines for people, or one JSON object for scripts.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "mcmhd/text.hpp"
#include "src/cli/options.hpp"

namespace mcmhd {

/// The text in lines that fit 100 columns, if it begins at the column `indent`. Its further lines are indented so.
std::string wrapped(const std::string& text, std::size_t indent);

class Report {
 public:
  void line(const std::string& label, const std::string& text);

  void block(const std::string& text) { lines_ += text; }

  void number(const std::string& key, double value);
  void count(const std::string& key, std::int64_t value) { member(key, std::to_string(value)); }
  void text(const std::string& key, const std::string& value) { member(key, json_string(value)); }

  /// Their lines follow, and their members become a list of objects.
  void list(const std::string& key, const std::vector<Report>& items);

  void print(const Options& options) const;

 private:
  void member(const std::string& key, const std::string& value) { members_.push_back(json_string(key) + ": " + value); }
  std::string json() const;

  std::string lines_;
  std::vector<std::string> members_;
};

}  // namespace mcmhd
