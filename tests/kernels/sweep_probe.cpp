#include "tests/kernels/sweep_probe.hpp"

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

template <class Eq>
struct Probe {
  MhdSystem<Eq> system;
  int scratch_bytes;
  const double* state;
  ResidualRequest request;
  const float* direction;
  float *preconditioned, *product;
  DeviceArray<double**> totals;
  bool jacobian;

  MCMHD_INLINE void operator()(const Team& team) const {
    const Worker worker(team, scratch_bytes);
    const Scales unscaled;
    const TaskAt<1> task{{worker, 0, team.league_rank(), 1, &totals(team.league_rank(), 0), unscaled}};
    if (jacobian) {
      system.precondition(task, multiple_of(direction), preconditioned);
      system.product(task, multiple_of(direction), StoreWithDots{product, direction, direction});
    } else {
      system.residual(task, StoredState{state}, request);
    }
  }
};

template <class Eq>
SweepOutput probe_in(const SweepInput& input) {
  const Grid& grid = input.grid;
  const Batch batch(grid, 1);
  upload(batch.coefficients.data(), std::vector<Coefficients>{input.coefficients});
  const MhdSystem<Eq> system(batch, input.scheme);
  const auto state = to_device<double>(grid, input.state), old = to_device<double>(grid, input.old);
  const auto direction = to_device<float>(grid, input.direction);
  const DeviceArray<double*> finished("finished", grid.unknowns());
  const DeviceArray<float*> residual("residual", grid.unknowns()), product("product", grid.unknowns());
  const DeviceArray<float*> preconditioned("preconditioned", grid.unknowns());
  const auto sweep = [&](bool jacobian, int pieces) {
    const DeviceArray<double**> totals("totals", pieces, max_sums);
    const TeamShape team = jacobian ? system.product_team() : system.residual_team();
    Kokkos::parallel_for("probe", worker_policy(Space(), pieces, team),
                         Probe<Eq>{system,
                                   team.scratch_bytes,
                                   state.data(),
                                   {old.data(), finished.data(), residual.data(), 1, true},
                                   direction.data(),
                                   preconditioned.data(),
                                   product.data(),
                                   totals,
                                   jacobian});
    const std::vector<double> partial = downloaded(totals.data(), Index{pieces} * max_sums);
    std::vector<double> sums(max_sums);
    for (std::size_t k = 0; k < partial.size(); ++k) sums[k % max_sums] += partial[k];
    return sums;
  };
  const std::vector<double> residual_sums = sweep(false, system.residual_pieces()),
                            dots = sweep(true, system.product_pieces());
  const Norms norms = system.norms_from(residual_sums.data(), {}, 1);
  return {to_host(grid, residual.data()),
          to_host(grid, finished.data()),
          to_host(grid, preconditioned.data()),
          to_host(grid, product.data()),
          norms.residual,
          norms.admissible,
          dots[StoreWithDots::ya]};
}

}  // namespace

SweepOutput probe_sweeps(const SweepInput& input) {
  return with_mhd_equations(input.grid, [&](auto equations) { return probe_in<decltype(equations)>(input); });
}

}  // namespace mcmhd::test
