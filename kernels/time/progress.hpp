// How far a sample has come, as the host learns it. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/solver/settings.hpp"
#include "kernels/time/stages.hpp"

namespace mcmhd {

/// A step that fails is halved, at most so many times.
constexpr int most_halvings = 8;

/// The maxima over the cells that are found after each step.
struct Extremes {
  enum Kind { largest_entry, fastest_speed, count };
};

struct SolverProgress : IterationCounts {
  int steps = 0;
  int split_steps = 0;
  double within_step = 0;    ///< The part of a split step that is done
  double last_fraction = 1;  ///< Of a step, that the last accepted solve covered
  Index solves = 0;          ///< Accepted ones: a step, or a piece of a split step
  bool stopped = false;
  Failure failure = Failure::none;
  int first_order_steps = 0;  ///< At which a higher order fell back
  Stage last_stage, stage;    ///< Of the last accepted solve, and of the next
  double fastest_speed = 0;   ///< The largest |u| + fast speed so far, at the start or after a step
  int halvings = 0;           ///< Of the step, for the next solve

  MCMHD_INLINE double fraction() const { return 1.0 / (1 << halvings); }
  /// The share of the step at which the next solve takes its forcing. Every piece of a first-order step has the end's.
  MCMHD_INLINE double time_in_step() const { return stage.order == 1 ? 1 : within_step + fraction() * stage.time(); }
  MCMHD_INLINE bool is_within_step() const { return within_step > 0 || !last_stage.ends_step(); }

  template <class Visit>
  void fields(Visit& visit) {
    visit(steps, split_steps, within_step, last_fraction, solves, newton_iterations, krylov_iterations, stopped,
          failure, residual, first_order_steps, last_stage, stage, fastest_speed);
  }
};

}  // namespace mcmhd
