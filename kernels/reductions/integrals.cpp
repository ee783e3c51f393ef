#include "kernels/reductions/integrals.hpp"

#include <limits>

#include "kernels/base/lane_sums.hpp"
#include "kernels/expressions/machine.hpp"
#include "kernels/reductions/cell_components.hpp"

namespace mcmhd {
namespace {

/// The sum and the maximum of each piece: [snapshot][integrand][piece].
using PieceTotals = DeviceArray<double*** [2]>;

/// The pieces of a snapshot are its pencils on a CPU, and stretches of cells for a team on a GPU.
Index pieces_of(const Grid& grid) { return on_cpu ? grid.pencils() : divide_up<Index>(grid.cells(), 4096); }

template <class Eq>
struct SumPieces {
  static constexpr int together = on_cpu ? 64 : 1, components = ComponentLayout{Eq::layout(), Eq::axes}.count();
  static constexpr int scratch_bytes = flat_team(2, sizeof(double)).scratch_bytes;
  using Machine = ExpressionMachine<together>;

  Snapshots snapshots;
  DeviceCode code;
  DeviceArray<Range*> programs;
  DeviceArray<double*> variables, times;
  int variable_count, parts_of_cell;
  PieceTotals sums;

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = snapshots.grid;
    const Index snapshot = item / grid.pencils(), pencil = item % grid.pencils();
    if (!counts(snapshot)) return;
    for (int integrand = 0; integrand < integrands(); ++integrand) sums(snapshot, integrand, pencil, 1) = -HUGE_VAL;
    for (int part = 0; part < parts_of_cell; ++part) {
      for (Cell first = cell_at(grid, pencil * grid.width); first.x < grid.width; first.x += together) {
        evaluate(snapshot, first, smaller(grid.width - first.x, +together), part, {0, integrands()},
                 [&](int integrand, double sum, double most) {
                   sums(snapshot, integrand, pencil, 0) += sum;
                   sums(snapshot, integrand, pencil, 1) = larger(sums(snapshot, integrand, pencil, 1), most);
                 });
      }
    }
  }

  /// A team has one integrand.
  MCMHD_INLINE void operator()(const Team& team) const {
    const auto pieces = static_cast<int>(sums.extent(2));
    const int piece = team.league_rank() % pieces, integrand = team.league_rank() / pieces % integrands(),
              snapshot = team.league_rank() / pieces / integrands();
    if (!counts(snapshot)) return;
    sum_over_entries<double, 1, 1, 1>(Worker(team, scratch_bytes), piece_of(snapshots.grid.cells(), pieces, piece),
                                      {flat_lanes, 1}, &sums(snapshot, integrand, piece, 0), [&](int, Lanes<1> i) {
                                        Array<double, 2> own{{0, -HUGE_VAL}};
                                        for (int part = 0; part < parts_of_cell; ++part) {
                                          evaluate(snapshot, cell_at(snapshots.grid, i.first), 1, part,
                                                   {integrand, integrand + 1}, [&](int, double sum, double most) {
                                                     own = {{own[0] + sum, larger(own[1], most)}};
                                                   });
                                        }
                                        return own;
                                      });
  }

  MCMHD_INLINE int integrands() const { return static_cast<int>(programs.extent(0)); }

  MCMHD_INLINE bool counts(Index snapshot) const {
    return snapshots.contributions(snapshot / snapshots.outputs, snapshot % snapshots.outputs) == Contribution::state;
  }

  /// Hands add(integrand, sum, maximum) the totals over one part of each of so many cells along x.
  template <class Add>
  MCMHD_INLINE void evaluate(Index snapshot, Cell first, int count, int part, Range wanted, const Add& add) const {
    const Grid grid = snapshots.grid;
    const Index slot = snapshot / snapshots.outputs, output = snapshot % snapshots.outputs;
    const Array<double, 3> over_h = grid.over_sides(1);
    Machine machine;
    Array<Array<double, together>, components> solution;
    Array<double, together> volumes;
    for (int k = 0; k < count; ++k) {
      const Cell cell{first.layer, first.line, first.x + k};
      volumes[k] = weight_in_integrals(snapshots.weights.data(), grid, cell);
      for_each_component<Eq>(
          {{snapshots.weights.data(), grid, cell}, values_of(snapshots.states, snapshot), snapshots.coefficients(slot)},
          over_h, part, [&](int component, double value) MCMHD_INLINED { solution[component][k] = value; });
    }
    const auto input = [&](const Instruction& instruction, double* room) -> typename Machine::Values {
      const int number = instruction.operands[0];
      if (instruction.op == Op::parameter) {
        if (number > variable_count) return {solution[number - variable_count - 1].entries, true};
        return {number == variable_count ? &times(output) : &variables(slot * variable_count + number), false};
      }
      for (int k = 0; k < count; ++k)
        room[k] = grid.metric(number).centre(number == 0 ? first.x + k : grid.position(first, number));
      return {room, number == 0};
    };
    for (int integrand = wanted.begin; integrand < wanted.end; ++integrand) {
      const auto values = machine.run(code, programs(integrand), count, input);
      double sum = 0, most = -HUGE_VAL;
      for (int k = 0; k < count; ++k) {
        sum += volumes[k] * values[k];
        most = larger(most, values[k]);
      }
      add(integrand, sum, most);
    }
  }
};

template <class Kernel>
void launch_on_pieces(const Space& space, const Kernel& kernel) {
  const auto all = static_cast<Index>(kernel.sums.size() / 2);
  if constexpr (on_cpu) {
    Kokkos::parallel_for("mcmhd::integrate_pieces", RangePolicy(space, 0, all / kernel.integrands()), kernel);
  } else {
    Kokkos::parallel_for("mcmhd::integrate_pieces", worker_policy(space, all, flat_team(2, sizeof(double))), kernel);
  }
}

struct AddIntegrals {
  Snapshots snapshots;
  PieceTotals sums;
  DeviceArray<BoxReduction*> reductions;
  DeviceArray<double*> integrals;
  double volume, undefined;

  MCMHD_INLINE void operator()(Index item) const {
    const auto integrands = static_cast<Index>(sums.extent(1));
    const Index snapshot = item / integrands;
    double sum = 0, most = -HUGE_VAL;
    for (std::size_t piece = 0; piece < sums.extent(2); ++piece) {
      sum += sums(snapshot, item % integrands, piece, 0);
      most = larger(most, sums(snapshot, item % integrands, piece, 1));
    }
    const BoxReduction reduction = reductions(item % integrands);
    // A maximum passes over NaN, which the sum keeps.
    const double value = reduction == BoxReduction::integral || sum != sum ? volume * sum
                         : reduction == BoxReduction::maximum              ? most
                                                                           : 0 - most;
    const bool failed =
        snapshots.contributions(snapshot / snapshots.outputs, snapshot % snapshots.outputs) == Contribution::none;
    integrals(item) = failed ? undefined : value;
  }
};

}  // namespace

std::vector<double> integrate(const Space& space, const Integrands& integrands, const Snapshots& snapshots, int slots,
                              const std::vector<double>& variables, const std::vector<double>& times) {
  const Grid& grid = snapshots.grid;
  const Index taken = Index{slots} * snapshots.outputs, count = taken * static_cast<Index>(integrands.programs.size());
  const int parts = integrands.read_faces ? 1 << grid.dim : 1;
  const PieceTotals sums("mcmhd::partial_integrals", taken, integrands.programs.size(), pieces_of(grid));
  const auto integrals = uninitialised<double*>("mcmhd::integrals", count);
  const DeviceCode code(integrands.code);
  const auto reductions = uploaded("mcmhd::reductions", integrands.reductions);
  const auto programs = uploaded("mcmhd::programs", integrands.programs);
  const auto parameters = uploaded("mcmhd::parameters", variables), at_times = uploaded("mcmhd::times", times);
  with_mhd_equations(grid, [&](auto equations) {
    launch_on_pieces(space, SumPieces<decltype(equations)>{snapshots, code, programs, parameters, at_times,
                                                           integrands.variables, parts, sums});
  });
  Kokkos::parallel_for("mcmhd::add_integrals", RangePolicy(space, 0, count),
                       AddIntegrals{snapshots, sums, reductions, integrals, grid.cell_volume() / parts,
                                    std::numeric_limits<double>::quiet_NaN()});
  return downloaded(integrals.data(), count);
}

}  // namespace mcmhd
