#include "kernels/reductions/integrals.hpp"

#include <limits>

#include "kernels/base/lane_sums.hpp"
#include "kernels/expressions/machine.hpp"
#include "kernels/reductions/cell_components.hpp"
#include "kernels/reductions/pencil_derivatives.hpp"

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
  /// The components of some cells, and then their grad u on the upper faces.
  using Solution = Array<Array<double, together>, components + Eq::components * Eq::axes>;

  Snapshots snapshots;
  DeviceCode code;
  DeviceArray<Range*> programs;
  DeviceArray<double*> variables, times;
  DeviceArray<int*> face_axes;
  int variable_count;
  bool read_curl, read_faces;
  PieceTotals sums;

  MCMHD_INLINE void operator()(Index item) const {
    const Grid& grid = snapshots.grid;
    const Index snapshot = item / grid.pencils(), pencil = item % grid.pencils();
    if (!counts(snapshot)) return;
    for (int integrand = 0; integrand < integrands(); ++integrand) {
      sums(snapshot, integrand, pencil, 0) = 0;
      sums(snapshot, integrand, pencil, 1) = -HUGE_VAL;
    }
    for (Cell first = cell_at(grid, pencil * grid.width); first.x < grid.width; first.x += together) {
      evaluate(snapshot, first, smaller(grid.width - first.x, +together), {0, integrands()},
               [&](int integrand, double sum, double most) {
                 sums(snapshot, integrand, pencil, 0) += sum;
                 sums(snapshot, integrand, pencil, 1) = larger(sums(snapshot, integrand, pencil, 1), most);
               });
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
                                        evaluate(snapshot, cell_at(snapshots.grid, i.first), 1,
                                                 {integrand, integrand + 1}, [&](int, double sum, double most) {
                                                   own = {{own[0] + sum, larger(own[1], most)}};
                                                 });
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
    [[maybe_unused]] const typename Eq::Gas gas = Eq::Gas::of(snapshots.coefficients_of(snapshot));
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

  /// Where the solution has a component of grad u on the upper faces.
  MCMHD_INLINE static int on_upper_faces(int component) {
    return components + component - ComponentLayout{Eq::layout(), Eq::axes}.plain();
  }

  /// Adds the derivatives that are read to those, for at least one pack of cells.
  template <bool IsWide>
  MCMHD_ONE_COPY void find_derivatives(Index snapshot, Cell first, int count, Solution& solution) const {
    const Grid grid = snapshots.grid;
    using Derivatives = PencilDerivatives<Eq, together>;
    const Derivatives derivatives(grid, snapshots.weights.data(), values_of(snapshots.states, snapshot),
                                  snapshots.coefficients_of(snapshot), first, count);
    const int first_gradient = components_of(grid).plain(),
              first_curl = components_of(grid).count() - Eq::emf_components;
    for (int next = 0; next < count; next += Derivatives::lanes) {
      const int x = smaller(next, count - Derivatives::lanes);
      const Lanes<Derivatives::lanes> cells{x};
      MCMHD_UNROLL
      for (int k = 0; k < Eq::emf_components; ++k) {
        if (read_curl)
          cells.store(solution[first_curl + k].entries, derivatives.template curl_B<IsWide>(Eq::plane(k), x));
      }
      MCMHD_UNROLL
      for (int k = 0; k < Eq::components * Eq::axes; ++k) {
        const int i = k / Eq::axes, axis = k % Eq::axes, component = first_gradient + i * grid.dim + axis;
        if (!read_faces || axis >= grid.dim) continue;
        const auto lower = derivatives.template grad_u<IsWide>(i, axis, 0, x),
                   upper = derivatives.template grad_u<IsWide>(i, axis, 1, x);
        cells.store(solution[component].entries, lower);
        cells.store(solution[on_upper_faces(component)].entries, upper);
      }
    }
  }

  MCMHD_ONE_COPY void find_solution(Index snapshot, Cell first, int count, Solution& solution) const {
    const Grid grid = snapshots.grid;
    if constexpr (on_cpu) {
      copy_plain_components(snapshot, first, count, solution);
      if (!read_curl && !read_faces) return;
      if (count >= native_lanes<double> && !grid.is_stretched())
        return grid.order == 4 ? find_derivatives<true>(snapshot, first, count, solution)
                               : find_derivatives<false>(snapshot, first, count, solution);
    }
    const Range gradient = components_of(grid).components(Quantity::grad_u);
    const int items = read_faces ? 2 * count : count;
    MCMHD_KEEP_ROLLED
    for (int item = 0; item < items; ++item) {
      const int k = item % count;
      const bool is_upper = item >= count;
      const Cell cell{first.layer, first.line, first.x + k};
      for_each_component<Eq>(
          {{snapshots.weights.data(), grid, cell},
           values_of(snapshots.states, snapshot),
           snapshots.coefficients_of(snapshot)},
          grid.over_sides(1), is_upper ? (1 << Eq::axes) - 1 : 0, [&](int component, double value) MCMHD_INLINED {
            solution[is_upper && gradient.contains(component) ? on_upper_faces(component) : component][k] = value;
          });
    }
  }

  /// Hands add(integrand, sum, maximum) the totals over each part of so many cells along x.
  template <class Add>
  MCMHD_ONE_COPY void evaluate(Index snapshot, Cell first, int count, Range wanted, const Add& add) const {
    const Grid grid = snapshots.grid;
    const Index slot = snapshot / snapshots.outputs;
    Machine machine;
    Solution solution;
    Array<double, together> volumes;
    find_solution(snapshot, first, count, solution);
    const auto volume_of = [&](int k) {
      return weight_in_integrals(snapshots.weights.data(), grid, {first.layer, first.line, first.x + k});
    };
    // Only a stretched x, and the fourth order's cells near a closed end of x, differ from the first.
    const double of_first = volume_of(0);
    for (int k = 0; k < count; ++k) volumes[k] = of_first;
    for (int k = 1; k < count && ((grid.order == 4 && grid.closed(0)) || grid.is_stretched(0)); ++k)
      volumes[k] = volume_of(k);
    int part = 0;  // A bit for each axis along which it is the cell's upper half
    const auto input = [&](const Instruction& instruction, double* room) -> typename Machine::Values {
      const int number = instruction.operands[0];
      if (instruction.op == Op::parameter) {
        if (number <= variable_count)
          return {number == variable_count ? &times(snapshot) : &variables(slot * variable_count + number), false};
        const int component = number - variable_count - 1,
                  axis = part == 0 ? -1 : components_of(grid).face_axis(component);
        return {solution[axis >= 0 && (part >> axis) % 2 == 1 ? on_upper_faces(component) : component].entries, true};
      }
      for (int k = 0; k < count; ++k)
        room[k] = centre_along(snapshots.weights.data(), grid, number,
                               number == 0 ? first.x + k : grid.position(first, number));
      return {room, number == 0};
    };
    const auto add_part = [&](int integrand, double share) MCMHD_INLINED {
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
      add(integrand, share * sum, most);
    };
    for (int integrand = wanted.begin; integrand < wanted.end; ++integrand) {
      const int axes = face_axes(integrand), parts = 1 << (axes % 2 + axes / 2 % 2 + axes / 4);
      for (part = 0; part <= axes; ++part) {
        if ((part & ~axes) == 0) add_part(integrand, 1.0 / parts);
      }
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
      face_axes_(uploaded("mcmhd::face_axes", integrands.face_axes)),
      variables_(uninitialised<double*>("mcmhd::parameters", snapshots.contributions.extent(0) * integrands.variables)),
      times_(uninitialised<double*>("mcmhd::times", snapshots.contributions.size())),
      integrals_(uninitialised<double*>("mcmhd::integrals", times_.size() * programs_.size())),
      sums_(uninitialised<double*** [2]>("mcmhd::partial_integrals", times_.size(), programs_.size(),
                                         pieces_of(snapshots.grid))) {}

std::vector<double> Integrals::find(const Space& space, const std::vector<double>& variables,
                                    const std::vector<double>& times) const {
  const Grid& grid = snapshots_.grid;
  const auto taken = static_cast<Index>(times.size()), count = taken * static_cast<Index>(programs_.size());
  upload(variables_.data(), variables);
  upload(times_.data(), times);
  with_mhd_equations(grid, [&](auto equations) {
    launch_on_pieces(
        space,
        SumPieces<decltype(equations)>{snapshots_, code_, programs_, variables_, times_, face_axes_,
                                       integrands_.variables, integrands_.read_curl, integrands_.read_faces, sums_},
        taken);
  });
  Kokkos::parallel_for("mcmhd::add_integrals", RangePolicy(space, 0, count),
                       AddIntegrals{snapshots_, sums_, reductions_, integrals_, grid.cell_volume(),
                                    std::numeric_limits<double>::quiet_NaN()});
  return downloaded(integrals_.data(), count);
}

}  // namespace mcmhd
