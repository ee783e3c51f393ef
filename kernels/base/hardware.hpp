// What the shapes of the work assume of the hardware. Free of Kokkos, for host-only code.
#pragma once

namespace mcmhd {

enum class Hardware { cpu, gpu };

/// A CPU's team is one thread. A GPU's is whole wavefronts of AMD's, each of which is two of NVIDIA's warps.
constexpr int wavefront = 64, largest_team = 256;

/// The shared memory that NVIDIA gives a team unasked.
constexpr int team_shared_bytes = 48 * 1024;

/// The start of a GPU's scratch, in which a sweep keeps what is the same for all threads.
constexpr int team_constant_bytes = 576;

/// The shared memory that Kokkos keeps for a team's reductions, with some room for alignment.
constexpr int reserved_shared_bytes(int team_size) { return 8 * team_size + 128; }

}  // namespace mcmhd
