#include "kernels/initial/forcing.hpp"

#include "kernels/scheme/ghosts.hpp"
#include "kernels/scheme/wide_stencil.hpp"

namespace mcmhd {
namespace {

template <class G>
struct SetSources {
  using F = Field<G>;

  Projection forcing;
  Batch batch;

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = batch.grid;
    const Index sample = item / grid.cells();
    const Cell cell = cell_at(grid, item % grid.cells());
    const auto emf = [&](int term, int axis, int side) {
      const int k = term - Central<G>::emf;
      const double inside = forcing.value(F::B + k, sample, neighbour_inside(grid, cell, axis, side));
      return ghost_emf(plane_of<G>(k), inside, 0.0, axis, grid.end_beside(cell, axis, side > 0 ? 1 : 0),
                       Array<double, 3>{});
    };
    Array<double, F::unknowns> rates{};
    for (int field = 0; field < F::B; ++field) rates[field] = forcing.value(field, sample, cell);
    if (grid.order == 4) {
      const WeightsAt at{batch.weights.data(), grid, cell};
      add_curl_emf<G>(rates, differences_by([&](int term, int axis) {
                        return at.sum(Operator::emf, axis, [&](int k) {
                          return forcing.value(F::B + term - Central<G>::emf, sample, at.neighbour(axis, k));
                        });
                      }),
                      grid.over_sides(0.5));
    } else {
      add_curl_emf<G>(rates, emf, grid.over_sides(0.5));
    }
    for (int field = 0; field < F::unknowns; ++field) {
      values_of(batch.sources, sample)[grid.offset(field, cell.layer, cell.line, cell.x)] = rates[field];
    }
  }
};

}  // namespace

void set_sources(const Space& space, const Projection& forcing, const Batch& batch) {
  with_geometry(batch.grid, [&](auto geometry) {
    Kokkos::parallel_for("mcmhd::set_sources", RangePolicy(space, 0, batch.grid.cells() * batch.size),
                         SetSources<decltype(geometry)>{forcing, batch});
  });
}

}  // namespace mcmhd
