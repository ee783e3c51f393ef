#include "kernels/initial/projection.hpp"

namespace mcmhd {

/// One work item is one entry of one table, for one sample.
struct Projection::FillTables {
  /// Each instruction serves this many points along x, which spreads the cost of interpreting it.
  static constexpr int lanes = on_cpu ? 10 : 1;
  using Lanes = Array<double, lanes>;

  Projection projection;
  DeviceArray<Table*> tables;
  double* values;
  Index values_per_sample;

  MCMHD_INLINE void operator()(Index item) const {
    const Index sample = item / values_per_sample, place = item % values_per_sample;
    const Table table = table_holding(place);
    const Index entry = place - table.offset, row = entry / table.extents[0];
    const Array<int, 3> cell{{static_cast<int>(entry % table.extents[0]), static_cast<int>(row % table.extents[1]),
                              static_cast<int>(row / table.extents[1])}};
    values[item] = average(table, cell, sample);
  }

  MCMHD_INLINE Table table_holding(Index place) const {
    int first = 0, last = static_cast<int>(tables.extent(0)) - 1;
    while (first < last) {
      const int middle = (first + last + 1) / 2;
      if (tables(middle).offset <= place) {
        first = middle;
      } else {
        last = middle - 1;
      }
    }
    return tables(first);
  }

  MCMHD_INLINE double average(const Table& table, const Array<int, 3>& cell, Index sample) const {
    const Grid& grid = projection.grid_;
    const auto& nodes = projection.nodes_;
    Array<Range, 3> rule = table.nodes;
    double scale = 1;
    if (table.stops_at_walls) {
      Range& across = rule[grid.dim - 1];
      const int whole = across.size();
      if (cell[grid.dim - 1] == 0) across.begin += whole / 2;
      if (cell[grid.dim - 1] == grid.layers - 1) across.end -= whole / 2;
      if (across.size() < whole) scale = 2;
    }
    double sum = 0;
    for (int k = rule[2].begin; k < rule[2].end; ++k) {
      for (int j = rule[1].begin; j < rule[1].end; ++j) {
        const Array<double, 3> point{{0, coordinate(1, cell[1], j), coordinate(2, cell[2], k)}};
        double along_x = 0;
        for (int i = rule[0].begin; i < rule[0].end; i += lanes) {
          const int count = smaller(rule[0].end - i, +lanes);
          Lanes x;
          for (int lane = 0; lane < count; ++lane) x[lane] = coordinate(0, cell[0], i + lane);
          const Lanes result = run(table.program, sample, x, count, point);
          for (int lane = 0; lane < count; ++lane) along_x += nodes(i + lane).weight * result[lane];
        }
        sum += nodes(k).weight * nodes(j).weight * along_x;
      }
    }
    return scale * sum;
  }

  /// Points beyond a periodic end are taken inside the box, where the user's expression is meant to hold.
  MCMHD_INLINE double coordinate(int axis, int cell, int node) const {
    const Grid& grid = projection.grid_;
    const double cells = grid.cells_along(axis), position = cell + 0.5 + projection.nodes_(node).offset;
    return grid.lower[axis] + grid.h * (position + (position < 0 ? cells : position > cells ? -cells : 0));
  }

  MCMHD_INLINE Lanes run(Range program, Index sample, const Lanes& x, int count, const Array<double, 3>& point) const {
    Array<Lanes, program_registers> registers;
    int last_target = 0;
    for (int step = program.begin; step < program.end; ++step) {
      const Instruction& instruction = projection.instructions_(step);
      const Array<int, 3>& from = instruction.operands;
      const auto compute = [&](int lane) {
        if (instruction.op == Op::constant) return instruction.constant;
        if (instruction.op == Op::parameter) return projection.parameters_(sample, from[0]);
        if (instruction.op == Op::coordinate) return from[0] == 0 ? x[lane] : point[from[0]];
        return apply(instruction.op, registers[from[0]][lane], registers[from[1]][lane], registers[from[2]][lane]);
      };
      last_target = instruction.target;
      Lanes& target = registers[last_target];
      for (int lane = 0; lane < count; ++lane) {
        target[lane] = lane == 0 || instruction.varies_along_x ? compute(lane) : target[0];
      }
    }
    return registers[last_target];
  }
};

Projection::Projection(const Space& space, const Grid& grid, const ProjectionPlan& plan, int capacity)
    : grid_(grid),
      instructions_(uploaded("mcmhd::instructions", plan.instructions)),
      nodes_(uploaded("mcmhd::quadrature", plan.nodes)),
      sample_tables_(uploaded("mcmhd::sample_tables", plan.sample_tables)),
      factors_(uploaded("mcmhd::factors", plan.factors)),
      terms_(uploaded("mcmhd::terms", plan.terms)),
      fields_(uploaded("mcmhd::expressions", plan.fields)),
      shared_values_(uninitialised<double*>("mcmhd::shared_values", plan.shared_values)),
      sample_values_(uninitialised<double**>("mcmhd::sample_values", capacity, plan.sample_values)),
      parameters_(uninitialised<double**>("mcmhd::parameters", capacity, plan.parameters)) {
  Kokkos::parallel_for("mcmhd::fill_shared_tables", RangePolicy(space, 0, plan.shared_values),
                       FillTables{*this, uploaded("mcmhd::shared_tables", plan.shared_tables), shared_values_.data(),
                                  plan.shared_values});
  space.fence();
}

void Projection::tabulate(const Space& space, const std::vector<double>& parameters, int samples) const {
  upload(parameters_.data(), parameters);
  const auto values = static_cast<Index>(sample_values_.extent(1));
  Kokkos::parallel_for("mcmhd::fill_sample_tables", RangePolicy(space, 0, values * samples),
                       FillTables{*this, sample_tables_, sample_values_.data(), values});
}

namespace {

struct SetInitialStates {
  Projection projection;
  Batch batch;

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = batch.grid;
    const Index sample = item / grid.cells();
    const Cell cell = cell_at(grid, item % grid.cells());
    const auto state = [&](int field) -> double& {
      return batch.state(sample, field, Index{cell.layer} * grid.lines + cell.line, cell.x);
    };
    const double rho = projection.value(0, sample, cell);
    state(0) = rho;
    for (int i = 0; i < grid.dim; ++i) {
      state(1 + i) = rho * projection.value(1 + i, sample, cell);
      const double B = projection.value(1 + grid.dim + i, sample, cell);
      state(1 + grid.dim + i) = grid.walls && i < grid.dim - 1 ? with_walls(B, i, sample, cell.layer) : B;
    }
  }

  /// B - b is odd about a wall, so over the half of a window that straddles it the tangential B has the mean b.
  MCMHD_INLINE double with_walls(double inner_mean, int component, Index sample, int layer) const {
    const auto& wall_B = batch.coefficients(sample).wall_B;
    const double lower_half = layer == 0 ? wall_B[0][component] : inner_mean;
    const double upper_half = layer == batch.grid.layers - 1 ? wall_B[1][component] : inner_mean;
    return (lower_half + upper_half) / 2;
  }
};

}  // namespace

void set_initial_states(const Space& space, const Projection& projection, const Batch& batch) {
  Kokkos::parallel_for("mcmhd::set_initial_states", RangePolicy(space, 0, batch.grid.cells() * batch.size),
                       SetInitialStates{projection, batch});
}

}  // namespace mcmhd
