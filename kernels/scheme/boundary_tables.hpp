// The memory for the tabulated boundaries of some samples.
#pragma once

#include "kernels/base/backend.hpp"
#include "kernels/scheme/coefficients.hpp"

namespace mcmhd {

struct BoundaryTables {
  BoundaryTables() = default;
  BoundaryTables(const Grid& grid, Index samples)
      : starts(table_starts(grid)),
        cells(uninitialised<BoundaryCell**>("mcmhd::boundary_tables", samples, starts[6])) {}

  /// Points the leading samples' coefficients at their tables.
  void link(std::vector<Coefficients>& coefficients) const {
    for (std::size_t sample = 0; sample < coefficients.size(); ++sample) {
      for (int k = 0; k < 6; ++k) {
        if (starts[k + 1] > starts[k])
          coefficients[sample].boundaries.set_table(k / 2, k % 2, cells.data() + sample * starts[6] + starts[k]);
      }
    }
  }

  MCMHD_INLINE int per_sample() const { return starts[6]; }

  Array<int, 7> starts{};  ///< The table_starts()
  DeviceArray<BoundaryCell**> cells;
};

}  // namespace mcmhd
