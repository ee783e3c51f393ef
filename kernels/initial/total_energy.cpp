#include "kernels/initial/total_energy.hpp"

#include "kernels/mesh/dispatch.hpp"

namespace mcmhd {
namespace {

template <class Eq>
struct SetTotalEnergy {
  Batch batch;

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = batch.grid;
    const Index sample = item / grid.cells();
    const Cell cell = cell_at(grid, item % grid.cells());
    double* values = values_of(batch.state, sample) + grid.offset(0, cell.layer, cell.line, cell.x);
    const auto value = [&](int field) { return values[Index{field} * grid.width]; };
    values[Index{Eq::E} * grid.width] = IdealGas::of(batch.coefficients(sample)).internal_energy(value(Eq::E)) +
                                        Eq::mechanical_energy(value, 1 / value(Eq::rho));
  }
};

}  // namespace

void set_total_energy(const Space& space, const Batch& batch) {
  with_geometry<IdealGas, true>(batch.grid, [&](auto equations) {
    Kokkos::parallel_for("mcmhd::set_total_energy", RangePolicy(space, 0, batch.grid.cells() * batch.size),
                         SetTotalEnergy<decltype(equations)>{batch});
  });
}

}  // namespace mcmhd
