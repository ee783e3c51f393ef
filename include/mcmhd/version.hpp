#pragma once

#include <string>

namespace mcmhd {

/// "0.1.0"
std::string version();

/// The version, the back end and the versions of the libraries.
std::string build_description();

}  // namespace mcmhd
