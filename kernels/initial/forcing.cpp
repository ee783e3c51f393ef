#include "kernels/initial/forcing.hpp"

#include "kernels/scheme/ghosts.hpp"
#include "kernels/scheme/wide_stencil.hpp"

namespace mcmhd {
namespace {

template <class Eq>
struct SetSources {
  Projection forcing;
  Batch batch;

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = batch.grid;
    const Index sample = item / grid.cells();
    const Cell cell = cell_at(grid, item % grid.cells());
    const auto emf = [&](int term, int axis, int side) {
      const int k = term - Central<Eq>::emf;
      const double inside = forcing.value(Eq::B + k, sample, neighbour_inside(grid, cell, axis, side));
      return ghost_emf(Eq::plane(k), inside, 0.0, axis, grid.end_beside(cell, axis, side > 0 ? 1 : 0),
                       Array<double, 3>{});
    };
    Array<double, Eq::unknowns> rates{};
    for (int field = 0; field < Eq::advected; ++field) rates[field] = forcing.value(field, sample, cell);
    if (grid.order == 4) {
      const WeightsAt at{batch.weights.data(), grid, cell};
      add_curl_emf<Eq>(rates, differences_by([&](int term, int axis) {
                         return at.sum(Operator::emf, axis, [&](int k) {
                           return forcing.value(Eq::B + term - Central<Eq>::emf, sample, at.neighbour(axis, k));
                         });
                       }),
                       grid.over_sides(0.5));
    } else {
      add_curl_emf<Eq>(rates, emf, grid.over_sides(0.5));
    }
    for (int field = 0; field < Eq::unknowns; ++field) {
      values_of(batch.sources, sample)[grid.offset(field, cell.layer, cell.line, cell.x)] = rates[field];
    }
  }
};

}  // namespace

void set_sources(const Space& space, const Projection& forcing, const Batch& batch) {
  with_mhd_equations(batch.grid, [&](auto equations) {
    Kokkos::parallel_for("mcmhd::set_sources", RangePolicy(space, 0, batch.grid.cells() * batch.size),
                         SetSources<decltype(equations)>{forcing, batch});
  });
}

}  // namespace mcmhd
