#include "kernels/initial/states.hpp"

#include "kernels/scheme/terms.hpp"

namespace mcmhd {
namespace {

/// B - b is odd about a wall, so over the half of a window that straddles it the tangential B has the mean b.
struct WallShares {
  double lower, upper;

  MCMHD_INLINE WallShares(const Grid& grid, int layer)
      : lower(grid.walls && layer == 0 ? 0.5 : 0), upper(grid.walls && layer == grid.layers - 1 ? 0.5 : 0) {}

  MCMHD_INLINE double inner() const { return 1 - lower - upper; }
  MCMHD_INLINE double of_walls(const Coefficients& c, int component) const {
    return lower * c.wall_B[0][component] + upper * c.wall_B[1][component];
  }
};

/// One work item is a few cells along x.
struct SetMeans {
  static constexpr int together = on_cpu ? 32 : 1;

  Projection projection;
  Batch batch;
  DeviceArray<double***> potentials;

  MCMHD_INLINE int items_per_row() const { return divide_up(batch.grid.width, +together); }

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = batch.grid;
    const Index sample = item / items_per_row() / grid.rows(), row = item / items_per_row() % grid.rows();
    const Cell cell = cell_at(grid, row * grid.width + item % items_per_row() * together);
    const int count = smaller(grid.width - cell.x, +together), first_of_B = 1 + grid.dim,
              components_of_A = static_cast<int>(potentials.extent(1));
    const WallShares shares(grid, cell.layer);
    for (int field = 0; field < first_of_B + (components_of_A > 0 ? components_of_A : grid.dim); ++field) {
      const Array<double, together> means = projection.values<together>(field, sample, cell, count);
      const int component = field - first_of_B;
      for (int k = 0; k < count; ++k) {
        double& value = batch.state(sample, field, row, cell.x + k);
        if (component < 0) {
          value = field == 0 ? means[k] : batch.state(sample, 0, row, cell.x + k) * means[k];
        } else if (components_of_A > 0) {
          potentials(sample, component, number_of(grid, cell) + k) = means[k];
        } else {
          value = component < grid.dim - 1
                      ? shares.inner() * means[k] + shares.of_walls(batch.coefficients(sample), component)
                      : means[k];
        }
      }
    }
  }
};

/// By Stokes's theorem the mean of curl A over a window is the central curl of A's means along the window's edges.
template <int Dim>
struct SetCurl {
  Projection projection;
  Batch batch;
  DeviceArray<double***> potentials;

  MCMHD_INLINE void operator()(Index item) const {
    using F = Field<Dim>;
    const Grid& grid = batch.grid;
    const Index sample = item / grid.cells();
    const Cell cell = cell_at(grid, item % grid.cells());
    const WallShares shares(grid, cell.layer);
    const auto potential = [&](int term, int axis, int side) {
      const int component = term - Central<Dim>::f, position = side + (axis == 0         ? cell.x
                                                                       : axis == Dim - 1 ? cell.layer
                                                                                         : cell.line);
      double value = potentials(sample, component, number_of(grid, neighbour_inside(grid, cell, axis, side)));
      if ((position < 0 || position >= grid.cells_along(axis)) && !(grid.walls && axis == Dim - 1)) {
        value +=
            side * projection.value(F::B + planes<Dim> + 2 * component + (axis == plane_of<Dim>(component).i ? 0 : 1),
                                    sample, cell);
      }
      return Dim == 3 && component == 2 ? shares.inner() * value : value;
    };
    Array<double, F::unknowns> values{};
    add_curl_f<Dim>(values, potential, 0.5 / grid.h);
    for (int i = 0; i < Dim; ++i) {
      values_of(batch.state, sample)[grid.offset(F::B + i, cell.layer, cell.line, cell.x)] =
          values[F::B + i] + (i < Dim - 1 ? shares.of_walls(batch.coefficients(sample), i) : 0);
    }
  }
};

}  // namespace

void set_initial_states(const Space& space, const Projection& projection, const Batch& batch,
                        const DeviceArray<double***>& potentials) {
  const SetMeans means{projection, batch, potentials};
  Kokkos::parallel_for("mcmhd::set_initial_states",
                       RangePolicy(space, 0, batch.grid.rows() * means.items_per_row() * batch.size), means);
  if (potentials.extent(1) == 0) return;
  with_dimension(batch.grid.dim, [&](auto dim) {
    Kokkos::parallel_for("mcmhd::set_curl_of_potential", RangePolicy(space, 0, batch.grid.cells() * batch.size),
                         SetCurl<decltype(dim)::value>{projection, batch, potentials});
  });
}

}  // namespace mcmhd
