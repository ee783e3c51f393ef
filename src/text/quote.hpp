// Keeps users' text as text inside what we write.
#pragma once

#include <string>

namespace mcmhd {

std::string json_string(const std::string& text);

std::string xml_text(const std::string& text);

/// One word for a POSIX shell.
std::string shell_word(const std::string& text);

}  // namespace mcmhd
