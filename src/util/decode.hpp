// Reads text as editors save it.
#pragma once

#include <string>
#include <string_view>

namespace mcmhd {

/// UTF-8 with "\n" line ends and plain spaces, from UTF-8 or UTF-16 with or without a byte-order mark, UTF-32 with one,
/// or a legacy code page. The code page need not be known: only comments can hold what is not ASCII. Errors begin with
/// `name`.
std::string decode_text(const std::string& bytes, const std::string& name);

/// Valid UTF-8, with any other byte read as Latin-1.
std::string as_utf8(const std::string& bytes);

/// True if a comma stands between two digits.
bool has_decimal_comma(std::string_view text);

constexpr const char* decimal_comma_hint = "; if that is a decimal comma, write a decimal point (0.5, not 0,5)";

}  // namespace mcmhd
