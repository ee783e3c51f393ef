#include "kernels/reductions/monitor.hpp"

#include <limits>

#include "kernels/base/copy.hpp"
#include "kernels/reductions/energy.hpp"
#include "kernels/scheme/mass_outflow.hpp"

namespace mcmhd {

template <class Eq, bool WithHistory>
struct Monitor::Look {
  enum Term {
    conserved_mass,
    added_mass,
    conserved_energy,
    mass,
    div_B_l1,
    energy,
    numerical_loss,
    physical_loss,
    projections,
    minus_min_rho = projections + Eq::layout().blocks(),
    div_B_max,
    minus_min_p
  };
  static constexpr int sums = minus_min_rho, maxima = Eq::has_energy ? 3 : 2;
  using Terms = Array<double, sums + maxima>;

  Monitor monitor;
  double time;

  MCMHD_INLINE bool wants(int sample) const {
    const SolverProgress& progress = monitor.progress_(sample);
    if (!progress.awaits_look && progress.clock.now() > time) return false;
    return progress.solves == 0 ||
           (progress.failure == Failure::none && progress.solves != monitor.last_look_(sample).solves);
  }

  /// Whether the state is that of an implicit solve that no look has seen. Explicit steps keep their own accounts.
  MCMHD_INLINE bool follows_solve(int sample) const {
    const SolverProgress& progress = monitor.progress_(sample);
    const LastLook& last = monitor.last_look_(sample);
    return progress.solves > 0 && progress.solves - progress.explicit_steps != last.solves - last.explicit_steps;
  }

  MCMHD_INLINE Terms terms(int sample, const Cell& cell) const {
    const Grid& grid = per_thread(monitor.batch_.grid);
    const Coefficients& c = monitor.batch_.coefficients(sample);
    const StateStencil<Eq> s(grid, values_of(monitor.batch_.state, sample), c, cell);
    Terms result{};
    result[mass] = s(Eq::rho);
    result[minus_min_rho] = -result[mass];
    result[div_B_l1] = result[div_B_max] =
        std::fabs(grid.order == 4 ? wide_div_B(grid, cell, sample) : div_B(s, cell, sample));
    project(s, cell, result);
    const SolverProgress& progress = monitor.progress_(sample);
    const double dt = progress.clock.last_fraction * monitor.scheme_.dt;
    const bool solved = follows_solve(sample), forced = solved && monitor.batch_.sources.data() != nullptr;
    const StateStencil<Eq> source(s, forced ? values_of(monitor.batch_.sources, sample) : nullptr, c);
    if (forced) result[added_mass] = dt * source(Eq::rho);
    if (solved)
      result[added_mass] -= dt * outflow_rate<Eq::axes>(grid, monitor.batch_.weights.data(), c.boundaries, cell,
                                                        [&](int axis) { return s(Eq::m + axis); });
    if constexpr (Eq::has_energy) {
      result[energy] = s(Eq::E);
      result[minus_min_p] = -s.pressure();
    } else if (WithHistory) {
      const CellEnergy<Eq> cell_energy(monitor.batch_.weights.data(), grid, monitor.scheme_, c, s, cell);
      result[energy] = cell_energy.energy();
      if (solved) {
        const StateStencil<Eq> old(s, values_of(monitor.last_state_, sample), c);
        result[numerical_loss] = cell_energy.time_dissipation(old) + dt * cell_energy.flux_dissipation_rate();
        result[physical_loss] =
            dt * (cell_energy.physical_loss_rate() - (forced ? cell_energy.forcing_rate(source) : 0));
      }
    }
    result[conserved_mass] = result[mass];
    result[conserved_energy] = result[energy];
    const double* table = monitor.batch_.weights.data();
    const double in_integrals = weight_in_integrals(table, grid, cell);
    const bool differ = grid.has_outflow() || grid.is_stretched();
    const double in_mass = differ ? weight_in_mass(table, grid, cell) : in_integrals,
                 in_energy = differ ? weight_in_integrals(table, grid, cell, Operator::over_volume) : in_integrals;
    MCMHD_UNROLL
    for (int k = 0; k < projections; ++k)
      result[k] *= k < conserved_energy ? in_mass : k < mass ? in_energy : in_integrals;
    return result;
  }

  MCMHD_INLINE double wide_div_B(const Grid& grid, const Cell& cell, int sample) const {
    const Coefficients& c = monitor.batch_.coefficients(sample);
    const WeightsAt at{monitor.batch_.weights.data(), grid, cell};
    bool free_flux = false;
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < 2 * grid.dim; ++k) {
      const int axis = k / 2, upper = k % 2;
      const bool reached = weight_of_free_flux(at, axis, upper) != 0;
      if (reached && carries_flux(grid.end(axis, upper), c.boundaries.at(axis, upper))) return 0;
      free_flux = free_flux || reached;
    }
    const int last_sign = free_flux ? -1 : 1;
    double change = 0;
    MCMHD_KEEP_ROLLED
    for (int sign = 1; sign >= last_sign; sign -= 2)
      change += sign *
                WideStencil<Eq>{at, values_of(sign > 0 ? monitor.batch_.state : monitor.first_state_, sample), c}.div_B(
                    Operator::emf);
    return change;
  }

  MCMHD_INLINE double div_B(const StateStencil<Eq>& s, const Cell& cell, int sample) const {
    const Array<double, 3> over_2h = over_widths(monitor.batch_.weights.data(), monitor.batch_.grid, cell, 0.5);
    const double now = divergence<Eq>(s, Eq::B, over_2h);
    if (!s.has_free_flux()) return now;
    const Coefficients& c = monitor.batch_.coefficients(sample);
    bool carried = false;
    MCMHD_UNROLL
    for (int k = 0; k < 2 * Eq::axes; ++k)
      carried = carried || carries_flux(s.end(k / 2, k % 2), c.boundaries.at(k / 2, k % 2));
    if (carried) return 0;
    return now - divergence<Eq>(StateStencil<Eq>(s, values_of(monitor.first_state_, sample), c), Eq::B, over_2h);
  }

  /// Weights that rise along every axis, and differ between the components, are orthogonal to no simple mode.
  MCMHD_INLINE void project(const StateStencil<Eq>& s, const Cell& cell, Terms& result) const {
    const Grid& grid = monitor.batch_.grid;
    const auto rising = [](int at, int cells, double start) { return square(start + (at + 0.5) / cells); };
    const double weight =
        rising(cell.x, grid.width, 0.3) * rising(cell.line, grid.lines, 0.4) * rising(cell.layer, grid.layers, 0.2);
    MCMHD_UNROLL
    for (int field = 0; field < Eq::unknowns; ++field)
      result[projections + Eq::block(field)] += weight * (1 + field * 0.618) * s(field);
  }

  MCMHD_INLINE void finish(int sample, Terms totals) const {
    for (int k = 0; k < sums; ++k) totals[k] *= monitor.batch_.grid.cell_volume();
    const SolverProgress& progress = monitor.progress_(sample);
    Invariants& worst = monitor.invariants_(sample);
    LastLook& last = monitor.last_look_(sample);
    if (progress.solves == 0) {
      worst = {};
      last = {0, totals[conserved_mass], totals[energy], {}, 0, 0, {}};
      last.first_energy = totals[conserved_energy];
    }
    if (follows_solve(sample))
      last.expected_mass +=
          last.added_mass.change(progress.clock, progress.clock.last_stage.length() * totals[added_mass]);
    last.expected_mass += (progress.explicit_mass - last.explicit_mass) * monitor.batch_.grid.cell_volume();
    last.solves = progress.solves;
    last.explicit_steps = progress.explicit_steps;
    last.explicit_mass = progress.explicit_mass;
    last.numerical_loss += totals[numerical_loss];
    last.physical_loss += totals[physical_loss];
    worst.mass_drift =
        larger(worst.mass_drift, std::fabs(totals[conserved_mass] - last.expected_mass) / last.expected_mass);
    worst.div_B = larger(worst.div_B, totals[div_B_max]);
    if constexpr (Eq::has_energy) {
      last.largest_energy = larger(last.largest_energy, totals[energy]);
      worst.energy_drift = larger(worst.energy_drift, std::fabs(energy_drift(sample, totals)));
    }
    for (int k = 0; k < Eq::layout().blocks() && progress.clock.now() <= monitor.last_output_ &&
                    progress.clock.last_stage.ends_step();
         ++k)
      worst.projections[k] = totals[projections + k];
    if (WithHistory && !progress.clock.is_within_step()) record(sample, totals);
  }

  /// What the total energy has gained beyond all that was supplied, over its largest value so far.
  MCMHD_INLINE double energy_drift(int sample, const Terms& totals) const {
    const LastLook& last = monitor.last_look_(sample);
    const double added = monitor.progress_(sample).added_energy * monitor.batch_.grid.cell_volume();
    return (totals[conserved_energy] - last.first_energy - added) / last.largest_energy;
  }

  /// Fills the rows of the case's steps that the sample has reached or passed since the last row.
  MCMHD_INLINE void record(int sample, const Terms& totals) const {
    LastLook& last = monitor.last_look_(sample);
    // At time 0 a failed sample has iterated already.
    const SolverProgress now = monitor.progress_(sample).solves == 0 ? SolverProgress{} : monitor.progress_(sample);
    const double time_now = now.clock.now(), since_row = time_now - last.progress.clock.now();
    const int first = now.solves == 0 ? 0 : last.progress.clock.steps + 1;
    for (int step = first; step <= now.clock.steps; ++step) {
      double* row = &monitor.history_(sample, step, 0);
      const double back = step == time_now ? 0 : (time_now - step) / (time_now - last.time_seen);
      row[History::mass] = totals[mass] + back * (last.mass_seen - totals[mass]);
      row[History::energy] = totals[energy] + back * (last.energy_seen - totals[energy]);
      row[History::min_rho] = -totals[minus_min_rho];
      if constexpr (Eq::has_energy) {
        row[History::energy_drift] = energy_drift(sample, totals);
        row[History::min_p] = -totals[minus_min_p];
      }
      row[History::div_B_l1] = totals[div_B_l1];
      row[History::div_B_max] = totals[div_B_max];
      // The first of these rows has all that adds up over the steps.
      const double share = step == first ? 1 : 0;
      row[History::newton_iterations] =
          share * static_cast<double>(now.newton_iterations - last.progress.newton_iterations);
      row[History::krylov_iterations] =
          share * static_cast<double>(now.krylov_iterations - last.progress.krylov_iterations);
      if (!monitor.has_balance_ || now.explicit_steps != last.progress.explicit_steps) continue;
      row[History::numerical_dissipation] = since_row > 0 ? last.numerical_loss / (since_row * monitor.scheme_.dt) : 0;
      row[History::energy_defect] = share * (totals[energy] - last.energy + last.numerical_loss + last.physical_loss);
    }
    last.time_seen = time_now;
    last.mass_seen = totals[mass];
    last.energy_seen = totals[energy];
    if (first > now.clock.steps) return;
    last.energy = totals[energy];
    last.progress = now;
    last.numerical_loss = last.physical_loss = 0;
  }
};

Monitor::Monitor(const Batch& batch, const Scheme& scheme, const DeviceArray<SolverProgress*>& progress,
                 Index history_rows, double last_output)
    : batch_(batch),
      scheme_(scheme),
      last_output_(last_output),
      has_balance_(batch.grid.order == 1 && !batch.grid.layout.has_energy &&
                   !batch.grid.has_end([](Boundary end) { return end.is_open() || end.field_varies; })),
      progress_(progress),
      reduction_(batch.grid, batch.capacity()),
      invariants_("mcmhd::invariants", batch.capacity()),
      last_look_(zeroed<LastLook>("mcmhd::last_look", batch.capacity())) {
  if (batch.grid.has_conductor()) first_state_ = allocate_fields("mcmhd::first_state", batch.grid, batch.capacity());
  if (history_rows == 0) return;
  history_ =
      uninitialised<double***>("mcmhd::history", batch.capacity(), history_rows, History::columns(batch.grid.layout));
  last_state_ = allocate_fields("mcmhd::last_state", batch.grid, batch.capacity());
}

void Monitor::restart(const Space& space, int samples) const {
  if (first_state_.size() > 0)
    copy_on_device(space, first_state_.data(), batch_.state.data(), samples * batch_.grid.unknowns());
  if (history_.size() == 0) return;
  fill(space, history_.data(), static_cast<Index>(history_.size()), std::numeric_limits<double>::quiet_NaN());
}

void Monitor::look(const Space& space, int samples, double time) const {
  with_mhd_equations(batch_.grid, [&](auto equations) {
    if (history_.size() == 0) {
      reduction_.run("mcmhd::invariants", space, samples, Look<decltype(equations), false>{*this, time});
    } else {
      reduction_.run("mcmhd::history", space, samples, Look<decltype(equations), true>{*this, time});
      copy_on_device(space, last_state_.data(), batch_.state.data(), samples * batch_.grid.unknowns());
    }
  });
}

std::vector<Invariants> Monitor::invariants(int samples) const { return downloaded(invariants_.data(), samples); }

std::vector<double> Monitor::history(int samples) const {
  return downloaded(history_.data(), samples * history_length());
}

void Monitor::save(int slot, Archive& record) const {
  record.put("invariants", downloaded(invariants_.data() + slot, 1).front());
  record.put("last_look", downloaded(last_look_.data() + slot, 1).front());
  if (history_.size() > 0)
    record.entries["history"] = downloaded(history_.data() + slot * history_length(), history_length());
}

void Monitor::restore(const Space& space, int slot, const Archive& record) const {
  Invariants worst;
  LastLook last{};
  record.get("invariants", worst);
  record.get("last_look", last);
  upload(invariants_.data() + slot, &worst, 1);
  upload(last_look_.data() + slot, &last, 1);
  if (history_.size() == 0) return;
  upload(history_.data() + slot * history_length(), record.at("history", history_length()));
  const Index unknowns = batch_.grid.unknowns();
  copy_on_device(space, last_state_.data() + slot * unknowns, batch_.state.data() + slot * unknowns, unknowns);
}

}  // namespace mcmhd
