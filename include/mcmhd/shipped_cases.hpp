// The cases of configs/, which the library carries so that it needs no checkout.
#pragma once

#include <string>
#include <vector>

namespace mcmhd {

struct ShippedCase {
  std::string name;  ///< Such as "sine" or "studies/small"
  std::string toml;

  /// The first sentence of the comment that the case begins with.
  std::string description() const;
};

const std::vector<ShippedCase>& shipped_cases();

/// Throws InputError if no case has that name.
const ShippedCase& shipped_case(const std::string& name);

}  // namespace mcmhd
