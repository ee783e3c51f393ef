// The units in which a sample's single-precision vectors are measured.
#pragma once

#include "kernels/equations/field_layout.hpp"
#include "src/util/stored_array.hpp"

namespace mcmhd {

struct Scales {
  /// The typical size of each field. The sizes are powers of two, so scaling rounds nothing.
  Array<double, most_fields> sizes{{1, 1, 1, 1, 1, 1, 1, 1}};
  /// A generous bound on the residual that round-off leaves, relative to the state. Zero until it is measured.
  double round_off = 0;
  /// The factor that keeps single-precision vectors in the middle of their range. It follows the size of a step's
  /// change.
  double residual_scale = 1 << 20;

  /// Each field's size times a factor. dividing() gives the factor over each size.
  MCMHD_INLINE Array<double, most_fields> times(double factor) const {
    Array<double, most_fields> products;
    MCMHD_UNROLL
    for (int field = 0; field < most_fields; ++field) products[field] = factor * sizes[field];
    return products;
  }
  MCMHD_INLINE Array<double, most_fields> dividing(double factor) const {
    Array<double, most_fields> quotients;
    MCMHD_UNROLL
    for (int field = 0; field < most_fields; ++field) quotients[field] = factor / sizes[field];
    return quotients;
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(first_entries<7>(sizes.entries), round_off, residual_scale, entries_beyond<7>(sizes.entries));
  }
};

}  // namespace mcmhd
