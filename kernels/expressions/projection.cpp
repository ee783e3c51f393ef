#include "kernels/expressions/projection.hpp"

#include "kernels/base/pack.hpp"
#include "kernels/expressions/stretched_nodes.hpp"

namespace mcmhd {

/// One work item is one entry of one table, for one sample. On a CPU the first of every few along x does them all.
struct Projection::FillTables {
  static constexpr int entries_together = on_cpu ? 40 : 1, most_points = on_cpu ? 240 : 1;
  using Machine = ExpressionMachine<most_points>;

  Projection projection;
  Range set;
  Index values_per_sample;

  MCMHD_ONE_COPY void operator()(Index item) const {
    const Index sample = item / values_per_sample,
                place = projection.tables_(set.begin).offset + item % values_per_sample;
    const Table& table = table_holding(place);
    const Index entry = place - table.offset, pencil = entry / table.extents[0];
    const Array<int, 3> at{{static_cast<int>(entry % table.extents[0]), static_cast<int>(pencil % table.extents[1]),
                            static_cast<int>(pencil / table.extents[1])}};
    if (at[0] % entries_together != 0) return;
    const int count = smaller(table.extents[0] - at[0], +entries_together);
    double* values = projection.entry_of(table, sample, at);
    Machine machine;
    if (TableSet::is_at_nodes(table.set)) {
      const Machine::Values found = run(machine, table, sample, at, count);
      for (int k = 0; k < count; ++k) values[k] = found[k];
    } else {
      average(machine, table, sample, at, count, values);
    }
  }

  MCMHD_INLINE const Table& table_holding(Index place) const {
    int first = set.begin, last = set.end - 1;
    while (first < last) {
      const int middle = (first + last + 1) / 2;
      if (projection.tables_(middle).offset <= place) {
        first = middle;
      } else {
        last = middle - 1;
      }
    }
    return projection.tables_(first);
  }

  MCMHD_INLINE void average(Machine& machine, const Table& table, Index sample, const Array<int, 3>& cell, int cells,
                            double* means) const {
    const Array<Range, 3> rule = table.nodes;
    const auto point_of = [&](int axis, int node) {
      return cell[axis] * table.nodes[axis].size() + node - table.nodes[axis].begin;
    };
    const int per_cell = rule[0].size(), points = cells * per_cell;
    Array<double, entries_together> sums{};
    for (int k = rule[2].begin; k < rule[2].end; ++k) {
      for (int j = rule[1].begin; j < rule[1].end; ++j) {
        const double across = weight_of(table, 2, cell[2], k) * weight_of(table, 1, cell[1], j);
        if (across == 0) continue;
        Array<double, entries_together> along_x{};
        for (int done = 0, own = 0, i = 0; done < points; done += most_points) {
          const int count = smaller(points - done, +most_points);
          const Machine::Values found =
              run(machine, table, sample, {{cell[0] * per_cell + done, point_of(1, j), point_of(2, k)}}, count);
          for (int point = 0; point < count; ++point) {
            along_x[own] += weight_of(table, 0, cell[0] + own, rule[0].begin + i) * found[point];
            if (++i < per_cell) continue;
            i = 0;
            ++own;
          }
        }
        for (int own = 0; own < cells; ++own) sums[own] += across * along_x[own];
      }
    }
    for (int own = 0; own < cells; ++own) means[own] = sums[own];
  }

  MCMHD_INLINE double weight_of(const Table& table, int axis, int cell, int node) const {
    const Node& own = projection.nodes_(node);
    const Grid& grid = per_thread(projection.grid_);
    const bool is_stretched_window = grid.is_stretched(axis) && table.of_windows && table.nodes[axis].size() > 1;
    const double weight =
        own.weight * (is_stretched_window
                          ? StretchedNodes(projection.geometry_.data(), grid, axis, cell).window_density(own.offset)
                          : 1);
    if ((table.window_axes >> axis) % 2 == 0) return weight;
    const Boundary below = cell == 0 ? grid.end(axis, 0) : Boundary{},
                   above = cell == grid.cells_along(axis) - 1 ? grid.end(axis, 1) : Boundary{};
    const bool lower = below.mirrors_field(), upper = above.mirrors_field();
    // Where the field goes on with its slope, the window is the cell alone.
    const auto continues = [](Boundary end) { return end.type == Boundary::outflow || end.field_varies; };
    if (!lower && !upper && (continues(below) || continues(above))) return std::fabs(own.offset) < 0.5 ? 2 * weight : 0;
    return (own.offset < 0 ? lower : upper) ? 0 : lower || upper ? 2 * own.weight : weight;
  }

  /// Points along an axis are numbered through the nodes of all its cells. Those beyond an end are wrapped or mirrored
  /// into the box, where the user's expression is meant to hold.
  MCMHD_INLINE double coordinate(const Table& table, int axis, int point) const {
    const Grid& grid = projection.grid_;
    const Range rule = table.nodes[axis];
    const int cell = point / rule.size();
    const double offset = projection.nodes_(rule.begin + point % rule.size()).offset;
    if (grid.is_stretched(axis)) {
      const StretchedNodes nodes(projection.geometry_.data(), grid, axis, cell);
      return table.of_windows ? nodes.in_window(offset) : nodes.in_cell(offset, rule.size() == 1);
    }
    const double cells = grid.cells_along(axis), position = cell + 0.5 + offset;
    const double inside = grid.closed(axis) ? (position < 0       ? -position
                                               : position > cells ? 2 * cells - position
                                                                  : position)
                                            : position + (position < 0       ? cells
                                                          : position > cells ? -cells
                                                                             : 0);
    return grid.lower_end(axis) + inside * grid.side(axis);
  }

  MCMHD_INLINE Machine::Values run(Machine& machine, const Table& table, Index sample, const Array<int, 3>& first,
                                   int count) const {
    return machine.run(projection.code_, table.program, count, [&](const Instruction& instruction, double* room) {
      const int number = instruction.operands[0];
      if (instruction.op == Op::parameter) return Machine::Values{&projection.parameters_(sample, number), false};
      if (instruction.op == Op::table) {
        const Table& part = projection.parts_(number);
        return Machine::Values{projection.entry_of(part, sample, first), part.extents[0] > 1};
      }
      for (int k = 0; k < (number == 0 ? count : 1); ++k) room[k] = coordinate(table, number, first[number] + k);
      return Machine::Values{room, number == 0};
    });
  }
};

Projection::Projection(const Space& space, const Grid& grid, const ProjectionPlan& plan, int capacity)
    : grid_(grid),
      geometry_(uploaded("mcmhd::geometry", grid.is_stretched() ? stencil_weights(grid) : std::vector<double>())),
      code_(plan.code),
      nodes_(uploaded("mcmhd::quadrature", plan.nodes)),
      parts_(uploaded("mcmhd::parts", plan.parts)),
      factors_(uploaded("mcmhd::factors", plan.factors)),
      terms_(uploaded("mcmhd::terms", plan.terms)),
      fields_(uploaded("mcmhd::expressions", plan.fields)),
      shared_values_(uninitialised<double*>("mcmhd::shared_values", plan.values(false))),
      sample_values_(uninitialised<double**>("mcmhd::sample_values", capacity, plan.values(true))),
      parameters_(uninitialised<double**>("mcmhd::parameters", capacity, plan.parameters)) {
  std::vector<Table> tables;
  for (int set = 0; set < TableSet::count; ++set) {
    sets_[set].begin = static_cast<int>(tables.size());
    tables.insert(tables.end(), plan.sets[set].tables.begin(), plan.sets[set].tables.end());
    sets_[set].end = static_cast<int>(tables.size());
    set_values_[set] = plan.sets[set].values;
  }
  tables_ = uploaded("mcmhd::tables", tables);
  fill(space, false, 1);
  space.fence();
}

void Projection::fill(const Space& space, bool per_sample, int samples) const {
  for (const bool at_nodes : {true, false}) {
    const int set = TableSet::number(per_sample, at_nodes);
    if (set_values_[set] == 0) continue;
    Kokkos::parallel_for("mcmhd::fill_tables", RangePolicy(space, 0, set_values_[set] * samples),
                         FillTables{*this, sets_[set], set_values_[set]});
  }
}

void Projection::tabulate(const Space& space, const std::vector<double>& parameters, int samples) const {
  upload(parameters_.data(), parameters);
  fill(space, true, samples);
}

void Projection::tabulate_on_cpu(int sample, const double* parameters) const {
  std::copy_n(parameters, parameters_.extent(1), parameters_.data() + sample * parameters_.extent(1));
  for (const bool at_nodes : {true, false}) {
    const int set = TableSet::number(true, at_nodes);
    const FillTables fill_entry{*this, sets_[set], set_values_[set]};
    for (Index entry = 0; entry < set_values_[set]; ++entry) fill_entry(sample * set_values_[set] + entry);
  }
}

StridedValues Projection::values_of(const Table& table) const {
  const bool per_sample = TableSet::is_per_sample(table.set);
  const Index pencil = table.extents[0], layer = pencil * table.extents[1];
  return {(per_sample ? sample_values_.data() : shared_values_.data()) + table.offset,
          per_sample ? static_cast<Index>(sample_values_.extent(1)) : 0, 0, table.extents[1] > 1 ? pencil : 0,
          table.extents[2] > 1 ? layer : 0};
}

}  // namespace mcmhd
