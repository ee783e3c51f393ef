// What the host tells a sample's solver, and learns of it.
#pragma once

#include "kernels/time/stages.hpp"

namespace mcmhd {

/// Tests change these, to reach the rare paths on easy cases.
struct SolverTactics {
  bool gmres_only = false;
  int most_iterations = 25;      ///< Where a line search drags on, continuation is quicker
  int most_pseudo_steps = 1000;  ///< Where that does, halving the time step is the better hope
  enum Preconditioner { chosen, sweep_only, fourier_only } preconditioner = chosen;
};

/// Of the Fourier preconditioner on a mesh. It has no band axes if the mesh is too long for it.
struct FourierShape {
  int bands = 0, transforms = 0;
  Array<int, 3> band_axes{}, colours{};
  Index probes_size = 0;  ///< The room for those of each band axis
};

struct SolverSettings {
  double tolerance = 1e-8;
  double bound = 0;  ///< At which a sample stops; none if zero
  SolverTactics tactics;
  bool holds = false;  ///< Waits for the host after every step, and after every piece of a split one
  bool timed = false;  ///< Counts the ticks that each phase takes
  int order = 1;
  int fourier_slots = 1;   ///< The samples whose Fourier preconditioners the memory holds at once
  FourierShape fourier{};  ///< The solver fills this in
};

/// The kinds of pass, for timing. Updates are all that Newton's method and the Krylov methods do between the sweeps.
enum class Phase { residuals, products, updates, guess };
constexpr int phases = 4;

/// A step that fails is halved, at most so many times.
constexpr int most_halvings = 8;

enum class Failure { none, not_finite, stalled, too_many_iterations };

/// The maxima over the cells that are found after each step.
struct Extremes {
  enum Kind { largest_entry, fastest_speed, count };
};

struct SolverProgress {
  int steps = 0;
  int split_steps = 0;
  double within_step = 0;    ///< The part of a split step that is done
  double last_fraction = 1;  ///< Of a step, that the last accepted solve covered
  Index solves = 0;          ///< Accepted ones: a step, or a piece of a split step
  Index newton_iterations = 0;
  Index krylov_iterations = 0;  ///< Jacobian products
  bool stopped = false;
  Failure failure = Failure::none;
  double residual = 0;        ///< Of the last accepted iterate, relative to the old state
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
