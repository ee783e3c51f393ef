// Kokkos renamed some of its flags in version 3.7, and passes over those that it does not know.
#pragma once

#include <string>
#include <vector>

namespace mcmhd {

/// The flags, each in the spelling of that version of Kokkos, such as 30400.
std::vector<std::string> spelled_for_kokkos(std::vector<std::string> flags, int version);

/// True if those flags, or Kokkos's environment variables, choose the number of threads or the GPU.
bool chooses_threads(const std::vector<std::string>& flags);
bool chooses_device(const std::vector<std::string>& flags, int version);

}  // namespace mcmhd
