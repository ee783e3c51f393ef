// Hints for error messages.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mcmhd {

/// "did you mean 'zeta'?" if one of the choices is close to the word, or else a list of them.
std::string suggest(const std::string& word, const std::vector<std::string>& choices);

/// True if a comma stands between two digits.
bool has_decimal_comma(std::string_view text);

constexpr const char* decimal_comma_hint = "; if that is a decimal comma, write a decimal point (0.5, not 0,5)";

}  // namespace mcmhd
