#pragma once

#include "mcmhd/keys.hpp"

namespace mcmhd {

/// The names of the keys that one of case_tables() may have.
std::vector<std::string> keys_of(const std::string& table);

}  // namespace mcmhd
