#include "kernels/initial/solenoidal.hpp"

#include "kernels/base/lane_sums.hpp"
#include "kernels/scheme/state_stencil.hpp"

namespace mcmhd {
namespace {

MCMHD_INLINE double transposed_difference(const WeightsAt& at, int axis, const double* values) {
  double sum = 0;
  MCMHD_KEEP_ROLLED
  for (int k = -CellWeights<double>::reach; k <= CellWeights<double>::reach; ++k) {
    if (at.grid.beyond_end(axis, at.grid.position(at.cell, axis) + k)) continue;
    const WeightsAt other{at.table, at.grid, at.neighbour(axis, k)};
    const auto over_width = [&](const WeightsAt& own) {
      return geometric(at.table, at.grid, axis, at.grid.position(own.cell, axis), Geometric::over_width);
    };
    sum += other.along(axis).weight(Operator::initial, -k) * (over_width(at) / over_width(other)) *
           values[number_of(at.grid, other.cell)];
  }
  return sum;
}

/// A team takes one sample through conjugate gradients on div div^T, and applies each step to B at once.
template <class Eq>
struct RemoveDivergence {
  static constexpr int scratch_bytes = flat_team(1, sizeof(double)).scratch_bytes;

  Batch batch;
  DeviceArray<double**> work;
  bool keeps_results;

  MCMHD_INLINE void operator()(const Team& team) const {
    const Worker worker(team, scratch_bytes);
    const Grid grid = per_thread(batch.grid);
    const int sample = team.league_rank();
    const Array<double, 3> over_2h = grid.over_sides(0.5);
    const double* table = batch.weights.data();
    // The sums weigh each cell by its widths, and so does the transpose.
    const auto weight = [&](const Cell& cell) {
      double product = 1;
      if (!grid.is_stretched()) return product;
      MCMHD_KEEP_ROLLED
      for (int axis = 0; axis < grid.dim; ++axis)
        product /= geometric(table, grid, axis, grid.position(cell, axis), Geometric::over_width);
      return product;
    };
    double *state = values_of(batch.state, sample), *direction = &work(sample, 0), *total = direction + grid.cells();
    const auto sum = [&](const auto& term) {
      LaneSums<double, 1> sums;
      const int run = on_cpu ? grid.width : 1;
      for (Index first = worker.rank(); first < grid.cells(); first += Index{run} * worker.size()) {
        Cell cell = cell_at(grid, first);
        for (int k = 0; k < run; ++k, ++cell.x) sums.add(Lanes<1>{0}, {{weight(cell) * term(cell)}});
      }
      sums.total(worker, total);
      return *total;
    };
    const auto B = [&](int i, const Cell& cell) -> double& {
      return state[grid.offset(Eq::B + i, cell.layer, cell.line, cell.x)];
    };
    const auto div_B = [&](const Cell& cell) {
      return initial_div_B<Eq>({{table, per_thread(grid), cell}, state, batch.coefficients(sample)});
    };
    // The transpose of -div. The normal B is even about a wall, so here the direction is odd.
    const auto gradient = [&](int axis, const Cell& cell) {
      if (grid.order == 4) return -over_2h[axis] * transposed_difference({table, grid, cell}, axis, direction);
      const auto beside = [&](int side) {
        const double value = direction[number_of(grid, neighbour_inside(grid, cell, axis, side))];
        return grid.beyond_end(axis, grid.position(cell, axis) + side) ? -value : value;
      };
      return over_2h[axis] * geometric(table, grid, axis, grid.position(cell, axis), Geometric::over_width) *
             (beside(1) - beside(-1));
    };
    const auto over_axes = [&](int count, const auto& term) {
      return sum([&](const Cell& cell) {
        double squares = 0;
        MCMHD_UNROLL
        for (int axis = 0; axis < Eq::components; ++axis) squares += axis < count ? square(term(axis, cell)) : 0;
        return squares;
      });
    };

    constexpr double round_off = 1e-14;
    const double goal = square(round_off / grid.h) * over_axes(Eq::components, B);
    if (keeps_results && grid.order == 4) {
      // A run lets its round-off add up.
      constexpr double after_many_steps = 1e4;
      const double squares = sum([&](const Cell& cell) {
        return square(size_of_initial_div_B<Eq>({{table, per_thread(grid), cell}, state, batch.coefficients(sample)}));
      });
      if (!(squares > square(after_many_steps) * goal)) return;
    }
    double before = 0;
    for (Index iteration = 0; iteration < 2 * grid.cells() + 100; ++iteration) {
      const double squares = sum([&](const Cell& cell) { return square(div_B(cell)); });
      if (!(squares > goal)) return;
      sum([&](const Cell& cell) {
        double& own = direction[number_of(grid, cell)];
        return own = div_B(cell) + (iteration == 0 ? 0 : squares / before * own);
      });
      const double step = squares / over_axes(Eq::axes, gradient);
      over_axes(Eq::axes, [&](int axis, const Cell& cell) { return B(axis, cell) += step * gradient(axis, cell); });
      before = squares;
    }
  }
};

}  // namespace

void remove_divergence(const Space& space, const Batch& batch, const DeviceArray<double**>& work, bool keeps_results) {
  with_mhd_equations(batch.grid, [&](auto equations) {
    Kokkos::parallel_for("mcmhd::remove_divergence", worker_policy(space, batch.size, flat_team(1, sizeof(double))),
                         RemoveDivergence<decltype(equations)>{batch, work, keeps_results});
  });
}

}  // namespace mcmhd
