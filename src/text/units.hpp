// Sizes and durations as people read them.
#pragma once

#include <string>

namespace mcmhd {

/// "3.2 MB"
std::string format_bytes(double bytes);

/// Three digits or more, with no exponent for large rates.
std::string format_rate(double rate);

/// "4.2 s", "3 min 05 s" or "2 h 10 min"
std::string format_duration(double seconds);

}  // namespace mcmhd
