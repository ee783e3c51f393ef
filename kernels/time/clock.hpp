// Where one sample is in time. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/time/stages.hpp"

namespace mcmhd {

/// A step may be split into substeps, and each of those is a sequence of stages.
struct Clock {
  int steps = 0;           ///< The whole steps that are done
  double within_step = 0;  ///< The share of the next step that its substeps have done
  int halvings = 0;        ///< The present substep is the step halved so often
  Stage stage;             ///< The stage that is solved next

  // The stage of the last accepted solve, and its substep's share of a step
  Stage last_stage;
  double last_fraction = 1;

  /// The present substep's share of a step.
  MCMHD_INLINE double fraction() const { return 1.0 / (1 << halvings); }
  /// The share of the step at which the next solve takes its forcing. Every substep of first order has the end's.
  MCMHD_INLINE double time_in_step() const { return stage.order == 1 ? 1 : within_step + fraction() * stage.time(); }
  MCMHD_INLINE bool is_within_step() const { return within_step > 0 || !last_stage.ends_step(); }

  /// Moves on to the next stage. True if the finished one has completed a whole step.
  MCMHD_INLINE bool finish_stage() {
    last_fraction = fraction();
    last_stage = stage;
    stage = stage.next();
    if (last_stage.ends_step()) within_step += fraction();
    if (within_step < 1) return false;
    within_step = 0;
    ++steps;
    return true;
  }
};

}  // namespace mcmhd
