// The wording that a front end shares with the library's messages.
#pragma once

#include <string>
#include <vector>

namespace mcmhd {

/// "3.2 MB"
std::string format_bytes(double bytes);
/// Three digits or more, with no exponent for large rates.
std::string format_rate(double rate);
/// "4.2 s", "3 min 05 s" or "2 h 10 min"
std::string format_duration(double seconds);

/// These keep users' text as text: a JSON string, and one word for a POSIX shell.
std::string json_string(const std::string& text);
std::string shell_word(const std::string& text);

/// "did you mean 'zeta'?" if one of the choices is close to the word, or else a list of them.
std::string suggest(const std::string& word, const std::vector<std::string>& choices);

}  // namespace mcmhd
