#include "kernels/stepper/stepper.hpp"

#include "kernels/solver/integrator.hpp"
#include "kernels/stepper/sizes.hpp"
#include "kernels/sweep/limits.hpp"
#include "kernels/sweep/linearisation.hpp"

namespace mcmhd {

std::unique_ptr<Stepper> make_stepper(const Batch& batch, const Scheme& scheme, const SolverSettings& settings,
                                      Shapes shapes) {
  return (batch.grid.dim == 2 ? make_stepper_in<2> : make_stepper_in<3>)(batch, scheme, settings, shapes);
}

double stepper_bytes(const Grid& grid, Shapes shapes, int order) {
  const auto stride = static_cast<double>(Workspace::stride_for(grid.unknowns()));
  const auto base = static_cast<double>(grid.dim == 2 ? Linearisation<2>::size(grid) : Linearisation<3>::size(grid));
  const auto limits =
      static_cast<double>((order - 1) * (grid.dim == 2 ? Limits<2>::size(grid) : Limits<3>::size(grid)));
  const double pieces = Tiling(grid, shapes.tiles, sizeof(double), order).count();
  return sizeof(double) * (Workspace::double_vectors(order) * stride + max_sums * pieces) +
         sizeof(float) * (Workspace::single_vectors * stride + base + limits) + sizeof(Integrator) +
         sizeof(SolverProgress);
}

int teams_per_sample(const Grid& grid, Shapes shapes) { return Tiling(grid, shapes.tiles, sizeof(float)).count(); }

}  // namespace mcmhd
