// The time of a sample's next stage, in the case's own units.
#pragma once

#include "kernels/time/clock.hpp"
#include "src/problem/time_steps.hpp"

namespace mcmhd {

inline double time_of_stage(const TimeSteps& steps, const Clock& clock) {
  return steps.time_at(clock.steps + 1) - (1 - clock.time_in_step()) * steps.dt;
}

}  // namespace mcmhd
