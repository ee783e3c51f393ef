#include "kernels/reductions/monitor.hpp"

#include <limits>

#include "kernels/base/copy.hpp"
#include "kernels/reductions/energy.hpp"

namespace mcmhd {

template <int Dim, bool WithHistory>
struct Monitor::Look {
  enum Term { mass, div_B_l1, energy, numerical_loss, physical_loss, minus_min_rho, div_B_max };
  static constexpr int sums = minus_min_rho, maxima = 2;
  using Terms = Array<double, sums + maxima>;

  Monitor monitor;

  MCMHD_INLINE bool wants(int sample) const { return monitor.progress_(sample).failure == Failure::none; }

  MCMHD_INLINE Terms terms(int sample, const Cell& cell) const {
    const Grid& grid = monitor.batch_.grid;
    const Coefficients& c = monitor.batch_.coefficients(sample);
    const StateStencil<Dim> s(grid, values_of(monitor.batch_.state, sample), c, cell);
    Terms result{};
    result[mass] = s(Field<Dim>::rho);
    result[minus_min_rho] = -result[mass];
    result[div_B_l1] = result[div_B_max] = std::fabs(divergence<Dim>(s, Field<Dim>::B, 0.5 / grid.h));
    if (WithHistory) {
      const CellEnergy<Dim> cell_energy(grid, monitor.scheme_, c, s, cell.layer);
      result[energy] = cell_energy.energy();
      if (monitor.progress_(sample).steps > 0) {
        const double dt = monitor.scheme_.dt;
        const StateStencil<Dim> old(s, values_of(monitor.last_state_, sample), c);
        result[numerical_loss] = cell_energy.time_dissipation(old) + dt * cell_energy.flux_dissipation_rate();
        result[physical_loss] = dt * cell_energy.physical_loss_rate();
      }
    }
    return result;
  }

  MCMHD_INLINE void finish(int sample, Terms totals) const {
    for (int k = 0; k < sums; ++k) totals[k] *= monitor.batch_.grid.cell_volume();
    Invariants& worst = monitor.invariants_(sample);
    if (monitor.progress_(sample).steps == 0) worst = {totals[mass], 0, 0};
    worst.mass_drift = larger(worst.mass_drift, std::fabs(totals[mass] - worst.initial_mass) / worst.initial_mass);
    worst.div_B = larger(worst.div_B, totals[div_B_max]);
    if (WithHistory) record(sample, totals);
  }

  MCMHD_INLINE void record(int sample, const Terms& totals) const {
    const LastLook now{totals[energy], monitor.progress_(sample)};
    const LastLook last = now.progress.steps == 0 ? now : monitor.last_look_(sample);
    double* row = &monitor.history_(sample, now.progress.steps, 0);
    row[History::mass] = totals[mass];
    row[History::energy] = now.energy;
    row[History::numerical_dissipation] = totals[numerical_loss] / monitor.scheme_.dt;
    row[History::energy_defect] = now.energy - last.energy + totals[numerical_loss] + totals[physical_loss];
    row[History::min_rho] = -totals[minus_min_rho];
    row[History::div_B_l1] = totals[div_B_l1];
    row[History::div_B_max] = totals[div_B_max];
    row[History::newton_iterations] =
        static_cast<double>(now.progress.newton_iterations - last.progress.newton_iterations);
    row[History::krylov_iterations] =
        static_cast<double>(now.progress.krylov_iterations - last.progress.krylov_iterations);
    monitor.last_look_(sample) = now;
  }
};

Monitor::Monitor(const Batch& batch, const Scheme& scheme, const DeviceArray<SolverProgress*>& progress,
                 Index history_rows, Shapes shapes)
    : batch_(batch),
      scheme_(scheme),
      progress_(progress),
      reduction_(batch.grid, batch.capacity(), shapes),
      invariants_("mcmhd::invariants", batch.capacity()) {
  if (history_rows == 0) return;
  history_ = uninitialised<double***>("mcmhd::history", batch.capacity(), history_rows, int{History::columns});
  last_look_ = uninitialised<LastLook*>("mcmhd::last_look", batch.capacity());
  last_state_ = allocate_fields("mcmhd::last_state", batch.grid, batch.capacity());
}

void Monitor::restart(const Space& space) const {
  if (history_.size() == 0) return;
  fill(space, history_.data(), static_cast<Index>(history_.size()), std::numeric_limits<double>::quiet_NaN());
}

void Monitor::look(const Space& space, int samples) const {
  with_dimension(batch_.grid.dim, [&](auto dim) {
    if (history_.size() == 0) {
      reduction_.run("mcmhd::invariants", space, samples, Look<decltype(dim)::value, false>{*this});
    } else {
      reduction_.run("mcmhd::history", space, samples, Look<decltype(dim)::value, true>{*this});
      copy_on_device(space, last_state_.data(), batch_.state.data(), samples * batch_.grid.unknowns());
    }
  });
}

std::vector<Invariants> Monitor::invariants(int samples) const { return downloaded(invariants_.data(), samples); }

std::vector<double> Monitor::history(int samples) const {
  return downloaded(history_.data(), samples * static_cast<Index>(history_.extent(1) * history_.extent(2)));
}

}  // namespace mcmhd
