#include "kernels/initial/forcing.hpp"

#include "kernels/scheme/terms.hpp"

namespace mcmhd {
namespace {

template <int Dim>
struct SetSources {
  using F = Field<Dim>;

  Projection forcing;
  Batch batch;

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = batch.grid;
    const Index sample = item / grid.cells();
    const Cell cell = cell_at(grid, item % grid.cells());
    // As in the scheme, f beyond a wall is the value inside.
    const auto f = [&](int term, int axis, int side) {
      return forcing.value(F::B + term - Central<Dim>::f, sample, neighbour_inside(grid, cell, axis, side));
    };
    Array<double, F::unknowns> rates{};
    for (int field = 0; field < F::B; ++field) rates[field] = forcing.value(field, sample, cell);
    add_curl_f<Dim>(rates, f, 0.5 / grid.h);
    for (int field = 0; field < F::unknowns; ++field) {
      values_of(batch.sources, sample)[grid.offset(field, cell.layer, cell.line, cell.x)] = rates[field];
    }
  }
};

}  // namespace

void set_sources(const Space& space, const Projection& forcing, const Batch& batch) {
  with_dimension(batch.grid.dim, [&](auto dim) {
    Kokkos::parallel_for("mcmhd::set_sources", RangePolicy(space, 0, batch.grid.cells() * batch.size),
                         SetSources<decltype(dim)::value>{forcing, batch});
  });
}

}  // namespace mcmhd
