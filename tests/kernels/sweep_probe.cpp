#include "tests/kernels/sweep_probe.hpp"

#include <optional>
#include <stdexcept>

#include "generated/compiled_equations.hpp"
#include "kernels/solver/krylov_products.hpp"
#include "kernels/stepper/mhd_system.hpp"

namespace mcmhd::test {
namespace {

Index device_offset(const Grid& grid, Index i) {
  const Cell cell = cell_at(grid, i % grid.cells());
  return grid.offset(static_cast<int>(i / grid.cells()), cell.layer, cell.line, cell.x);
}

template <class Real>
DeviceArray<Real*> to_device(const Grid& grid, const std::vector<double>& values) {
  std::vector<Real> ordered(values.size());
  for (Index i = 0; i < grid.unknowns(); ++i) ordered[device_offset(grid, i)] = static_cast<Real>(values[i]);
  return uploaded("probe", ordered);
}

template <class Real>
std::vector<double> to_host(const Grid& grid, const Real* device) {
  const std::vector<Real> ordered = downloaded(device, grid.unknowns());
  std::vector<double> values(ordered.size());
  for (Index i = 0; i < grid.unknowns(); ++i) values[i] = ordered[device_offset(grid, i)];
  return values;
}

enum class Probed { sensors, residual, jacobian };

template <class Eq>
struct Probe {
  MhdSystem<Eq> system;
  int scratch_bytes;
  double step_fraction;
  bool fallen_back;
  const double *before_step, *state;
  ResidualRequest request;
  const float* direction;
  float *preconditioned, *product;
  DeviceArray<double**> totals;
  Probed probed;

  MCMHD_INLINE void operator()(const Team& team) const {
    const Worker worker(team, scratch_bytes);
    const Scales unscaled;
    const TaskAt<on_cpu ? any_order : 1> task{
        {worker, 0, team.league_rank(), step_fraction, &totals(team.league_rank(), 0), unscaled, fallen_back}};
    if (probed == Probed::sensors) {
      if constexpr (on_cpu) system.sense(task, before_step, Sensing::replace);
    } else if (probed == Probed::jacobian) {
      system.precondition(task, multiple_of(direction), preconditioned);
      system.product(task, multiple_of(direction), StoreWithDots{product, direction, direction});
    } else {
      system.find_incoming_waves(task, StoredState{state});
      system.residual(task, StoredState{state}, request);
    }
  }
};

template <class Eq>
SweepOutput probe_in(const SweepInput& input) {
  const Grid& grid = input.grid;
  const Batch batch(grid, 1);
  std::vector<Coefficients> coefficients{input.coefficients};
  batch.boundaries.link(coefficients);
  upload(batch.coefficients.data(), coefficients);
  std::vector<BoundaryCell> tables;
  for (int k = 0; k < 6; ++k) {
    for (int place = 0; place < batch.boundaries.starts[k + 1] - batch.boundaries.starts[k]; ++place)
      tables.push_back(input.tabulated(k / 2, k % 2, BoundaryData::cell_of_place(grid, place, k / 2, k % 2)));
  }
  upload(batch.boundaries.cells.data(), tables);
  const MhdSystem<Eq> system(batch, input.scheme);
  const auto state = to_device<double>(grid, input.state), old = to_device<double>(grid, input.old);
  const auto before_step = grid.order > 1 ? to_device<double>(grid, input.before_step) : old;
  const auto direction = to_device<float>(grid, input.direction);
  const DeviceArray<double*> finished("finished", grid.unknowns());
  const DeviceArray<float*> residual("residual", grid.unknowns()), product("product", grid.unknowns());
  const DeviceArray<float*> preconditioned("preconditioned", grid.unknowns());
  const auto sweep = [&](Probed probed) {
    const bool jacobian = probed == Probed::jacobian;
    const int pieces = jacobian ? system.product_pieces() : system.residual_pieces();
    const DeviceArray<double**> totals("totals", pieces, max_sums);
    const TeamShape team = jacobian ? system.product_team() : system.residual_team();
    Kokkos::parallel_for("probe", worker_policy(Space(), pieces, team),
                         Probe<Eq>{system,
                                   team.scratch_bytes,
                                   input.step_fraction,
                                   input.fallen_back,
                                   before_step.data(),
                                   state.data(),
                                   {old.data(), finished.data(), residual.data(), 1, true},
                                   direction.data(),
                                   preconditioned.data(),
                                   product.data(),
                                   totals,
                                   probed});
    const std::vector<double> partial = downloaded(totals.data(), Index{pieces} * max_sums);
    std::vector<double> sums(max_sums);
    for (std::size_t k = 0; k < partial.size(); ++k) sums[k % max_sums] += partial[k];
    return sums;
  };
  if (grid.order > 1) sweep(Probed::sensors);
  const std::vector<double> residual_sums = sweep(Probed::residual), dots = sweep(Probed::jacobian);
  const Norms norms = system.norms_from(residual_sums.data(), {}, 1);
  return {to_host(grid, residual.data()),
          to_host(grid, finished.data()),
          to_host(grid, preconditioned.data()),
          to_host(grid, product.data()),
          norms.residual,
          norms.admissible,
          dots[StoreWithDots::ya]};
}

/// A GPU's compiler would take minutes over an ideal gas's probes. Whole runs compare that with the CPU instead.
template <class Eq>
std::optional<SweepOutput> probe_if_suited(const SweepInput& input) {
  if constexpr (on_cpu || !Eq::has_energy) {
    const FieldLayout layout = input.grid.layout;
    if (input.grid.layer_axis() + 1 == Eq::axes && layout.components == Eq::components &&
        layout.magnetic == Eq::magnetic && layout.has_energy == Eq::has_energy)
      return probe_in<Eq>(input);
  }
  return std::nullopt;
}

}  // namespace

bool probes_high_orders() { return on_cpu; }

SweepOutput probe_sweeps(const SweepInput& input) {
#define MCMHD_PROBE(axes, vector, Gas, is_magnetic) \
  if (const auto output = probe_if_suited<Equations<Geometry<axes, vector>, Gas, (is_magnetic)>>(input)) return *output;
  MCMHD_COMPILED_EQUATIONS(MCMHD_PROBE)
#undef MCMHD_PROBE
  throw std::logic_error("these equations are not compiled");
}

}  // namespace mcmhd::test
