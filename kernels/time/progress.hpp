// How far a sample has come, as the host learns it. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/solver/settings.hpp"
#include "kernels/time/clock.hpp"

namespace mcmhd {

/// The maxima over the cells that are found after each step.
struct Extremes {
  enum Kind { largest_entry, fastest_speed, count };
};

struct SolverProgress : IterationCounts {
  Clock clock;
  Index solves = 0;           ///< The accepted solves, one for each stage
  int split_steps = 0;        ///< The steps that were taken in substeps
  int first_order_steps = 0;  ///< The steps at which a higher order fell back
  bool stopped = false;
  Failure failure = Failure::none;
  double fastest_speed = 0;  ///< The largest |u| + fast speed so far, at the start or after a step

  template <class Visit>
  void fields(Visit& visit) {
    visit(clock.steps, split_steps, clock.within_step, clock.last_fraction, solves, newton_iterations,
          krylov_iterations, stopped, failure, residual, first_order_steps, clock.last_stage, clock.stage,
          fastest_speed);
  }
};

}  // namespace mcmhd
