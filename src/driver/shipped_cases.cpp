#include "mcmhd/shipped_cases.hpp"

#include <fmt/format.h>

#include <sstream>

#include "mcmhd/error.hpp"
#include "mcmhd/text.hpp"

namespace mcmhd {

std::string ShippedCase::description() const {
  std::istringstream lines(toml);
  std::string comment;
  for (std::string line; std::getline(lines, line) && line.rfind("# ", 0) == 0;) comment += line.substr(2) + ' ';
  const std::size_t end = std::min(comment.find(". "), comment.find("? "));
  return comment.substr(0, end == std::string::npos ? end : end + 1);
}

const std::vector<ShippedCase>& shipped_cases() {
  static const std::vector<ShippedCase> cases{
#include "generated/cases.inc"
  };
  return cases;
}

const ShippedCase& shipped_case(const std::string& name) {
  std::vector<std::string> names;
  for (const ShippedCase& shipped : shipped_cases()) {
    if (name == shipped.name || name == shipped.name + ".toml") return shipped;
    names.push_back(shipped.name);
  }
  throw InputError(fmt::format("no case '{}' comes with mcmhd; {}", name, suggest(name, names)));
}

}  // namespace mcmhd
