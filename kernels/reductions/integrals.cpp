#include "kernels/reductions/integrals.hpp"

#include <limits>

#include "kernels/initial/machine.hpp"
#include "kernels/reductions/state_stencil.hpp"

namespace mcmhd {
namespace {

/// One work item is one row of one snapshot.
template <int Dim>
struct SumRows {
  static constexpr int together = on_cpu ? 64 : 1, components = component_count(Dim);
  using Machine = ExpressionMachine<together>;

  Snapshots snapshots;
  DeviceArray<Instruction*> instructions;
  DeviceArray<Range*> programs;
  DeviceArray<double*> variables, times;
  int variable_count, pieces_of_cell;
  DeviceArray<double***> sums;  // [snapshot][integrand][row]

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = snapshots.grid;
    const Index snapshot = item / grid.rows(), row = item % grid.rows(), slot = snapshot / snapshots.outputs,
                output = snapshot % snapshots.outputs;
    if (snapshots.contributions(slot, output) != Contribution::state) return;
    Machine machine;
    Array<Array<double, together>, components> solution;
    for (int piece = 0; piece < pieces_of_cell; ++piece) {
      for (Cell first = cell_at(grid, row * grid.width); first.x < grid.width; first.x += together) {
        const int count = smaller(grid.width - first.x, +together);
        for (int k = 0; k < count; ++k) {
          const StateStencil<Dim> s(grid, values_of(snapshots.states, snapshot), snapshots.coefficients(slot),
                                    {first.layer, first.line, first.x + k});
          const Array<double, components> values = components_at(s, grid.h, piece);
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
        for (int integrand = 0; integrand < static_cast<int>(programs.extent(0)); ++integrand) {
          const auto values = machine.run(instructions, programs(integrand), count, input);
          double sum = 0;
          for (int k = 0; k < count; ++k) sum += values[k];
          sums(snapshot, integrand, row) += sum;
        }
      }
    }
  }
};

struct AddRows {
  Snapshots snapshots;
  DeviceArray<double***> sums;
  DeviceArray<double*> integrals;
  double volume, undefined;

  MCMHD_INLINE void operator()(Index item) const {
    const auto integrands = static_cast<Index>(sums.extent(1));
    const Index snapshot = item / integrands;
    double sum = 0;
    for (Index row = 0; row < snapshots.grid.rows(); ++row) sum += sums(snapshot, item % integrands, row);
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
  const int pieces = integrands.read_faces ? 1 << grid.dim : 1;
  const DeviceArray<double***> sums("mcmhd::row_sums", taken, integrands.programs.size(), grid.rows());
  const auto integrals = uninitialised<double*>("mcmhd::integrals", count);
  const auto instructions = uploaded("mcmhd::instructions", integrands.instructions);
  const auto programs = uploaded("mcmhd::programs", integrands.programs);
  const auto parameters = uploaded("mcmhd::parameters", variables), at_times = uploaded("mcmhd::times", times);
  with_dimension(grid.dim, [&](auto dim) {
    Kokkos::parallel_for("mcmhd::sum_rows", RangePolicy(space, 0, taken * grid.rows()),
                         SumRows<decltype(dim)::value>{snapshots, instructions, programs, parameters, at_times,
                                                       integrands.variables, pieces, sums});
  });
  Kokkos::parallel_for(
      "mcmhd::add_rows", RangePolicy(space, 0, count),
      AddRows{snapshots, sums, integrals, grid.cell_volume() / pieces, std::numeric_limits<double>::quiet_NaN()});
  return downloaded(integrals.data(), count);
}

}  // namespace mcmhd
