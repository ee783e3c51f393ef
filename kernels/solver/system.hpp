// What the Newton-Krylov solver asks of the system F(x) = 0 that makes one implicit step.
//
// A system works on flat vectors of length(), laid out as its grid() says, in pieces that may run at the same time.
// States are in double precision and in the case's own units. Residuals and changes are in single precision and in
// units of the task's Scales, so no choice of units can overflow them.
//
// These calls run on every one of the residual_pieces():
//   measure(task, state)                the sums from which scales_from() finds the Scales
//   residual(task, source, request)     F(x), and the sums from which norms_from() finds its Norms; or else an explicit
//                                       stage, and the sums for is_admissible() and added_energy()
//   find_extremes(task, state)          the Extremes, for the stopping time and for rates_from()
//   sense(task, state, sensing)         the dissipation that a step beyond first order holds fixed
//   find_added_mass(task, state, sum)   what a forcing and outflows add in a forward Euler step
//   update_in_primitives(task, x, d, length, residual_scale, step)
//                                       a change of x that is length d to first order, and keeps x admissible
// These run on every one of the product_pieces(), with M the preconditioner:
//   product(task, source, sink)         J M^-1 v
//   precondition(task, source, result)  M^-1 v
// Stiff steps also need courant_number(), gauss_seidel_cost(), background(), simplifications() and on_mesh().
//
// The residual reads the entries i of x as source(field, i). A product and the preconditioner find those of v as the
// first of the numbers from source.read(i, owned). For each entry `owned` is true exactly once, and they then call
// source.keep(i, numbers), which may store them, though not where another piece reads. The product hands its result to
// sink(i, sink.read(i), value, terms), and returns the sums of `terms`. It may announce entries with sink.prefetch(i).
#pragma once

#include "kernels/base/lane_sums.hpp"
#include "kernels/base/variant.hpp"
#include "kernels/equations/scales.hpp"
#include "kernels/scheme/order.hpp"

namespace mcmhd {

/// Whether single precision holds the dot products of vectors with entries of this size, which may be down to `least`.
MCMHD_INLINE bool suits_single(double size, double least) { return size == 0 || (least < size && size < 1e10); }

/// The kinds of pass, by what they work on. On a GPU each kind has a kernel, with its own teams and registers.
enum class PassKind {
  state,    ///< The system's calls on its residual_pieces(), in double precision
  product,  ///< The system's calls on its product_pieces()
  vector,   ///< Stretches of flat vectors
  probe,    ///< A product on the strip of the Fourier preconditioner
  fourier,  ///< The Fourier preconditioner's other passes
  none
};

struct Task {
  const Worker& worker;
  int sample, piece;
  double step_fraction;
  double* totals;  ///< The sums over the piece go here
  const Scales& scales;
  bool fallen_back = false;  ///< The step has fallen back to the first order, from a higher one
  double step_length = 1;    ///< The sensors' Courant numbers are those of this multiple of the case's step
  bool is_explicit = false;
  bool gauss_seidel = true;  ///< If false, M is only a scaling, as the Fourier preconditioner has done the rest
};

/// One piece of a pass over flat vectors.
struct VectorTask {
  const Worker& worker;
  Piece piece;
  double* totals;  ///< The sums over the piece go here
};

/// A task for a kernel that has the code of one order of the scheme alone.
template <int CompiledOrder>
struct TaskAt : Task {};

/// What the solver must know of the stage that it solves.
struct ImplicitStage {
  double step_fraction;  ///< The share of a whole step that multiplies the stage's own rate of change
  int order;             ///< The scheme's order in this stage, which is below the run's after a fallback
  bool begins_step, ends_step;
};

struct ResidualRequest {
  const double* old;       ///< The state that the step starts from
  double* finished;        ///< The state to go on from, should this iterate be accepted, goes here; may be null
  float* scaled_residual;  ///< residual_scale F(x) goes here, in units of the scales
  double residual_scale;
  bool linearise;  ///< Later products are to use the Jacobian at this x
  /// Without a `scaled_residual` the sweep is an explicit stage. `finished` then gets a forward Euler step from x,
  /// mixed with this share of `old`.
  double old_share = 0;
};

/// x - length d, formed as the residual reads it, so that a rejected trial needs no undoing.
struct TrialState {
  const double* iterate;
  const float* update;
  Array<double, most_fields> lengths;

  template <int N>
  MCMHD_INLINE auto operator()(int field, Lanes<N> i) const {
    return lengths[0] == 0 ? i.load(iterate) : i.load(iterate) - lengths[field] * i.template as<double>(i.load(update));
  }
};

/// The arguments of residual(). Both kinds of step share one call of it, as each call compiles a whole sweep.
struct StateSweep {
  TrialState source;
  ResidualRequest request;
};

/// What a residual tells of an iterate. Norms are squared, and in units of the scales.
struct Norms {
  double residual, old_state;
  Array<double, most_fields> changes;  ///< The change that the step makes in each field
  bool admissible, admissible_when_finished;
  bool scales_fit;           ///< False once the state has grown or shrunk far from its scales
  bool has_pressure = true;  ///< The finished state's pressure is positive in every cell
  double added_energy = 0;   ///< What forces and boundaries give the state in this solve, in the case's units

  MCMHD_INLINE double whole_change() const {
    double sum = 0;
    for (const double change : changes.entries) sum += change;
    return sum;
  }
};

}  // namespace mcmhd
