#include "src/text/suggest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

namespace mcmhd {
namespace {

/// Insertions, deletions, changes and swaps of neighbours, with no regard to case.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(a[i - 1])) == std::tolower(static_cast<unsigned char>(b[j - 1]));
  };
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      std::size_t& best = cost[i][j] = i + j;
      if (i > 0 && j > 0)
        best = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) best = std::min(best, cost[i - 2][j - 2] + 1);
    }
  }
  return cost.back().back();
}

}  // namespace

std::string suggest(const std::string& word, const std::vector<std::string>& choices) {
  constexpr std::size_t longest_compared = 64;
  const std::string* closest = nullptr;
  std::size_t bound = std::min(word.size(), 2 + word.size() / 4);
  for (const std::string& choice : choices) {
    const std::size_t distance = edit_distance(word.substr(0, longest_compared), choice.substr(0, longest_compared));
    if (distance < bound) {
      bound = distance;
      closest = &choice;
    }
  }
  if (closest != nullptr) return fmt::format("did you mean '{}'?", *closest);
  return fmt::format("the choices are {}", fmt::join(choices, ", "));
}

bool has_decimal_comma(std::string_view text) {
  const auto digit = [&](std::size_t i) { return text[i] >= '0' && text[i] <= '9'; };
  for (std::size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] == ',' && digit(i - 1) && digit(i + 1)) return true;
  }
  return false;
}

}  // namespace mcmhd
