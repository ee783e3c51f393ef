// Rows of numbers for each sample, field and pencil, wherever they lie. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

/// A step is zero where the values do not vary.
struct StridedValues {
  double* first;
  Index sample_step, field_step, y_step, z_step;

  MCMHD_INLINE double* at(Index sample, int field, int y, int z) const {
    return first + sample * sample_step + field * field_step + y * y_step + z * z_step;
  }
};

}  // namespace mcmhd
