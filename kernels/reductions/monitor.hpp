// Watches mass, div B and an ideal gas's energy, and records the per-step history where one is wanted.
#pragma once

#include "kernels/reductions/cell_reduction.hpp"
#include "kernels/reductions/records.hpp"
#include "kernels/scheme/batch.hpp"
#include "kernels/time/progress.hpp"
#include "src/util/archive.hpp"
#include "src/util/stored_array.hpp"

namespace mcmhd {

class Monitor {
 public:
  /// With `history_rows` zero there is no history, and nothing is allocated or computed for one.
  Monitor(const Batch& batch, const Scheme& scheme, const DeviceArray<SolverProgress*>& progress, Index history_rows,
          double last_output);

  /// Looks at the states that the solver has reached, passing over samples that failed or are beyond that time.
  /// The first look after a restart must be at time 0.
  void look(const Space& space, int samples, double time) const;
  /// Looks at the samples that wait for it, for a history, a forcing or an outflow.
  void look_at_waiting(const Space& space, int samples) const { look(space, samples, -1); }

  /// Starts anew, once the batch holds the initial states.
  void restart(const Space& space, int samples) const;

  std::vector<Invariants> invariants(int samples) const;

  /// The history as [sample][step][column], with NaN for the steps that a sample did not reach.
  std::vector<double> history(int samples) const;

  /// Saves all of one sample, after a look. restore() needs the sample's state to be restored first.
  void save(int slot, Archive& record) const;
  void restore(const Space& space, int slot, const Archive& record) const;

  /// What one look leaves for the next.
  struct LastLook {
    Index solves;
    double expected_mass;
    double energy;                         ///< The energy at the last whole step
    SolverProgress progress;               ///< The progress at the last whole step
    double numerical_loss, physical_loss;  ///< The energy lost since the last whole step
    StagedSum added_mass;                  ///< What the forcing and open boundaries add in implicit steps
    // The part of the sample's progress that the last look has counted
    Index explicit_steps = 0;
    double explicit_mass = 0;
    /// The last look between two of the sample's own steps, from which a history is interpolated.
    double time_seen = 0, mass_seen = 0, energy_seen = 0;
    double first_energy = 0, largest_energy = 0;  ///< Of an ideal gas

    template <class Visit>
    void fields(Visit& visit) {
      visit(solves, expected_mass, energy, progress, numerical_loss, physical_loss,
            first_entries<3>(added_mass.differences.entries), entries_beyond<3>(added_mass.differences.entries),
            added_mass.step_length, explicit_steps, explicit_mass, time_seen, mass_seen, energy_seen, first_energy,
            largest_energy);
    }
  };

  template <class Eq, bool WithHistory>
  struct Look;

 private:
  Index history_length() const { return static_cast<Index>(history_.extent(1) * history_.extent(2)); }

  Batch batch_;
  Scheme scheme_;
  double last_output_;  // The time of the last output
  bool has_balance_;    // The scheme has an energy balance; without one the history has NaN
  DeviceArray<SolverProgress*> progress_;
  CellReduction reduction_;
  DeviceArray<Invariants*> invariants_;
  DeviceArray<LastLook*> last_look_;
  DeviceArray<double***> history_;
  Fields first_state_;  // The initial state, from which div B is measured at a conductor
  Fields last_state_;
};

}  // namespace mcmhd
