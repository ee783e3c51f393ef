#include "kernels/reductions/integrals.hpp"

#include <limits>

#include "kernels/base/lane_sums.hpp"
#include "kernels/expressions/machine.hpp"
#include "kernels/reductions/cell_components.hpp"

namespace mcmhd {
namespace {

using PieceTotals = Integrals::PieceTotals;

/// The pieces of a snapshot are its pencils on a CPU, and stretches of cells for a team on a GPU.
Index pieces_of(const Grid& grid) { return on_cpu ? grid.pencils() : divide_up<Index>(grid.cells(), 4096); }

template <class Eq>
struct SumPieces {
  static constexpr int together = on_cpu ? 128 : 1, components = ComponentLayout{Eq::layout(), Eq::axes}.count();
  static constexpr int scratch_bytes = flat_team(2, sizeof(double)).scratch_bytes;
  using Machine = ExpressionMachine<together>;
  using Solution = Array<Array<double, together>, components>;

  Snapshots snapshots;
  DeviceCode code;
  DeviceArray<Range*> programs;
  DeviceArray<double*> variables, times;
  int variable_count, parts_of_cell;
  bool read_derivatives, read_faces;
  PieceTotals sums;

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = snapshots.grid;
    const Index snapshot = item / grid.pencils(), pencil = item % grid.pencils();
    if (!counts(snapshot)) return;
    for (int integrand = 0; integrand < integrands(); ++integrand) {
      sums(snapshot, integrand, pencil, 0) = 0;
      sums(snapshot, integrand, pencil, 1) = -HUGE_VAL;
    }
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

  /// Sets the plain components of so many cells along x, which a CPU does far faster without the derivatives.
  MCMHD_INLINE void copy_plain_components(Index snapshot, Cell first, int count, Solution& solution) const {
    const Grid& grid = snapshots.grid;
    const double* cells = values_of(snapshots.states, snapshot) + grid.offset(0, first.layer, first.line, first.x);
    for (int field = 0; field < Eq::unknowns; ++field) {
      for (int k = 0; k < count; ++k) solution[field][k] = cells[Index{field} * grid.width + k];
    }
    [[maybe_unused]] const typename Eq::Gas gas = Eq::Gas::of(snapshots.coefficients(snapshot / snapshots.outputs));
    for (int k = 0; k < count; ++k) {
      const double over_rho = 1 / solution[Eq::rho][k];
      MCMHD_UNROLL
      for (int i = 0; i < Eq::components; ++i) solution[Eq::u + i][k] = solution[Eq::m + i][k] * over_rho;
      if constexpr (Eq::has_energy) {
        solution[Eq::p][k] = gas.pressure(Eq::internal_energy([&](int field) { return solution[field][k]; }, over_rho));
        solution[Eq::T][k] = solution[Eq::p][k] * over_rho;
      }
    }
  }

  /// Adds the fourth order's curl B to those, in packs where the cells share their weights.
  MCMHD_INLINE void find_wide_curl(Index snapshot, Cell first, int count, Solution& solution) const {
    const Grid& grid = snapshots.grid;
    constexpr int lanes = smaller(native_lanes<double>, +together), first_curl = components - Eq::emf_components;
    const Range inner{closure_depth(4) - first.x, smaller(grid.width - closure_depth(4) - first.x, count)};
    for (int k = 0; k < count;) {
      const WideStencil<Eq> wide{{snapshots.weights.data(), grid, {first.layer, first.line, first.x + k}},
                                 values_of(snapshots.states, snapshot),
                                 snapshots.coefficients(snapshot / snapshots.outputs)};
      const bool is_pack = inner.contains(k) && inner.contains(k + lanes - 1);
      for (int plane = 0; plane < Eq::emf_components; ++plane) {
        double* curl = solution[first_curl + plane].entries;
        if (is_pack) {
          Lanes<lanes>{k}.store(curl, wide.template curl_B<lanes>(Eq::plane(plane)));
        } else {
          curl[k] = wide.curl_B(Eq::plane(plane));
        }
      }
      k += is_pack ? lanes : 1;
    }
  }

  /// Hands add(integrand, sum, maximum) the totals over one part of each of so many cells along x.
  template <class Add>
  MCMHD_INLINE void evaluate(Index snapshot, Cell first, int count, int part, Range wanted, const Add& add) const {
    const Grid grid = snapshots.grid;
    const Index slot = snapshot / snapshots.outputs;
    const Array<double, 3> over_h = grid.over_sides(1);
    Machine machine;
    Solution solution;
    Array<double, together> volumes;
    const bool copies = on_cpu && (!read_derivatives || (grid.order == 4 && !read_faces));
    if (copies) copy_plain_components(snapshot, first, count, solution);
    if constexpr (on_cpu) {
      if (copies && read_derivatives) find_wide_curl(snapshot, first, count, solution);
    }
    const auto volume_of = [&](int k) {
      return weight_in_integrals(snapshots.weights.data(), grid, {first.layer, first.line, first.x + k});
    };
    // Only the fourth order's cells near a closed end of x differ from the first.
    const double of_first = volume_of(0);
    for (int k = 0; k < count; ++k) volumes[k] = of_first;
    for (int k = 1; k < count && grid.order == 4 && grid.closed(0); ++k) volumes[k] = volume_of(k);
    for (int k = 0; k < count && !copies; ++k) {
      const Cell cell{first.layer, first.line, first.x + k};
      for_each_component<Eq>(
          {{snapshots.weights.data(), grid, cell}, values_of(snapshots.states, snapshot), snapshots.coefficients(slot)},
          over_h, part, [&](int component, double value) MCMHD_INLINED { solution[component][k] = value; });
    }
    const auto input = [&](const Instruction& instruction, double* room) -> typename Machine::Values {
      const int number = instruction.operands[0];
      if (instruction.op == Op::parameter) {
        if (number > variable_count) return {solution[number - variable_count - 1].entries, true};
        return {number == variable_count ? &times(snapshot) : &variables(slot * variable_count + number), false};
      }
      for (int k = 0; k < count; ++k)
        room[k] = grid.metric(number).centre(number == 0 ? first.x + k : grid.position(first, number));
      return {room, number == 0};
    };
    for (int integrand = wanted.begin; integrand < wanted.end; ++integrand) {
      const auto values = machine.run(code, programs(integrand), count, input);
      constexpr int lanes = native_lanes<double>;
      Array<double, lanes> lane_sums{}, lane_maxima;
      Lanes<lanes>{0}.store(lane_maxima.entries, Lanes<lanes>::all(-HUGE_VAL));
      const auto add_to_lanes = [&](auto k) MCMHD_INLINED {
        const decltype(k) leading{0};
        const auto value = values.vary ? values.factor * k.load(values.first) : k.all(*values.first);
        leading.store(lane_sums.entries, leading.load(lane_sums.entries) + k.load(volumes.entries) * value);
        leading.store(lane_maxima.entries, larger(leading.load(lane_maxima.entries), value));
      };
      int k = 0;
      for (; k + lanes <= count; k += lanes) add_to_lanes(Lanes<lanes>{k});
      for (; k < count; ++k) add_to_lanes(Lanes<1>{k});
      double sum = 0, most = -HUGE_VAL;
      for (int lane = 0; lane < lanes; ++lane) {
        sum += lane_sums[lane];
        most = larger(most, lane_maxima[lane]);
      }
      add(integrand, sum, most);
    }
  }
};

template <class Kernel>
void launch_on_pieces(const Space& space, const Kernel& kernel, Index snapshots) {
  const auto all = static_cast<Index>(snapshots * kernel.sums.extent(1) * kernel.sums.extent(2));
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
    const Contribution contribution =
        snapshots.contributions(snapshot / snapshots.outputs, snapshot % snapshots.outputs);
    if (contribution != Contribution::state) {
      integrals(item) = contribution == Contribution::zero ? 0 : undefined;
      return;
    }
    double sum = 0, most = -HUGE_VAL;
    for (std::size_t piece = 0; piece < sums.extent(2); ++piece) {
      sum += sums(snapshot, item % integrands, piece, 0);
      most = larger(most, sums(snapshot, item % integrands, piece, 1));
    }
    const BoxReduction reduction = reductions(item % integrands);
    // A maximum passes over NaN, which the sum keeps.
    integrals(item) = reduction == BoxReduction::integral || sum != sum ? volume * sum
                      : reduction == BoxReduction::maximum              ? most
                                                                        : 0 - most;
  }
};

}  // namespace

Integrals::Integrals(const Integrands& integrands, const Snapshots& snapshots)
    : integrands_(integrands),
      snapshots_(snapshots),
      code_(integrands.code),
      programs_(uploaded("mcmhd::programs", integrands.programs)),
      reductions_(uploaded("mcmhd::reductions", integrands.reductions)),
      variables_(uninitialised<double*>("mcmhd::parameters", snapshots.contributions.extent(0) * integrands.variables)),
      times_(uninitialised<double*>("mcmhd::times", snapshots.contributions.size())),
      integrals_(uninitialised<double*>("mcmhd::integrals", times_.size() * programs_.size())),
      sums_(uninitialised<double*** [2]>("mcmhd::partial_integrals", times_.size(), programs_.size(),
                                         pieces_of(snapshots.grid))) {}

std::vector<double> Integrals::find(const Space& space, const std::vector<double>& variables,
                                    const std::vector<double>& times) const {
  const Grid& grid = snapshots_.grid;
  const auto taken = static_cast<Index>(times.size()), count = taken * static_cast<Index>(programs_.size());
  const int parts = integrands_.read_faces ? 1 << grid.dim : 1;
  upload(variables_.data(), variables);
  upload(times_.data(), times);
  with_mhd_equations(grid, [&](auto equations) {
    launch_on_pieces(
        space,
        SumPieces<decltype(equations)>{snapshots_, code_, programs_, variables_, times_, integrands_.variables, parts,
                                       integrands_.read_derivatives, integrands_.read_faces, sums_},
        taken);
  });
  Kokkos::parallel_for("mcmhd::add_integrals", RangePolicy(space, 0, count),
                       AddIntegrals{snapshots_, sums_, reductions_, integrals_, grid.cell_volume() / parts,
                                    std::numeric_limits<double>::quiet_NaN()});
  return downloaded(integrals_.data(), count);
}

}  // namespace mcmhd
