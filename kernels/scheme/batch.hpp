// The samples that advance together.
#pragma once

#include "kernels/base/backend.hpp"
#include "kernels/mesh/grid.hpp"
#include "kernels/mesh/strided_values.hpp"
#include "kernels/scheme/boundary_tables.hpp"
#include "kernels/scheme/stencil_weights.hpp"

namespace mcmhd {

/// The values of some samples, indexed (sample, field, pencil, x), and laid out within a sample as Grid::offset says.
using Fields = Kokkos::View<double****, Kokkos::LayoutStride, Space>;

inline Fields allocate_fields(const std::string& label, const Grid& grid, Index samples) {
  const Kokkos::LayoutStride layout(samples, grid.unknowns(), grid.fields(), grid.width, grid.pencils(),
                                    Index{grid.fields()} * grid.width, grid.width, 1);
  return Fields(Kokkos::view_alloc(Kokkos::WithoutInitializing, label), layout);
}

MCMHD_INLINE double* values_of(const Fields& fields, Index sample) { return &fields(sample, 0, 0, 0); }

inline StridedValues strided(const Fields& fields, const Grid& grid) {
  const Index pencil = Index{grid.fields()} * grid.width;
  return {fields.data(), grid.unknowns(), grid.width, pencil, pencil * grid.cells_along(1)};
}

struct Batch {
  Batch(const Grid& mesh, int capacity, bool forced = false)
      : grid(mesh),
        state(allocate_fields("mcmhd::state", mesh, capacity)),
        sources(forced ? allocate_fields("mcmhd::sources", mesh, capacity) : Fields()),
        coefficients("mcmhd::coefficients", capacity),
        boundaries(mesh, capacity),
        weights(uploaded("mcmhd::stencil_weights", stencil_weights(mesh))) {}

  int capacity() const { return static_cast<int>(state.extent(0)); }

  Grid grid;
  Fields state;
  Fields sources;  ///< The forcing's rates of change; empty without one
  DeviceArray<Coefficients*> coefficients;
  BoundaryTables boundaries;
  DeviceArray<double*> weights;  ///< The table of stencil weights: see CellWeights
  int size = 0;                  ///< The samples in use, from slot 0 on.
};

}  // namespace mcmhd
