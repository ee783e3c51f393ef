// Where one sample is in time. Free of Kokkos, for host-only code.
//
// Times and lengths count the case's steps. A sample's own steps are those, unless they are explicit or adaptive.
#pragma once

#include <functional>

#include "kernels/time/ssp_runge_kutta.hpp"
#include "kernels/time/stages.hpp"

namespace mcmhd {

/// One step of a sample.
struct OwnStep {
  double length = 1;
  double stop = 0;  ///< The time at which it must end exactly, whatever the rounding; none if zero
  bool is_explicit = false;

  template <class Visit>
  void fields(Visit& visit) {
    visit(length, stop, is_explicit);
  }
};

/// An implicit step may be split into substeps, and each of those is a sequence of stages.
struct Clock {
  // The present step begins after so many whole steps of the case, and this share of the next.
  int steps = 0;
  double within_step = 0;
  OwnStep step, last_step;

  int explicit_stage = 0;  ///< The stage of an explicit step that runs next

  double substeps_done = 0;  ///< The share of an implicit step that its substeps have done
  int halvings = 0;          ///< The present substep is the step halved so often
  Stage stage;               ///< The stage that is solved next
  // The stage of the last accepted solve, and its substep's length
  Stage last_stage;
  double last_fraction = 1;

  /// The time at which the present step begins.
  MCMHD_INLINE double now() const { return steps + within_step; }
  MCMHD_INLINE double substep_share() const { return 1.0 / (1 << halvings); }
  /// The length of the present substep.
  MCMHD_INLINE double fraction() const { return step.length * substep_share(); }

  /// The time since the last whole step at which the next stage takes its forcing. Every implicit substep of first
  /// order has the end's.
  MCMHD_INLINE double time_in_step() const {
    const double share = step.is_explicit   ? SspRungeKutta::time(explicit_stage)
                         : stage.order == 1 ? 1
                                            : substeps_done + substep_share() * stage.time();
    return within_step + step.length * share;
  }
  MCMHD_INLINE bool is_within_step() const { return substeps_done > 0 || !last_stage.ends_step(); }

  /// Moves on to the next implicit stage. True if the finished one has completed the step.
  MCMHD_INLINE bool finish_stage() {
    last_fraction = fraction();
    last_stage = stage;
    stage = stage.next();
    if (last_stage.ends_step()) substeps_done += substep_share();
    if (substeps_done < 1) return false;
    substeps_done = 0;
    finish_step();
    return true;
  }

  MCMHD_INLINE void finish_step() {
    const double since_whole_step = step.stop > 0 ? step.stop - steps : within_step + step.length;
    const auto whole = static_cast<int>(since_whole_step);
    steps += whole;
    within_step = since_whole_step - whole;
    last_step = step;
  }
};

/// Sets one sample's sources for the stage that its clock is at.
using RenewForcing = std::function<void(int sample, const Clock& clock)>;

}  // namespace mcmhd
