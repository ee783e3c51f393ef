// A total over the cells that takes the same implicit stages as the state. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/time/clock.hpp"
#include "src/util/stored_array.hpp"

namespace mcmhd {

struct StagedSum {
  Array<double, 3> differences{};  ///< The three that StartWeights sums
  double step_length = 1;          ///< The length of the step to which those belong

  /// Gives the total's change since the solve before. `in_solve` is what its own rate has added in the clock's last
  /// solve.
  MCMHD_INLINE double change(const Clock& clock, double in_solve) {
    const Stage& stage = clock.last_stage;
    const double length = clock.is_within_step() ? clock.step.length : clock.last_step.length;
    Array<double, 3> added = differences;
    added[1] *= length / step_length;
    step_length = length;
    // A step that is taken again undoes its stages.
    const double start = stage.starts_from_old_state() ? -added[2] : stage.start().sum(added[0], added[1], added[2]);
    const double whole = start + in_solve;
    differences = {
        {stage.starts_from_old_state() ? in_solve : whole, in_solve, stage.ends_step() ? 0 : added[2] + whole}};
    return whole;
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(first_entries<3>(differences.entries), entries_beyond<3>(differences.entries), step_length);
  }
};

}  // namespace mcmhd
