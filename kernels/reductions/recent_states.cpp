#include "kernels/reductions/recent_states.hpp"

#include "kernels/base/copy.hpp"
#include "kernels/mesh/dispatch.hpp"

namespace mcmhd {

struct RecentStates::Keep {
  RecentStates recent;
  int step;

  MCMHD_INLINE void operator()(Index item) const {
    const Index unknowns = recent.batch_.grid.unknowns(), sample = item / unknowns, i = item % unknowns;
    const SolverProgress& progress = recent.progress_(sample);
    if (progress.clock.now() == step && progress.failure == Failure::none)
      recent.state(sample, step)[i] = values_of(recent.batch_.state, sample)[i];
  }
};

/// The polynomial through the states of some steps, as the straight line between the two nearest and a rest.
struct RecentStates::Interpolation {
  struct Value {
    double line, rest;
    /// The highest difference of the states, and the lower ones that exceed it if the steps resolve the change.
    double highest, lower;
  };

  RecentStates recent;
  Range steps;
  double place;

  /// A sample that a checkpoint has brought further has this output already.
  MCMHD_INLINE bool is_due(Index sample) const { return recent.progress_(sample).clock.steps < steps.end; }
  /// The sample has stopped or failed before the output.
  MCMHD_INLINE bool has_ended(Index sample) const { return recent.progress_(sample).clock.steps < place; }

  MCMHD_INLINE Value at(Index sample, Index i) const {
    const int before = static_cast<int>(place), count = recent.progress_(sample).clock.steps + 1 - steps.begin;
    const auto state = [&](int step) { return recent.state(sample, step)[i]; };
    const double change = state(before + 1) - state(before), s = place - before;
    Value value{state(before) + s * change, 0, 0, std::fabs(change)};
    if (count < 3) return value;
    const auto second_difference = [&](int step) {
      return (state(step + 1) - state(step)) - (state(step) - state(step - 1));
    };
    // Newton's form. Its third node is the one beside the two nearest, below them if there is one.
    const int centre = larger(before, steps.begin + 1);
    value.rest = s * (s - 1) / 2 * second_difference(centre);
    value.highest = std::fabs(second_difference(centre));
    if (count < 4) return value;
    const double first = second_difference(steps.begin + 1), last = second_difference(steps.begin + 2);
    const int third_node = centre == before ? before - 1 : before + 2;
    value.rest += s * (s - 1) * (place - third_node) / 6 * (last - first);
    value.highest = std::fabs(last - first);
    value.lower = larger(value.lower, smaller(std::fabs(first), std::fabs(last)));
    return value;
  }
};

/// A polynomial overshoots where the steps pass over a change, as at a shock. So only a share of its rest is taken.
/// That is the same in all cells, which keeps the mass, the energy and div B. An ideal gas's pressure is a small
/// difference of its fields, so all of those take the same share.
template <class Eq>
struct RecentStates::FindShares {
  static constexpr int groups = Eq::has_energy ? 1 : Eq::layout().blocks();
  enum Term { highest = 0, lower = groups, lost = 2 * groups };
  static constexpr int sums = 0, maxima = lost + 1;
  using Terms = Array<double, maxima>;
  /// The rest may take this share of a cell's density or pressure.
  static constexpr double most_lost = 0.5;

  Interpolation interpolation;

  MCMHD_INLINE bool wants(int sample) const { return interpolation.is_due(sample) && !interpolation.has_ended(sample); }

  MCMHD_INLINE Terms terms(int sample, const Cell& cell) const {
    const Grid& grid = interpolation.recent.batch_.grid;
    Array<Interpolation::Value, Eq::unknowns> values;
    MCMHD_KEEP_ROLLED
    for (int field = 0; field < Eq::unknowns; ++field)
      values[field] = interpolation.at(sample, grid.offset(field, cell.layer, cell.line, cell.x));
    Terms result{};
    MCMHD_UNROLL
    for (int field = 0; field < Eq::unknowns; ++field) {
      const int group = Eq::has_energy ? 0 : Eq::block(field);
      const double unit = Eq::has_energy ? unit_of(Eq::role(field), values[Eq::rho].line, values[Eq::E].line) : 1;
      result[highest + group] = larger(result[highest + group], values[field].highest / unit);
      result[lower + group] = larger(result[lower + group], values[field].lower / unit);
    }
    result[lost] = -values[Eq::rho].rest / values[Eq::rho].line;
    if constexpr (Eq::has_energy) {
      // The internal energy is concave in the share, so it lies above the chord.
      const auto energy_at = [&](double share) {
        const auto value = [&](int field) { return values[field].line + share * values[field].rest; };
        return Eq::internal_energy(value, 1 / value(Eq::rho));
      };
      const double share = share_within(result[lost]);
      result[lost] = larger(result[lost], (1 - energy_at(share) / energy_at(0)) / share);
    }
    return result;
  }

  MCMHD_INLINE void finish(int sample, const Terms& totals) const {
    for (int block = 0; block < Eq::layout().blocks(); ++block) {
      const int group = Eq::has_energy ? 0 : block;
      // A jump between two steps has a highest difference of twice its size.
      const double roughness = totals[highest + group] > 0 ? totals[highest + group] / totals[lower + group] : 0;
      const double share = clamped(2 - roughness, 0.0, 1.0);
      const bool is_free = !Eq::has_energy && static_cast<Role>(block) == Role::magnetic_field;
      interpolation.recent.shares_(sample, block) = is_free ? share : smaller(share, share_within(totals[lost]));
    }
  }

  MCMHD_INLINE static double share_within(double lost_by_whole) {
    return most_lost / larger(lost_by_whole, +most_lost);
  }

  MCMHD_INLINE static double unit_of(Role role, double rho, double E) {
    if (!FieldLayout::is_vector(role)) return role == Role::density ? rho : E;
    return std::sqrt(E) * (role == Role::momentum ? std::sqrt(rho) : 1);
  }
};

struct RecentStates::SetOutput {
  Interpolation interpolation;
  Snapshots snapshots;
  int output;

  MCMHD_INLINE void operator()(Index item) const {
    const RecentStates& recent = interpolation.recent;
    const Grid& grid = recent.batch_.grid;
    const Index sample = item / grid.unknowns(), i = item % grid.unknowns();
    if (!interpolation.is_due(sample)) return;
    double& result = values_of(snapshots.states, sample * snapshots.outputs + output)[i];
    if (interpolation.has_ended(sample)) {
      result = values_of(recent.batch_.state, sample)[i];
      return;
    }
    const auto value = interpolation.at(sample, i);
    const int block = grid.layout.block(static_cast<int>(i / grid.width % grid.fields()));
    result = value.line + recent.shares_(sample, block) * value.rest;
  }
};

RecentStates::RecentStates(const Batch& batch, const DeviceArray<SolverProgress*>& progress, int kept)
    : batch_(batch),
      progress_(progress),
      kept_(kept),
      states_(uninitialised<double*>("mcmhd::recent_states", batch.capacity() * slot_length())),
      shares_("mcmhd::interpolation_shares", batch.capacity()),
      reduction_(batch.grid, batch.capacity()) {
  // A checkpoint holds the states that are still to come too.
  fill(Space(), states_.data(), static_cast<Index>(states_.size()), 0);
}

void RecentStates::keep(const Space& space, int samples, int step) const {
  Kokkos::parallel_for("mcmhd::keep_state", RangePolicy(space, 0, samples * batch_.grid.unknowns()), Keep{*this, step});
}

void RecentStates::interpolate(const Space& space, int samples, Range steps, double place, const Snapshots& snapshots,
                               int output) const {
  const Interpolation interpolation{*this, steps, place};
  if (steps.size() > 2) {
    with_mhd_equations(batch_.grid, [&](auto equations) {
      reduction_.run("mcmhd::interpolation_shares", space, samples, FindShares<decltype(equations)>{interpolation});
    });
  }
  Kokkos::parallel_for("mcmhd::interpolate_output", RangePolicy(space, 0, samples * batch_.grid.unknowns()),
                       SetOutput{interpolation, snapshots, output});
}

}  // namespace mcmhd
