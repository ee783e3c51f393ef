#include "kernels/initial/states.hpp"

#include "kernels/base/pack.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {
namespace {

/// B - b is odd about a wall that holds the field, so over the half of a window that straddles it the tangential B has
/// the mean b.
struct WallShares {
  const double* table;
  const Grid& grid;
  Cell cell;

  MCMHD_INLINE double share(int axis, int upper) const {
    if (!grid.end_beside(cell, axis, upper).mirrors_field()) return 0;
    if (!grid.is_stretched(axis)) return 0.5;
    const CellWeights<const double> own(table, grid, axis, grid.position(cell, axis));
    const double below_node = (own.geometry(Geometric::window_node) - own.geometry(Geometric::lower_face)) /
                              (own.geometry(Geometric::width) * grid.side(axis));
    return upper == 0 ? below_node : 1 - below_node;
  }
  MCMHD_INLINE double inner(int axis) const { return axis < grid.dim ? 1 - share(axis, 0) - share(axis, 1) : 1; }
  /// The share of a component's window that lies inside the walls.
  MCMHD_INLINE double inner_of(int component) const { return inner((component + 1) % 3) * inner((component + 2) % 3); }

  /// What the walls' values add to a component's mean. Where two walls meet, they share the window's rest.
  MCMHD_INLINE double of_walls(const Coefficients& c, int component) const {
    double sum = 0, shares = 0;
    for (int k = 0; k < 2 * grid.dim; ++k) {
      if (k / 2 == component) continue;
      sum += share(k / 2, k % 2) * c.boundaries.at(k / 2, k % 2).B[component];
      shares += share(k / 2, k % 2);
    }
    return shares == 0 ? 0 : sum * ((1 - inner_of(component)) / shares);
  }
};

/// One work item is a few cells along x.
struct SetMeans {
  static constexpr int together = on_cpu ? 32 : 1;

  Projection projection;
  Batch batch;
  DeviceArray<double***> potentials;
  bool B_at_centres;

  MCMHD_INLINE int items_per_pencil() const { return divide_up(batch.grid.width, +together); }

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = batch.grid;
    const Index sample = item / items_per_pencil() / grid.pencils(),
                pencil = item / items_per_pencil() % grid.pencils();
    const Cell cell = cell_at(grid, pencil * grid.width + item % items_per_pencil() * together);
    const int count = smaller(grid.width - cell.x, +together), first_of_B = grid.layout.first(Role::magnetic_field),
              components_of_A = static_cast<int>(potentials.extent(1));
    for (int field = 0; field < first_of_B + (components_of_A > 0 ? components_of_A : grid.components()); ++field) {
      const Array<double, together> means = projection.values<together>(field, sample, cell, count);
      const Role role = grid.layout.role(field);
      const int component = grid.layout.component(field);
      for (int k = 0; k < count; ++k) {
        double& value = batch.state(sample, field, pencil, cell.x + k);
        if (!FieldLayout::is_vector(role)) {
          value = means[k];
        } else if (role == Role::momentum) {
          value = batch.state(sample, grid.layout.first(Role::density), pencil, cell.x + k) * means[k];
        } else if (components_of_A > 0) {
          potentials(sample, component, number_of(grid, cell) + k) = means[k];
        } else {
          const WallShares shares{batch.weights.data(), grid, {cell.layer, cell.line, cell.x + k}};
          const double inner = B_at_centres ? 1 : shares.inner_of(component);
          value = inner == 1 ? means[k] : inner * means[k] + shares.of_walls(batch.coefficients(sample), component);
        }
      }
    }
  }
};

/// The parabola through value(cell) at the last three nodes of a stretched axis, at the last one's mirror image.
template <class Value>
MCMHD_INLINE double on_parabola(const double* table, const Grid& grid, int axis, int last, int side,
                                const Value& value) {
  const auto at = [&](int cell, Geometric number) {
    return CellWeights<const double>(table, grid, axis, cell).geometry(number);
  };
  const auto node = [&](int depth) { return at(last - side * depth, Geometric::window_node); };
  const auto slope = [&](int depth) {
    return (value(last - side * depth) - value(last - side * (depth + 1))) / (node(depth) - node(depth + 1));
  };
  const double image = 2 * at(last + (side + 1) / 2, Geometric::lower_face) - node(0);
  return value(last) + (image - node(0)) * (slope(0) + (image - node(1)) * (slope(0) - slope(1)) / (node(0) - node(2)));
}

/// By Stokes's theorem the mean of curl A over a window is the central curl of A's means along the window's edges.
template <class Eq>
struct SetCurl {
  Projection projection;
  Batch batch;
  DeviceArray<double***> potentials;

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = per_thread(batch.grid);
    const Index sample = item / grid.cells();
    const Cell cell = cell_at(grid, item % grid.cells());
    const WallShares shares{batch.weights.data(), grid, cell};
    const auto potential = [&](int term, int axis, int side) {
      const int component = term - Central<Eq>::emf, position = per_thread(grid.position(cell, axis)),
                count = grid.cells_along(axis);
      const auto at = [&](int other) {
        return potentials(sample, component, number_of(grid, grid.moved(cell, axis, other)));
      };
      double value = at(grid.image(axis, position + side));
      if ((position + side < 0 || position + side >= count) && !grid.end(axis, side > 0 ? 1 : 0).mirrors_field()) {
        // Past any other boundary A goes on as a parabola, and else it jumps as over a periodic box.
        const int jump = Eq::B + Eq::emf_components + 2 * component + (axis == Eq::plane(component).i ? 0 : 1);
        if (grid.is_stretched(axis) && count > 2) {
          value = on_parabola(batch.weights.data(), grid, axis, position, side, at);
        } else {
          value = grid.closed(axis) && count > 2
                      ? 3 * (value - at(position - side)) + at(position - 2 * side)
                      : at(count - 1 - position) + side * projection.value(jump, sample, cell);
        }
      }
      return Eq::components == 3 ? shares.inner(component) * value : value;
    };
    Array<double, Eq::unknowns> values{};
    add_curl_emf<Eq>(values, potential, over_widths(batch.weights.data(), grid, cell, 0.5));
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) {
      values_of(batch.state, sample)[grid.offset(Eq::B + i, cell.layer, cell.line, cell.x)] =
          values[Eq::B + i] + shares.of_walls(batch.coefficients(sample), i);
    }
  }
};

}  // namespace

void set_initial_states(const Space& space, const Projection& projection, const Batch& batch,
                        const DeviceArray<double***>& potentials, bool B_at_centres) {
  const SetMeans means{projection, batch, potentials, B_at_centres};
  Kokkos::parallel_for("mcmhd::set_initial_states",
                       RangePolicy(space, 0, batch.grid.pencils() * means.items_per_pencil() * batch.size), means);
  if (potentials.extent(1) == 0) return;
  with_mhd_equations(batch.grid, [&](auto equations) {
    Kokkos::parallel_for("mcmhd::set_curl_of_potential", RangePolicy(space, 0, batch.grid.cells() * batch.size),
                         SetCurl<decltype(equations)>{projection, batch, potentials});
  });
}

}  // namespace mcmhd
