// What the host tells a sample's solver, and what that reports. Free of Kokkos, for host-only code.
#pragma once

#include <cmath>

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

/// The values of `time.integrator`.
enum class TimeIntegrator { implicit_steps, explicit_steps, cheaper };

/// How a sample chooses its steps. Times count the case's steps.
struct StepSettings {
  TimeIntegrator integrator = TimeIntegrator::implicit_steps;
  double courant_number = 0;  ///< That of adaptive steps; zero without them
  /// The explicit steps that cost as much as an implicit one in slow flow: as its solves, and as the host's work on
  /// them.
  double break_even = 1, break_even_by_host = 0;
  double most_for_flow = 0;  ///< A fast flow adds at most this multiple to the solves' cost
  /// The times that no step may pass over, rising. They lie on the device, and the last is the end.
  const double* stops = nullptr;
  int stop_count = 0;
  double longest_explicit_step = HUGE_VAL;
};

/// What limits a step, from a sample's present state. The unit of time is the case's step.
struct Rates {
  double courant_number, flow_courant_number;
  double frequency, decay;  ///< The largest of any wave on the mesh
  /// The decay by curl curl and grad div. Those are made of central differences, so they damp the fastest waves most.
  double central_decay;
};

/// What the host does between a sample's stages, for which the sample must wait.
struct HostWork {
  bool sets_forcing = false;   ///< The forcing or a boundary's value changes in time
  bool balances_mass = false;  ///< A forcing or an open end changes the mass
  bool records_history = false;

  MCMHD_INLINE bool looks_after_solves() const { return balances_mass || records_history; }
  MCMHD_INLINE bool any() const { return sets_forcing || looks_after_solves(); }
};

/// When a solve has converged: see kernels/solver/convergence.hpp.
struct Tolerance {
  double of_state = 1e-8;
  /// After one iteration, a residual below this share of the least change is enough alone. Zero if it never is.
  double of_change = 0;
};

struct SolverSettings {
  Tolerance tolerance;
  double bound = 0;  ///< The size of an entry at which a sample stops; none if zero
  SolverTactics tactics;
  HostWork host_work;
  bool timed = false;  ///< The solver counts the ticks that each phase takes
  int order = 1;
  int fourier_slots = 1;  ///< The samples whose Fourier preconditioners the memory holds at once
  StepSettings steps{};
  FourierShape fourier{};  ///< The batch's solver fills this shape in
};

/// The kinds of pass, for timing. Updates are all that Newton's method and the Krylov methods do between the sweeps.
enum class Phase { residuals, products, updates, guess };
constexpr int phases = 4;

/// Why a solve was given up. Checkpoints store these numbers.
enum class Failure {
  none = 0,
  not_finite = 1,
  stalled = 2,
  too_many_iterations = 3,
  no_stable_step = 4,
  no_pressure = 5
};

/// What the iterations of a sample's solves have come to so far.
struct IterationCounts {
  Index newton_iterations = 0;
  Index krylov_iterations = 0;  ///< Jacobian products
  double residual = 0;          ///< The last accepted iterate's residual, relative to the old state
};

}  // namespace mcmhd
