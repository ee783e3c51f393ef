// Runs the sensors over a tile, pencil by pencil, and stores the dissipation coefficients that they ask for.
#pragma once

#include "kernels/base/lane_sums.hpp"
#include "kernels/scheme/stencil_weights.hpp"
#include "kernels/sweep/dissipation_fields.hpp"

namespace mcmhd {

/// The largest of the cells' Sensors::decay_rate().
using LargestDecayRate = LaneSums<double, 0, 1>;

template <class Eq, int Order>
class PencilSensors {
 public:
  /// `first` is the pencil's cell at the tile's x = 0.
  MCMHD_INLINE PencilSensors(const Grid& grid, const double* weights, const Cell& first, const double* state,
                             const Sensors<Eq, Order>& sensors, Sensing sensing, typename SensedFields<Eq>::Pencil to)
      : grid_(grid),
        weights_(weights),
        first_(first),
        state_(state + grid.offset(0, first.layer, first.line, first.x)),
        sensors_(sensors),
        sensing_(sensing),
        to_(to) {}

  MCMHD_INLINE void run(Range xs, LargestDecayRate& largest) const {
    constexpr int lanes = native_lanes<double>;
    lanes > 1 && xs.size() < larger(lanes, +sensor_width) ? sense<1>(xs, largest) : sense<lanes>(xs, largest);
  }

 private:
  static constexpr int half = sensor_width / 2;
  /// The offsets from a cell to the cells that its sensors look at.
  using Offsets = Array<Index, sensor_width>;

  /// Where the lines along x of a pack's cells lie.
  struct LinesAlongX {
    const double* first;
    Index field_step, cell_step;
  };

  /// Room for those lines near an end of the mesh, where they do not lie side by side in the state.
  template <int N>
  using LinesAtEnd = Array<double, Eq::unknowns * sensor_width * N>;

  MCMHD_INLINE Offsets offsets_along(int axis, int x) const {
    const int cell = axis == 0 ? first_.x + x : axis == Eq::axes - 1 ? first_.layer : first_.line;
    const Index step = axis == 0 ? 1 : Index{Eq::unknowns} * grid_.width * (axis == Eq::axes - 1 ? grid_.lines : 1);
    const Grid& grid = per_thread(grid_);
    Offsets offsets;
    int other = first_sensor_cell(grid, axis, cell);
    MCMHD_UNROLL
    for (Index& offset : offsets.entries) {
      offset = (other - cell) * step;
      other = next_sensor_cell(grid, axis, other);
    }
    return offsets;
  }

  template <int N>
  MCMHD_INLINE LinesAlongX lines_along_x(Lanes<N> x, LinesAtEnd<N>& room) const {
    const int cell = first_.x + static_cast<int>(x.first);
    const Index width = grid_.width;
    if (cell >= half && cell + N + half <= width) return {state_ + x.first - half, width, 1};
    const double* pencil = state_ - first_.x;
    if (!grid_.closed(0)) {
      constexpr int length = N + 2 * half;
      MCMHD_UNROLL
      for (int k = 0; k < length; ++k) {
        const int image = Grid::wrapped(cell - half + k, grid_.width, 1);
        MCMHD_UNROLL
        for (int field = 0; field < Eq::unknowns; ++field) room[field * length + k] = pencil[field * width + image];
      }
      return {room.entries, length, 1};
    }
    Array<int, N> starts;
    for (int lane = 0; lane < N; ++lane) starts[lane] = first_sensor_cell(grid_, 0, cell + lane);
    MCMHD_KEEP_ROLLED
    for (Index field = 0; field < Eq::unknowns; ++field) {
      for (int k = 0; k < sensor_width; ++k)
        Lanes<N>{(field * sensor_width + k) * N}.store(room.entries, gathered(pencil + field * width + k, starts));
    }
    return {room.entries, Index{sensor_width} * N, N};
  }

  /// The cell's width over the axis's side.
  MCMHD_INLINE double width_along(int axis, int x) const {
    const Grid& grid = per_thread(grid_);
    return geometric(weights_, grid, axis, grid.position({first_.layer, first_.line, first_.x + x}, axis),
                     Geometric::width);
  }

  MCMHD_INLINE Sensors<Eq, Order> sensors_at(int x) const {
    const Sensors<Eq, Order> sensors = per_thread(sensors_);
    if (per_thread(grid_.stretched_axes) == 0) return sensors;
    return sensors.in_cell({{width_along(0, x), width_along(1, x), width_along(2, x)}}, per_thread(grid_.dim));
  }

  /// Runs the sensors on at least N cells, in packs. The last pack overlaps the one before.
  template <int N>
  MCMHD_ONE_COPY void sense(Range xs, LargestDecayRate& largest) const {
    Sensors<Eq, Order> sensors{};
    if constexpr (on_cpu) sensors = sensors_at(xs.begin);
    const double* state = state_;
    const auto to = to_;
    const Index width = grid_.width;
    Array<Offsets, Eq::axes> across;
    for (int axis = 1; axis < (on_cpu ? +Eq::axes : 0); ++axis) across[axis] = offsets_along(axis, 0);

    const auto sense_pack = [&](Lanes<N> x) MCMHD_INLINED {
      const auto value = [&](int field, Index offset = 0)
                             MCMHD_INLINED { return x.load(opaque(state + field * width) + offset); };
      [[maybe_unused]] LinesAtEnd<N> room;
      [[maybe_unused]] LinesAlongX along_x{};
      if constexpr (N > 1) along_x = lines_along_x(x, room);
      const Pack<double, N> over_rho = 1 / value(Eq::rho);
      // A CPU finds the speeds while it works on the lines. A GPU has no registers for that.
      CellSpeeds<Pack<double, N>> speeds{};
      if constexpr (on_cpu) speeds = sensors.speeds(value, over_rho);
      StateRoughness<Pack<double, N>> roughness;
      const auto for_each_line = [&](const auto& add) MCMHD_INLINED {
        for_each_axis<Eq>([&](auto axis) MCMHD_INLINED {
          if constexpr (decltype(axis)::value == 0 && N > 1) {
            add(axis, [&](int field, int k) MCMHD_INLINED {
              return Lanes<N>{k * along_x.cell_step}.load(opaque(along_x.first + field * along_x.field_step));
            });
          } else if (per_thread(grid_.cells_along(axis)) > 1) {
            const Offsets offsets = on_cpu && axis > 0 ? across[axis] : offsets_along(axis, static_cast<int>(x.first));
            add(axis, [&](int field, int k) MCMHD_INLINED { return value(field, offsets[k]); });
          }
        });
      };
      // The energy's line reads all fields at once, and a GPU has no registers for that beside the others.
      if constexpr (Eq::has_energy) {
        for_each_line([&](auto /*axis*/, const auto& line)
                          MCMHD_INLINED { roughness.template add_energy_line<Eq, Order>(value, over_rho, line); });
        forget_loads();
      }
      for_each_line([&](auto axis, const auto& line) MCMHD_INLINED {
        const double relative_side =
            on_cpu ? sensors.relative_sides[axis] : sensors_.relative_sides[axis] * width_along(axis, xs.begin);
        roughness.template add_line<Eq, Order>(axis, relative_side, value, over_rho, line);
      });
      if constexpr (!on_cpu) {
        sensors = sensors_at(xs.begin);
        speeds = sensors.speeds(value, over_rho);
      }
      const auto found = sensors.dissipation(speeds, roughness);
      if (per_thread(sensing_) == Sensing::for_explicit_step)
        largest.add(x, {{sensors.decay_rate(speeds, roughness, found)}});
      MCMHD_UNROLL
      for (int k = 0; k < Dissipation::count; ++k)
        to.set(k, x, per_thread(sensing_) == Sensing::raise ? larger(found[k], to(k, x)) : found[k]);
    };
    if constexpr (on_cpu) {
      for (int x = xs.begin; x < xs.end; x += N) sense_pack({smaller(x, xs.end - N)});
    } else {
      sense_pack({xs.begin});
    }
  }

  const Grid& grid_;
  const double* weights_;
  Cell first_;
  const double* state_;
  const Sensors<Eq, Order>& sensors_;
  Sensing sensing_;
  typename SensedFields<Eq>::Pencil to_;
};

/// The paper's scheme upwinds all cells, and has no other dissipation.
template <class Pencil>
MCMHD_INLINE void upwind_whole_cells(Range xs, Pencil to) {
  MCMHD_KEEP_ROLLED
  for (int x = xs.begin; x < xs.end; ++x) {
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < Dissipation::count; ++k) to.set(k, Lanes<1>{x}, k == Dissipation::upwinding ? 1.0 : 0.0);
  }
}

/// For an explicit step, `decay_rate` gets the largest of the tile's cells.
template <class Eq, int Order>
MCMHD_ONE_COPY void find_dissipation(const TileLoops<Eq, double>& loops, const double* weights, const double* state,
                                     const Sensors<Eq, Order>& sensors, Sensing sensing, bool fallen_back,
                                     const SensedFields<Eq>& fields, double* decay_rate) {
  const SensedFields<Eq>& dissipation = per_thread(fields);
  const Grid& grid = per_thread(loops.grid);
  const Tile tile = loops.tile;
  Tile cells = DissipationFields<Eq, double>::cells_to_write(grid, tile, term_reach(grid, Order));
  // Beyond a boundary only the first ghost is read.
  if (grid.closed(Eq::axes - 1))
    cells.layers = {larger(cells.layers.begin, -1), smaller(cells.layers.end, grid.layers + 1)};
  const auto on_pencils = [&](const auto& body) MCMHD_INLINED {
    loops.for_each_layer(cells.layers, [&](int layer) MCMHD_INLINED {
      loops.on_pencils(cells.lines, {0, tile.x.size()}, [&](int line, Range xs) MCMHD_INLINED {
        const Cell first{grid.image(Eq::axes - 1, layer), Eq::axes == 2 ? 0 : grid.image(1, tile.lines.begin + line),
                         tile.x.begin};
        body(first, xs, dissipation.pencil(layer, line));
      });
    });
  };
  LargestDecayRate largest;
  on_pencils([&](const Cell& first, Range xs, auto to) MCMHD_INLINED {
    // Cells of different widths have different sensors.
    const int together = on_cpu && !grid.is_stretched(0) ? xs.size() : 1;
    const int end = on_cpu ? xs.end : xs.begin + 1;
    MCMHD_KEEP_ROLLED
    for (int x = xs.begin; x < end; x += together) {
      PencilSensors<Eq, Order>(grid, weights, first, state, sensors, sensing, to).run({x, x + together}, largest);
    }
  });
  if (per_thread(sensing) == Sensing::for_explicit_step) largest.total(loops.worker, decay_rate);
  // Order 2 falls back to the paper's scheme. Order 4 keeps its wide stencils, and needs its sensors with those.
  if (fallen_back && Order == 2)
    on_pencils([&](const Cell& /*first*/, Range xs, auto to) MCMHD_INLINED { upwind_whole_cells(xs, to); });
  loops.worker.barrier();
  fill_dissipation_ghosts_along_x(loops, cells, dissipation);
}

}  // namespace mcmhd
