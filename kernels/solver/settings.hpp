// What the host tells a sample's solver, and what that reports. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

/// Tests change the tactics, to reach the rare paths on easy cases.
struct SolverTactics {
  bool gmres_only = false;
  int most_iterations = 25;      ///< Where a line search drags on, continuation is quicker
  int most_pseudo_steps = 1000;  ///< Where continuation drags on, halving the time step is the better hope
  enum Preconditioner { chosen, gauss_seidel_only, fourier_only } preconditioner = chosen;
};

/// The shape of the Fourier preconditioner on a mesh. It has no band axes if the mesh is too long for it.
struct FourierShape {
  int bands = 0, transforms = 0;
  Array<int, 3> band_axes{}, colours{};
  Index probes_size = 0;  ///< The room for the probes of each band axis
};

struct SolverSettings {
  double tolerance = 1e-8;
  double bound = 0;  ///< The size of an entry at which a sample stops; none if zero
  SolverTactics tactics;
  bool holds = false;  ///< A sample waits for the host after every solve
  bool timed = false;  ///< The solver counts the ticks that each phase takes
  int order = 1;
  int fourier_slots = 1;   ///< The samples whose Fourier preconditioners the memory holds at once
  FourierShape fourier{};  ///< The batch's solver fills this shape in
};

/// The kinds of pass, for timing. Updates are all that Newton's method and the Krylov methods do between the sweeps.
enum class Phase { residuals, products, updates, guess };
constexpr int phases = 4;

/// Why a solve was given up. Checkpoints store these numbers.
enum class Failure { none = 0, not_finite = 1, stalled = 2, too_many_iterations = 3 };

/// What the iterations of a sample's solves have come to so far.
struct IterationCounts {
  Index newton_iterations = 0;
  Index krylov_iterations = 0;  ///< Jacobian products
  double residual = 0;          ///< The last accepted iterate's residual, relative to the old state
};

}  // namespace mcmhd
