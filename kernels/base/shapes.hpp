// How work is laid over the hardware.
#pragma once

#include "kernels/base/attributes.hpp"

namespace mcmhd {

enum class Hardware { cpu, gpu };

/// Tests run a GPU's tiles on a CPU, with teams of two threads.
struct Shapes {
  Hardware tiles = Hardware::cpu;
  int team_size = 1;
};

MCMHD_INLINE constexpr Shapes shapes_for(Hardware hardware) { return {hardware, hardware == Hardware::cpu ? 1 : 128}; }

}  // namespace mcmhd
