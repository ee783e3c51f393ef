// Copies and fills on the device, as labelled kernels that do not wait for it.
#pragma once

#include "kernels/base/backend.hpp"

namespace mcmhd {

struct CopyValues {
  double* to;
  const double* from;
  MCMHD_INLINE void operator()(Index i) const { to[i] = from[i]; }
};

struct FillValues {
  double* to;
  double value;
  MCMHD_INLINE void operator()(Index i) const { to[i] = value; }
};

inline void copy_on_device(const Space& space, double* to, const double* from, Index count) {
  Kokkos::parallel_for("mcmhd::copy", RangePolicy(space, 0, count), CopyValues{to, from});
}

inline void fill(const Space& space, double* to, Index count, double value) {
  Kokkos::parallel_for("mcmhd::fill", RangePolicy(space, 0, count), FillValues{to, value});
}

}  // namespace mcmhd
