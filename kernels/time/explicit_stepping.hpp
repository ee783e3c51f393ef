// Takes one sample through an explicit step. The old state is kept until the step is accepted.
//
// The stages alternate between two vectors, so the new state ends up beside the old one. The two then change their
// roles, and a copy is needed only when the sample pauses.
#pragma once

#include "kernels/solver/system.hpp"
#include "kernels/solver/workspace.hpp"
#include "kernels/time/progress.hpp"

namespace mcmhd {

class ExplicitStepping {
 public:
  /// Whether the sample's state is in the batch, where all else looks for it.
  MCMHD_INLINE bool is_in_batch() const { return !is_swapped_; }
  MCMHD_INLINE double* state(const Workspace& w) const { return is_swapped_ ? w.finished() : w.state; }
  /// The result of the last stage, before it is accepted.
  MCMHD_INLINE double* new_state(const Workspace& w) const { return is_swapped_ ? w.state : w.finished(); }
  MCMHD_INLINE void note_copy_to_batch() { is_swapped_ = false; }

  MCMHD_INLINE void begin_step(Clock& clock) {
    clock.explicit_stage = 0;
    added_mass_ = added_energy_ = 0;
  }

  MCMHD_INLINE StateSweep sweep(const Clock& clock, const Workspace& w) const {
    const int stage = clock.explicit_stage;
    const double* from = stage == 0 ? state(w) : stage % 2 == 1 ? w.iterate() : new_state(w);
    double* to = stage % 2 == 0 ? w.iterate() : new_state(w);
    return {{from, nullptr, {}}, {state(w), to, nullptr, 0, false, SspRungeKutta::old_share(stage)}};
  }

  /// Moves on to the next stage. True if that was the last.
  MCMHD_INLINE bool finish_stage(Clock& clock, double added_mass, double added_energy) {
    added_energy_ += SspRungeKutta::share_in_step(clock.explicit_stage) * added_energy;
    added_mass_ += SspRungeKutta::share_in_step(clock.explicit_stage) * added_mass;
    return ++clock.explicit_stage == SspRungeKutta::stages;
  }

  MCMHD_INLINE void accept(SolverProgress& progress) {
    is_swapped_ = !is_swapped_;
    const int steps = progress.clock.steps;
    progress.clock.finish_step();
    within_whole_step_ = progress.clock.steps > steps || progress.clock.step.stop > 0 ? 0 : within_whole_step_ + 1;
    if (within_whole_step_ == most_explicit_steps) progress.failure = Failure::no_stable_step;
    progress.explicit_mass += added_mass_;
    progress.added_energy += added_energy_;
    ++progress.solves;
    ++progress.own_steps;
    ++progress.explicit_steps;
  }

 private:
  bool is_swapped_ = false;
  int within_whole_step_ = 0;  // The steps since the sample could last pause
  double added_mass_ = 0, added_energy_ = 0;
};

}  // namespace mcmhd
