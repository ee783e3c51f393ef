#pragma once

#include <string>
#include <vector>

namespace mcmhd {

class Communicator;

/// Keeps Kokkos running. Make one, once, before the first solve. If the program has started Kokkos itself, this does
/// nothing. Throws SystemError if there is no usable device.
class Runtime {
 public:
  /// The flags are Kokkos's own, such as "--kokkos-device-id=1". One that it does not know is named on stderr.
  explicit Runtime(const std::vector<std::string>& kokkos_flags = {});
  /// For one of several ranks. It takes a GPU and its share of the node's cores, unless the user has chosen.
  Runtime(const std::vector<std::string>& kokkos_flags, const Communicator* communicator);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

 private:
  bool started_;
};

/// What the runtime runs on.
struct Device {
  std::string backend, model;
  bool is_gpu;
  int threads;
  std::string software{};  ///< The compiler, and a GPU's toolkit and driver

  static Device in_use();
};

}  // namespace mcmhd
