// Free of Kokkos, for host-only code.
#pragma once

#include <vector>

#include "kernels/initial/program.hpp"

namespace mcmhd {

/// Their parameters are so many of the sample's own, then the time, and then the components.
struct Integrands {
  std::vector<Instruction> instructions;
  std::vector<Range> programs;
  int variables = 0;
  bool read_faces = false;
};

}  // namespace mcmhd
