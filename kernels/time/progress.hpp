// How far a sample has come, as the host learns it. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/solver/settings.hpp"
#include "kernels/time/staged_sum.hpp"

namespace mcmhd {

/// The maxima over the cells that are found after each step.
struct Extremes {
  enum Kind {
    largest_entry,   ///< The size of rho, or of a component of u or B
    fastest_speed,   ///< |u| + the fast speed
    flow_frequency,  ///< The flow's part of the next
    frequency,       ///< This and the next two are the Rates of single cells
    decay_rate,
    central_decay_rate,
    sensed_decay_rate,  ///< What the sensors add to the Rates' decay; zero if they have not run
    count
  };
};

struct SolverProgress : IterationCounts {
  Clock clock;
  Index solves = 0;  ///< The accepted solves, one for each implicit stage, and the accepted explicit steps
  Index own_steps = 0, explicit_steps = 0;
  Index retaken_steps = 0;    ///< The explicit steps that were rejected
  Index residuals = 0;        ///< The sweeps over a state, explicit stages among them
  int split_steps = 0;        ///< The implicit steps that were taken in substeps
  int first_order_steps = 0;  ///< The steps at which a higher order fell back
  bool has_passed_bound = false, stopped = false;
  bool awaits_look = false;  ///< The sample waits for the monitor
  Failure failure = Failure::none;
  /// The largest |u| + fast speed so far, at the start or after a step. With adaptive steps each speed is multiplied by
  /// the length of the step that begins with it.
  double fastest_speed = 0;
  /// What a forcing and outflows have added in explicit steps, to the sum of rho over the cells.
  double explicit_mass = 0;
  /// What forces and boundaries have added to the sum of E over the cells, and that sum's stages.
  double added_energy = 0;
  StagedSum energy_stages;

  MCMHD_INLINE bool has_ended() const { return stopped || failure != Failure::none; }

  template <class Visit>
  void fields(Visit& visit) {
    visit(clock.steps, split_steps, clock.within_step, clock.last_fraction, solves, newton_iterations,
          krylov_iterations, stopped, failure, residual, first_order_steps, clock.last_stage, clock.stage,
          fastest_speed, clock.last_step, own_steps, explicit_steps, retaken_steps, residuals, has_passed_bound,
          explicit_mass, added_energy, energy_stages);
  }
};

}  // namespace mcmhd
