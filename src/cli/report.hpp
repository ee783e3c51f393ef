// What a command prints at its end: labelled lines for people, or one JSON object for scripts.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "src/cli/options.hpp"

namespace mcmhd {

class Report {
 public:
  void line(const std::string& label, const std::string& text);

  void block(const std::string& text) { lines_ += text; }

  void number(const std::string& key, double value);
  void count(const std::string& key, std::int64_t value);
  void text(const std::string& key, const std::string& value);

  /// Their lines follow, and their members become a list of objects.
  void list(const std::string& key, const std::vector<Report>& items);

  void print(const Options& options) const;

 private:
  std::string json() const;

  std::string lines_;
  std::vector<std::string> members_;
};

}  // namespace mcmhd
