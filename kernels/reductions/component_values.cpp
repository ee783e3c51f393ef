#include "kernels/reductions/component_values.hpp"

#include "kernels/reductions/cell_components.hpp"
#include "kernels/reductions/transfer.hpp"

namespace mcmhd {
namespace {

/// One work item is a run of places of one sample: a whole pencil on a CPU, and one place on a GPU.
template <class Eq>
struct FindComponents {
  ComponentValues to;
  Snapshots snapshots;
  const Index* slots;
  int output, run;

  MCMHD_INLINE void operator()(Index item) const { find(item * run / to.places, item * run % to.places); }

  /// One compiled copy of this function rounds alike for every sample.
  MCMHD_ONE_COPY void find(Index row, Index first) const {
    const Index slot = slots[row], places = per_thread(to.places);
    const bool counts = snapshots.contributions(slot, output) == Contribution::state;
    const double* state = values_of(snapshots.states, slot * snapshots.outputs + output);
    const Coefficients& coefficients = snapshots.coefficients_of(slot * snapshots.outputs + output);
    const double* weights = snapshots.weights.data();
    const Grid grid = per_thread(to.grid);
    const Array<double, 3> over_h = grid.over_sides(1);
    double* found = &to.values(row, first);
    const int end = on_cpu ? run : 1;
    if (first < grid.cells()) {
      const Cell start = cell_at(grid, first);
      for (int x = 0; x < end; ++x) {
        for_each_component<Eq>({{weights, grid, {start.layer, start.line, start.x + x}}, state, coefficients}, over_h,
                               0,
                               [&](int k, double value) MCMHD_INLINED { found[k * places + x] = counts ? value : 0; });
      }
      return;
    }
    for (int x = 0; x < end; ++x) {
      for (int k = 0; k < components_of(grid).count(); ++k) found[k * places + x] = 0;
      for (int axis = 0; axis < grid.dim && counts; ++axis) {
        const Index face = first + x - grid.cells();
        if (face >= end_faces(grid, axis)) continue;
        const Cell cell = grid.moved(beyond_end_face(grid, axis, face), axis, grid.cells_along(axis) - 1);
        for_each_component<Eq>({{weights, grid, cell}, state, coefficients}, over_h, 1 << axis,
                               [&](int k, double value) {
                                 if (components_of(grid).face_axis(k) == axis) found[k * places + x] = value;
                               });
      }
    }
  }
};

struct SubtractCoarse {
  ComponentValues fine, coarse;

  MCMHD_INLINE void operator()(Index item) const {
    const Index row = item / fine.places, place = item % fine.places, face = place - fine.grid.cells();
    if (face < 0) return subtract(row, cell_at(fine.grid, place), {0, components_of(fine.grid).count()});
    for (int k = 0; k < components_of(fine.grid).count(); ++k) {
      const int axis = components_of(fine.grid).face_axis(k);
      if (face < end_faces(fine.grid, axis)) subtract(row, beyond_end_face(fine.grid, axis, face), {k, k + 1});
    }
  }

  MCMHD_INLINE void subtract(Index row, const Cell& cell, Range components) const {
    const int last = fine.grid.layer_axis();
    const Index place = place_of(fine.grid, cell);
    const Array<Parents, 3> parents{{Parents::of(coarse.grid, 0, cell.x),
                                     last == 2 ? Parents::of(coarse.grid, 1, cell.line) : Parents{},
                                     Parents::of(coarse.grid, last, cell.layer)}};
    for (int k = components.begin; k < components.end; ++k) {
      const int face_axis = components_of(fine.grid).face_axis(k);
      const auto between = [&](const Parents& p, int axis, const auto& value) MCMHD_INLINED {
        const double share = p.far_share(axis == face_axis), near = value(p.near);
        return share > 0 ? near + share * (value(p.far) - near) : near;
      };
      fine.values(row, k * fine.places + place) -= between(parents[2], last, [&](int layer) MCMHD_INLINED {
        return between(parents[1], 1, [&](int line) MCMHD_INLINED {
          return between(parents[0], 0, [&](int x) MCMHD_INLINED {
            return coarse.values(row, k * coarse.places + place_of(coarse.grid, {layer, line, x}));
          });
        });
      });
    }
  }
};

}  // namespace

// The padding keeps the rows out of each other's cache sets.
ComponentValues::ComponentValues(const Grid& mesh, Index rows)
    : grid(mesh),
      places(statistic_places(mesh)),
      entries(components_of(mesh).count() * places),
      values(uninitialised<double**>("mcmhd::component_values", rows, round_up<Index>(entries, 128) + 64)) {}

void ComponentValues::find(const Space& space, const Snapshots& snapshots, const Index* slots, Index rows,
                           int output) const {
  with_mhd_equations(grid, [&](auto equations) {
    const int run = on_cpu ? grid.width : 1;
    Kokkos::parallel_for("mcmhd::find_components", RangePolicy(space, 0, places / run * rows),
                         FindComponents<decltype(equations)>{*this, snapshots, slots, output, run});
  });
}

void ComponentValues::subtract(const Space& space, const ComponentValues& coarse, Index rows) const {
  Kokkos::parallel_for("mcmhd::subtract_coarse", RangePolicy(space, 0, places * rows), SubtractCoarse{*this, coarse});
}

}  // namespace mcmhd
