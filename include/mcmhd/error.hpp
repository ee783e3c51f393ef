#pragma once

#include <stdexcept>

namespace mcmhd {

/// The case, an option or a sample's data is not valid. The message names the place and the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The disk, the memory or the device failed.
class SystemError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace mcmhd
