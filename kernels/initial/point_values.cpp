#include "kernels/initial/point_values.hpp"

#include "kernels/base/pack.hpp"
#include "kernels/scheme/roughness.hpp"
#include "kernels/scheme/wide_stencil.hpp"

namespace mcmhd {
namespace {

/// One work item is one field of a few cells along x.
struct StageFields {
  static constexpr int together = on_cpu ? 32 : 1;

  Projection projection;
  Grid grid;
  DeviceArray<double***> staged;

  MCMHD_INLINE Index items_per_field() const { return grid.pencils() * items_per_pencil(); }
  MCMHD_INLINE int items_per_pencil() const { return divide_up(grid.width, +together); }

  MCMHD_INLINE void operator()(Index item) const {
    const auto fields = static_cast<int>(staged.extent(1));
    const Index sample = item / items_per_field() / fields, pencil = item % items_per_field() / items_per_pencil();
    const auto field = static_cast<int>(item / items_per_field() % fields);
    const Index first = pencil * grid.width + item % items_per_pencil() * together;
    const Cell cell = cell_at(grid, first);
    const int count = smaller(grid.width - cell.x, +together);
    const Array<double, together> values = projection.values<together>(field, sample, cell, count);
    for (int k = 0; k < count; ++k) staged(sample, field, first + k) = values[k];
  }
};

struct SetPointValues {
  Projection projection;
  Batch batch;
  DeviceArray<double***> staged;
  InitialField given;
  FluidValues fluid;

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = per_thread(batch.grid);
    const Index sample = item / grid.cells();
    const WeightsAt at{batch.weights.data(), grid, cell_at(grid, item % grid.cells())};
    double* values = values_of(batch.state, sample) + grid.offset(0, at.cell.layer, at.cell.line, at.cell.x);
    const int fields = grid.fields();
    MCMHD_KEEP_ROLLED
    for (int field = 0; field < fields; ++field) {
      const Role role = grid.layout.role(field);
      values[Index{field} * grid.width] =
          role == Role::magnetic_field ? magnetic_field(sample, grid.layout.component(field), at)
                                       : (role == Role::momentum ? values[0] : 1) * fluid_value(sample, field, at);
    }
  }

  MCMHD_INLINE int first_of_B() const { return batch.grid.layout.first(Role::magnetic_field); }
  MCMHD_INLINE int staged_fields() const { return static_cast<int>(staged.extent(1)); }

  /// The value at the centre where the data are smooth. Elsewhere the mean, which knows where in the cell a jump lies.
  MCMHD_INLINE double fluid_value(Index sample, int field, const WeightsAt& at) const {
    const Grid& grid = at.grid;
    const double mean = staged(sample, field, number_of(grid, at.cell));
    if (per_thread(fluid) == FluidValues::means) return mean;
    const double centre = projection.value(staged_fields() + field, sample, at.cell);
    // Data may have a zero or a pole at the very centre.
    if (centre == mean || !is_finite(centre) || (!FieldLayout::is_vector(grid.layout.role(field)) && centre <= 0))
      return mean;
    double first = 0, fourth = 0;  // The sums of the squares of those differences
    MCMHD_KEEP_ROLLED
    for (int axis = 0; axis < grid.dim; ++axis) {
      Array<double, sensor_width> means;
      const Index start = number_of(grid, grid.moved(at.cell, axis, 0)),
                  stride = number_of(grid, grid.moved(at.cell, axis, 1)) - start;
      const double* values = &staged(sample, field, start);
      int position = first_sensor_cell(grid, axis, grid.position(at.cell, axis));
      MCMHD_UNROLL
      for (double& mean : means.entries) {
        mean = values[position * stride];
        position = next_sensor_cell(grid, axis, position);
      }
      const LineDifferences<double> line([&](int k) { return means[k]; });
      for (const double difference : line.first.entries) first += square(difference);
      for (const double difference : line.fourth.entries) fourth += square(difference);
    }
    // With this weight it takes nine tenths of the mean or more about a jump.
    constexpr double fourth_difference_weight = 40;
    return centre + square(share_of(fourth_difference_weight * fourth, first)) * (mean - centre);
  }

  MCMHD_INLINE double magnetic_field(Index sample, int component, const WeightsAt& at) const {
    if (given == InitialField::values) return staged(sample, first_of_B() + component, number_of(at.grid, at.cell));
    return given == InitialField::potential ? curl_of_potential(sample, component, at)
                                            : from_dual_faces(sample, component, at);
  }

  MCMHD_INLINE double from_dual_faces(Index sample, int component, const WeightsAt& at) const {
    const auto across = [&](int axis, const WeightsAt& own, const auto& value) {
      if (axis >= at.grid.dim) return value(own.cell);
      return own.sum(Operator::from_dual_cells, axis, [&](int k) { return value(own.neighbour(axis, k)); });
    };
    return across((component + 1) % 3, at, [&](const Cell& cell) {
      return across((component + 2) % 3, {at.table, at.grid, cell}, [&](const Cell& other) {
        return staged(sample, first_of_B() + component, number_of(at.grid, other));
      });
    });
  }

  MCMHD_INLINE double curl_of_potential(Index sample, int component, const WeightsAt& at) const {
    const Grid& grid = at.grid;
    double sum = 0;
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < planes_among(grid.components()); ++k) {
      const Plane plane = plane_among(grid.components(), k);
      const int axis = plane.i + plane.j - component;
      if ((plane.i != component && plane.j != component) || axis >= grid.dim) continue;
      const auto potential = [&](const Cell& cell) { return staged(sample, first_of_B() + k, number_of(grid, cell)); };
      const int jump = staged_fields() + first_of_B() + 2 * k + (axis == plane.i ? 0 : 1);
      const double difference = at.sum(Operator::initial, axis, [&](int step) {
        const Cell other = at.neighbour(axis, step);
        const int beyond = grid.position(at.cell, axis) + step - grid.position(other, axis);
        const int turns = beyond == 0 ? 0 : beyond / grid.cells_along(axis);
        return potential(other) - potential(at.cell) +
               (turns == 0 ? 0 : turns * projection.value(jump, sample, at.cell));
      });
      sum += (axis == plane.j ? difference : -difference) / (2 * grid.side(axis));
    }
    return sum;
  }
};

}  // namespace

void set_point_values(const Space& space, const Projection& projection, const Batch& batch,
                      const DeviceArray<double***>& staged, InitialField field, FluidValues fluid) {
  const StageFields stage{projection, batch.grid, staged};
  Kokkos::parallel_for(
      "mcmhd::stage_fields",
      RangePolicy(space, 0, stage.items_per_field() * static_cast<Index>(staged.extent(1)) * batch.size), stage);
  Kokkos::parallel_for("mcmhd::set_point_values", RangePolicy(space, 0, batch.grid.cells() * batch.size),
                       SetPointValues{projection, batch, staged, field, fluid});
}

}  // namespace mcmhd
