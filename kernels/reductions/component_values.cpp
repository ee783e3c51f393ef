#include "kernels/reductions/component_values.hpp"

#include "kernels/reductions/state_stencil.hpp"
#include "kernels/reductions/transfer.hpp"

namespace mcmhd {
namespace {

/// One work item is a run of places of one sample: a whole row of the mesh on a CPU, and one place on a GPU.
template <int Dim>
struct FindComponents {
  static constexpr int count = component_count(Dim);

  ComponentValues to;
  Snapshots snapshots;
  const Index* slots;
  int output, run;

  MCMHD_INLINE void operator()(Index item) const { find(item * run / to.places, item * run % to.places); }

  /// One copy rounds alike for every sample.
  MCMHD_ONE_COPY void find(Index row, Index first) const {
    const Index slot = slots[row], places = to.places;
    const bool counts = snapshots.contributions(slot, output) == Contribution::state;
    const double* state = values_of(snapshots.states, slot * snapshots.outputs + output);
    const Coefficients& coefficients = snapshots.coefficients(slot);
    const Grid grid = to.grid;
    const Cell start = cell_at(grid, first);
    double* found = &to.values(row, first);
    for (int x = 0, end = on_cpu ? run : 1; x < end; ++x) {
      const Array<double, count> values =
          components_at<Dim>({grid, state, coefficients, {start.layer, start.line, start.x + x}}, grid.h);
      MCMHD_UNROLL
      for (int k = 0; k < count; ++k) found[k * places + x] = counts ? values[k] : 0;
    }
  }
};

struct SubtractCoarse {
  ComponentValues fine, coarse;

  MCMHD_INLINE void operator()(Index item) const {
    const Index row = item / fine.places, place = item % fine.places;
    const int dim = fine.grid.dim, grad_u = 1 + 3 * dim;
    const Cell cell = cell_at(fine.grid, place);
    const Array<Parents, 3> parents{{Parents::of(coarse.grid, 0, cell.x),
                                     dim == 3 ? Parents::of(coarse.grid, 1, cell.line) : Parents{},
                                     Parents::of(coarse.grid, dim - 1, cell.layer)}};
    for (int k = 0; k < component_count(dim); ++k) {
      const int face_axis = k >= grad_u && k < grad_u + dim * dim ? (k - grad_u) % dim : -1;
      const auto between = [&](const Parents& p, int axis, const auto& value) MCMHD_INLINED {
        const double share = p.far_share(axis == face_axis), near = value(p.near);
        return share > 0 ? near + share * (value(p.far) - near) : near;
      };
      fine.values(row, k * fine.places + place) -= between(parents[2], dim - 1, [&](int layer) MCMHD_INLINED {
        return between(parents[1], 1, [&](int line) MCMHD_INLINED {
          return between(parents[0], 0, [&](int x) MCMHD_INLINED {
            return coarse.values(row, k * coarse.places + number_of(coarse.grid, {layer, line, x}));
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
      entries(component_count(mesh.dim) * places),
      values(uninitialised<double**>("mcmhd::component_values", rows, round_up<Index>(entries, 128) + 64)) {}

void ComponentValues::find(const Space& space, const Snapshots& snapshots, const Index* slots, Index rows,
                           int output) const {
  with_dimension(grid.dim, [&](auto dim) {
    const int run = on_cpu ? grid.width : 1;
    Kokkos::parallel_for("mcmhd::find_components", RangePolicy(space, 0, places / run * rows),
                         FindComponents<decltype(dim)::value>{*this, snapshots, slots, output, run});
  });
}

void ComponentValues::subtract(const Space& space, const ComponentValues& coarse, Index rows) const {
  Kokkos::parallel_for("mcmhd::subtract_coarse", RangePolicy(space, 0, places * rows), SubtractCoarse{*this, coarse});
}

}  // namespace mcmhd
