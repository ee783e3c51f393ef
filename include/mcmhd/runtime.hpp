#pragma once

#include <string>
#include <vector>

namespace mcmhd {

/// Keeps Kokkos running. Make one, once, before the first solve. If the program has started Kokkos itself, this does
/// nothing. Throws SystemError if there is no usable device.
class Runtime {
 public:
  /// The flags are Kokkos's own, such as "--kokkos-device-id=1".
  explicit Runtime(const std::vector<std::string>& kokkos_flags = {});
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

 private:
  bool started_;
};

}  // namespace mcmhd
