// The programs of a case's observables. Free of Kokkos, for host-only code.
#pragma once

#include <vector>

#include "kernels/expressions/program.hpp"

namespace mcmhd {

/// What is made of an expression's values over the box. For a minimum the program gives minus them.
enum class BoxReduction { integral, maximum, minimum };

/// The programs' parameters are so many of the sample's own, then the time, and then the components.
struct Integrands {
  Code code;
  std::vector<Range> programs;
  std::vector<BoxReduction> reductions;
  std::vector<int> face_axes;  ///< For each program, a bit for each axis along which it reads grad u
  int variables = 0;
  bool read_curl = false, read_faces = false;
};

}  // namespace mcmhd
