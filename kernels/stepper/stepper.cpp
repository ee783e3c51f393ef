#include "kernels/stepper/stepper.hpp"

#include <stdexcept>

#include "generated/compiled_equations.hpp"
#include "kernels/schedule/fourier_preconditioner.hpp"
#include "kernels/stepper/sizes.hpp"
#include "kernels/sweep/dissipation_fields.hpp"
#include "kernels/sweep/linearisation.hpp"
#include "kernels/time/integrator.hpp"

namespace mcmhd {

namespace {

using StepperMaker = std::unique_ptr<Stepper> (*)(const Batch&, const Scheme&, const SolverSettings&);

/// The function that makes the grid's stepper; null if its equations are not compiled.
StepperMaker stepper_maker_for(const Grid& grid) {
  struct Compiled {
    int axes, components;
    bool has_energy, magnetic;
    StepperMaker make;
  };
#define MCMHD_COMPILED(axes, components, Gas, magnetic) \
  Compiled{axes, components, !Gas::is_barotropic, magnetic, make_stepper_for<axes, components, Gas, magnetic>},
  for (const Compiled& own : {MCMHD_COMPILED_EQUATIONS(MCMHD_COMPILED)}) {
    if (own.axes == grid.layer_axis() + 1 && own.components == grid.components() &&
        own.has_energy == grid.layout.has_energy && own.magnetic == grid.layout.magnetic)
      return own.make;
  }
#undef MCMHD_COMPILED
  return nullptr;
}

}  // namespace

bool has_stepper(const Grid& grid) { return stepper_maker_for(grid) != nullptr; }

std::unique_ptr<Stepper> make_stepper(const Batch& batch, const Scheme& scheme, const SolverSettings& settings) {
  if (!has_stepper(batch.grid)) throw std::logic_error("cmake/Steppers.cmake lacks the equations of this case");
  return stepper_maker_for(batch.grid)(batch, scheme, settings);
}

double stepper_bytes(const Grid& grid, TimeIntegrator integrator, Hardware hardware) {
  const int stages = implicit_stages_of(grid.order, integrator);
  const auto stride = static_cast<double>(Workspace::stride_for(grid.unknowns()));
  const auto padded_bytes = static_cast<double>(with_equations(grid, [&](auto equations) {
    using Eq = decltype(equations);
    const Index dissipation = grid.order > 1 ? DissipationFields<Eq, double>::size(grid) : 0;
    return sizeof(double) * dissipation +
           sizeof(float) * (stages > 0 ? Linearisation<Eq>::size(grid) + dissipation : 0);
  }));
  const Tiling tiles(grid, hardware, sizeof(double));
  const double pieces = tiles.count();
  return sizeof(double) * (Workspace::double_vectors(stages) * stride + max_sums * pieces) +
         sizeof(float) * (Workspace::single_vectors(stages) * stride) + padded_bytes +
         static_cast<double>(tiles.memory_bytes()) + sizeof(Integrator) + sizeof(SolverProgress);
}

double fourier_bytes(const Grid& grid, Hardware hardware) { return fourier_slot_bytes(grid, hardware); }

double least_bytes_per_step(const Grid& grid, double newton_iterations, double products) {
  const double fields = grid.fields(),
               linearisation =
                   4 * with_equations(grid, [](auto equations) { return +Linearisation<decltype(equations)>::count; });
  const double product = 30 * fields + linearisation, residual = 33 * fields,
               preconditioning = 16 * fields + linearisation, keeping = 20 * fields, guess = 60 * fields;
  return static_cast<double>(grid.cells()) *
         (products * product + (1 + newton_iterations) * residual + newton_iterations * preconditioning +
          larger(newton_iterations - 1, 0.0) * keeping + guess);
}

double gpu_threads_per_sample(const Grid& grid) {
  const Tiling tiles(grid, Hardware::gpu, sizeof(float));
  return 1.0 * tiles.count() * tiles.threads();
}

}  // namespace mcmhd
