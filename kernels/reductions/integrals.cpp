#include "kernels/reductions/integrals.hpp"

#include <limits>

#include "kernels/base/lane_sums.hpp"
#include "kernels/initial/machine.hpp"
#include "kernels/reductions/state_stencil.hpp"

namespace mcmhd {
namespace {

/// The pieces of a snapshot are its rows on a CPU, and stretches of cells for a team on a GPU.
Index pieces_of(const Grid& grid) { return on_cpu ? grid.rows() : divide_up<Index>(grid.cells(), 4096); }

template <int Dim>
struct SumPieces {
  static constexpr int together = on_cpu ? 64 : 1, components = component_count(Dim);
  static constexpr int scratch_bytes = flat_team(1, sizeof(double)).scratch_bytes;
  using Machine = ExpressionMachine<together>;

  Snapshots snapshots;
  DeviceArray<Instruction*> instructions;
  DeviceArray<Range*> programs;
  DeviceArray<double*> variables, times;
  int variable_count, parts_of_cell;
  DeviceArray<double***> sums;  // [snapshot][integrand][piece]

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = snapshots.grid;
    const Index snapshot = item / grid.rows(), row = item % grid.rows();
    if (!counts(snapshot)) return;
    for (int part = 0; part < parts_of_cell; ++part) {
      for (Cell first = cell_at(grid, row * grid.width); first.x < grid.width; first.x += together) {
        evaluate(snapshot, first, smaller(grid.width - first.x, +together), part, {0, integrands()},
                 [&](int integrand, double sum) { sums(snapshot, integrand, row) += sum; });
      }
    }
  }

  /// A team has one integrand.
  MCMHD_INLINE void operator()(const Team& team) const {
    const auto pieces = static_cast<int>(sums.extent(2));
    const int piece = team.league_rank() % pieces, integrand = team.league_rank() / pieces % integrands(),
              snapshot = team.league_rank() / pieces / integrands();
    if (!counts(snapshot)) return;
    sum_over_entries<double, 1, 1>(Worker(team, scratch_bytes), piece_of(snapshots.grid.cells(), pieces, piece),
                                   {flat_lanes, 1}, &sums(snapshot, integrand, piece), [&](int, Lanes<1> i) {
                                     Array<double, 1> own{};
                                     for (int part = 0; part < parts_of_cell; ++part) {
                                       evaluate(snapshot, cell_at(snapshots.grid, i.first), 1, part,
                                                {integrand, integrand + 1},
                                                [&](int, double value) { own[0] += value; });
                                     }
                                     return own;
                                   });
  }

  MCMHD_INLINE int integrands() const { return static_cast<int>(programs.extent(0)); }

  MCMHD_INLINE bool counts(Index snapshot) const {
    return snapshots.contributions(snapshot / snapshots.outputs, snapshot % snapshots.outputs) == Contribution::state;
  }

  /// Hands add(integrand, sum) the sums over one part of each of so many cells along x.
  template <class Add>
  MCMHD_INLINE void evaluate(Index snapshot, Cell first, int count, int part, Range wanted, const Add& add) const {
    const Grid grid = snapshots.grid;
    const Index slot = snapshot / snapshots.outputs, output = snapshot % snapshots.outputs;
    Machine machine;
    Array<Array<double, together>, components> solution;
    for (int k = 0; k < count; ++k) {
      const StateStencil<Dim> s(grid, values_of(snapshots.states, snapshot), snapshots.coefficients(slot),
                                {first.layer, first.line, first.x + k});
      const Array<double, components> values = components_at(s, grid.h, part);
      MCMHD_UNROLL
      for (int component = 0; component < components; ++component) solution[component][k] = values[component];
    }
    const auto input = [&](const Instruction& instruction, double* room) -> typename Machine::Values {
      const int number = instruction.operands[0];
      if (instruction.op == Op::parameter) {
        if (number > variable_count) return {solution[number - variable_count - 1].entries, true};
        return {number == variable_count ? &times(output) : &variables(slot * variable_count + number), false};
      }
      for (int k = 0; k < count; ++k)
        room[k] = grid.centre(number, number == 0 ? first.x + k : number == Dim - 1 ? first.layer : first.line);
      return {room, number == 0};
    };
    for (int integrand = wanted.begin; integrand < wanted.end; ++integrand) {
      const auto values = machine.run(instructions, programs(integrand), count, input);
      double sum = 0;
      for (int k = 0; k < count; ++k) sum += values[k];
      add(integrand, sum);
    }
  }
};

template <class Kernel>
void launch_on_pieces(const Space& space, const Kernel& kernel) {
  const auto all = static_cast<Index>(kernel.sums.size());
  if constexpr (on_cpu) {
    Kokkos::parallel_for("mcmhd::integrate_pieces", RangePolicy(space, 0, all / kernel.integrands()), kernel);
  } else {
    Kokkos::parallel_for("mcmhd::integrate_pieces", worker_policy(space, all, flat_team(1, sizeof(double))), kernel);
  }
}

struct AddIntegrals {
  Snapshots snapshots;
  DeviceArray<double***> sums;
  DeviceArray<double*> integrals;
  double volume, undefined;

  MCMHD_INLINE void operator()(Index item) const {
    const auto integrands = static_cast<Index>(sums.extent(1));
    const Index snapshot = item / integrands;
    double sum = 0;
    for (std::size_t piece = 0; piece < sums.extent(2); ++piece) sum += sums(snapshot, item % integrands, piece);
    integrals(item) =
        snapshots.contributions(snapshot / snapshots.outputs, snapshot % snapshots.outputs) == Contribution::none
            ? undefined
            : volume * sum;
  }
};

}  // namespace

std::vector<double> integrate(const Space& space, const Integrands& integrands, const Snapshots& snapshots, int slots,
                              const std::vector<double>& variables, const std::vector<double>& times) {
  const Grid& grid = snapshots.grid;
  const Index taken = Index{slots} * snapshots.outputs, count = taken * static_cast<Index>(integrands.programs.size());
  const int parts = integrands.read_faces ? 1 << grid.dim : 1;
  const DeviceArray<double***> sums("mcmhd::partial_integrals", taken, integrands.programs.size(), pieces_of(grid));
  const auto integrals = uninitialised<double*>("mcmhd::integrals", count);
  const auto instructions = uploaded("mcmhd::instructions", integrands.instructions);
  const auto programs = uploaded("mcmhd::programs", integrands.programs);
  const auto parameters = uploaded("mcmhd::parameters", variables), at_times = uploaded("mcmhd::times", times);
  with_dimension(grid.dim, [&](auto dim) {
    launch_on_pieces(space, SumPieces<decltype(dim)::value>{snapshots, instructions, programs, parameters, at_times,
                                                            integrands.variables, parts, sums});
  });
  Kokkos::parallel_for(
      "mcmhd::add_integrals", RangePolicy(space, 0, count),
      AddIntegrals{snapshots, sums, integrals, grid.cell_volume() / parts, std::numeric_limits<double>::quiet_NaN()});
  return downloaded(integrals.data(), count);
}

}  // namespace mcmhd
