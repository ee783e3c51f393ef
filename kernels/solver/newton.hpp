// The inexact Newton method for F(x) = 0, for one implicit solve of one sample:
//
//   x = the first guess
//   repeat
//     find F(x), and stop if it is small enough       State::residual
//     solve J d = F(x), as far as the forcing term    State::linear_solve
//     repeat
//       trial = x - length d                          State::primitive_update, or as the residual reads it
//       find F(trial)                                 State::residual
//     until the globalisation accepts the trial
//     x = trial                                       State::keep_trial
//
// Each line with a State is a pass over the vectors. The loops are a state machine, so that every sample of a batch can
// be at a line of its own: run_..._pass() does the work of the present state, and advance() picks the next.
#pragma once

#include "kernels/solver/convergence.hpp"
#include "kernels/solver/forcing_term.hpp"
#include "kernels/solver/globalisation.hpp"
#include "kernels/solver/linear_solver.hpp"
#include "kernels/solver/settings.hpp"
#include "kernels/solver/system.hpp"

namespace mcmhd {

enum class NewtonStatus { running, converged, failed };

class Newton {
 public:
  /// What the last residual has told of its iterate.
  struct Solution {
    double change;  ///< The change that the step makes, relative to the state
    bool scales_fit;
    double added_energy;
  };

  /// Drops all that earlier solves have taught, as the scales are new.
  MCMHD_INLINE void forget(double gauss_seidel_cost) {
    linear_.forget(gauss_seidel_cost);
    has_iterated_ = false;
    convergence_.forget();
  }

  /// Starts from the workspace's iterate.
  MCMHD_INLINE void start(const SolverSettings& settings, double residual_scale, Globalisation globalisation,
                          const ImplicitStage& stage) {
    // Beyond first order there is another way, so a solve that drags on is given up.
    products_left_ = stage.order > 1 ? +most_products : -1;
    step_fraction_ = stage.step_fraction;
    needs_pressure_ = stage.ends_step;
    linear_.prepare(settings, stage);
    tolerance_ = settings.tolerance;
    residual_scale_ = residual_scale;
    globalisation_ = globalisation;
    most_iterations_ = continues() ? settings.tactics.most_pseudo_steps : settings.tactics.most_iterations;
    pseudo_time_.start(globalisation);
    // Where the last guess needed an iteration this one will too.
    output_ = has_iterated_ ? ResidualOutput::residual_only : ResidualOutput::with_finished_state;
    iteration_ = 0;
    krylov_end_ = KrylovEnd::forecast;
    return_to_iterate();
  }

  MCMHD_INLINE PassKind next_kind() const {
    if (state_ == State::residual || state_ == State::primitive_update) return PassKind::state;
    return state_ == State::linear_solve ? linear_.next_kind() : PassKind::vector;
  }

  MCMHD_INLINE Phase next_phase() const {
    if (state_ == State::linear_solve) return linear_.next_phase();
    return state_ == State::residual ? Phase::residuals : Phase::updates;
  }

  /// The number of sums that the next pass returns, if they are more than the system's.
  MCMHD_INLINE int sums() const { return state_ == State::linear_solve ? linear_.sums() : 0; }

  MCMHD_INLINE bool had_setbacks() const { return pseudo_time_.had_setbacks(); }
  MCMHD_INLINE Failure failure() const { return failure_; }
  MCMHD_INLINE const Solution& solution() const { return solution_; }

  // These last from one solve to the next.
  MCMHD_INLINE bool& has_iterated() { return has_iterated_; }
  MCMHD_INLINE Convergence& convergence() { return convergence_; }
  MCMHD_INLINE LinearSolver& linear_solver() { return linear_; }
  MCMHD_INLINE const LinearSolver& linear_solver() const { return linear_; }

  MCMHD_INLINE bool next_is_residual() const { return state_ == State::residual; }

  /// The next pass, if it is a residual. `old` is the stage's start.
  MCMHD_INLINE StateSweep sweep(const Scales& scales, const Workspace& w, const double* old) const {
    double* finished = output_ == ResidualOutput::with_finished_state ? w.finished() : nullptr;
    return {trial(scales, w), {old, finished, w.krylov(0), residual_scale_, jacobian_ == Jacobian::renew}};
  }

  /// The next pass, if it is another of the kind `state`.
  template <class System, int Order>
  MCMHD_INLINE void run_state_pass(const System& system, const TaskAt<Order>& task, const Workspace& w) const {
    system.update_in_primitives(task, w.iterate(), w.update(), step_length_, residual_scale_, w.solution());
  }

  MCMHD_INLINE void run_vector_pass(const VectorTask& task, const Workspace& w, Interleaving layout,
                                    const Scales& scales) const {
    if (state_ == State::linear_solve) return linear_.run_vector_pass(task, w);
    // x = trial
    layout.for_each<native_lanes<double>>(task.worker, task.piece,
                                          [&, kept = trial(scales, w)](int field, auto in_piece) {
                                            const auto i = in_piece + task.piece.begin;
                                            i.store(w.iterate(), kept(field, i));
                                          });
  }

  /// Takes the sums of the pass that has just run.
  template <class System>
  MCMHD_INLINE NewtonStatus advance(const System& system, int sample, const double* sums, const Scales& scales,
                                    IterationCounts& counts) {
    switch (state_) {
      case State::residual:
        return judge_trial(system.norms_from(sums, scales, residual_scale_), scales, counts);
      case State::linear_solve:
        return advance_linear_solve(system, sample, sums, scales, counts);
      case State::primitive_update:
        state_ = State::residual;
        break;
      case State::keep_trial:
        start_linear_solve(counts);
        break;
    }
    return NewtonStatus::running;
  }

 private:
  enum class State { residual, linear_solve, primitive_update, keep_trial };
  /// Whether the next residual also takes the Jacobian at its trial.
  enum class Jacobian { renew, keep };
  /// The variables in which the step from the iterate to the trial is straight.
  enum class Variables { unknowns, primitives };
  /// A residual can also store the state to go on from, which is wasted unless its trial has converged.
  enum class ResidualOutput { residual_only, with_finished_state };

  /// Below this relative residual a step is so small that its variables do not matter.
  static constexpr double least_residual_for_primitives = 1e-2;
  /// A damped system is easy, so one that takes long has too little damping.
  static constexpr int most_products = 2000, most_damped_products = 300;
  /// A smaller residual is found again at a larger scale, or the Krylov methods' dot products would underflow.
  static constexpr double least_scaled_residual = 1e-12;

  /// A step in the primitives has been formed already, with its length in it.
  MCMHD_INLINE TrialState trial(const Scales& scales, const Workspace& w) const {
    const bool is_formed = variables_ == Variables::primitives;
    return {w.iterate(), is_formed ? w.solution() : w.update(),
            scales.times((is_formed ? 1 : step_length_) / residual_scale_)};
  }

  MCMHD_INLINE bool continues() const { return globalisation_ == Globalisation::continuation; }

  MCMHD_INLINE NewtonStatus judge_trial(const Norms& norms, const Scales& scales, IterationCounts& counts) {
    const bool has_moved = step_length_ > 0;
    const bool is_valid = is_finite(norms.residual) && is_finite(norms.old_state) && norms.admissible;
    const bool has_converged =
        is_valid && convergence_.accepts(norms, has_moved ? squared_residual_ : 0, tolerance_, scales);
    has_iterated_ = iteration_ > 0;
    squared_goal_ = convergence_.goal(norms, tolerance_);
    solution_ = {std::sqrt(norms.whole_change() / norms.old_state), norms.scales_fit, norms.added_energy};
    if (!is_valid) return has_moved ? reject_trial() : fail(Failure::not_finite);

    const double growth = has_moved ? std::sqrt(norms.residual / squared_residual_) : 0;
    const bool is_acceptable = continues() ? PseudoTime::accepts(growth) : LineSearch::accepts(growth, step_length_);
    if (!has_converged && !is_acceptable) return reject_trial();

    squared_residual_ = norms.residual;
    counts.residual = std::sqrt(norms.residual / norms.old_state);
    const bool has_finished_state = output_ == ResidualOutput::with_finished_state;
    output_ = ResidualOutput::with_finished_state;
    if (has_converged && has_finished_state && needs_pressure_ && !norms.has_pressure)
      return fail(Failure::no_pressure);
    // Without the finished state, the same residual runs once more to store it.
    if (has_converged) return has_finished_state ? NewtonStatus::converged : NewtonStatus::running;
    if (iteration_ >= most_iterations_) return fail(Failure::too_many_iterations);

    if (has_moved) {
      if (continues()) pseudo_time_.accept(growth);
      state_ = State::keep_trial;
    } else {
      start_linear_solve(counts);
    }
    return NewtonStatus::running;
  }

  MCMHD_INLINE NewtonStatus reject_trial() {
    if (continues()) {
      pseudo_time_.reject();
      return_to_iterate();
      return pseudo_time_.stands_still() ? fail(Failure::stalled) : NewtonStatus::running;
    }
    if (krylov_end_ == KrylovEnd::forecast && step_length_ < 2 * LineSearch::shortest_step) {
      // The Krylov method's forecast may have been so wrong that its step does not lead downhill at all.
      krylov_end_ = KrylovEnd::measured;
      return_to_iterate();
      return NewtonStatus::running;
    }
    jacobian_ = Jacobian::renew;
    try_step(step_length_ / 2, Variables::primitives);
    return step_length_ < LineSearch::shortest_step ? fail(Failure::stalled) : NewtonStatus::running;
  }

  /// Finds the residual and the Jacobian at the iterate itself.
  MCMHD_INLINE void return_to_iterate() {
    jacobian_ = Jacobian::renew;
    try_step(0, Variables::unknowns);
  }

  MCMHD_INLINE void try_step(double length, Variables variables) {
    step_length_ = length;
    variables_ = variables;
    state_ = variables == Variables::primitives ? State::primitive_update : State::residual;
  }

  MCMHD_INLINE void start_linear_solve(IterationCounts& counts) {
    if (const double scaled = residual_scale_ * counts.residual; !suits_single(scaled, least_scaled_residual)) {
      residual_scale_ /= scaled;
      return return_to_iterate();
    }
    const double eta = forcing_term(counts.residual, pseudo_time_.damping(), linear_.would_use_fourier(damped_step()));
    const LinearTarget target = linear_target(eta, squared_residual_, squared_goal_);
    // No further Jacobian is needed where one iteration from the guess is expected to do.
    jacobian_ = target.ends_iteration && iteration_ == 0 && !continues() ? Jacobian::keep : Jacobian::renew;
    const double to_single = square(residual_scale_);
    linear_.start({to_single * squared_residual_, to_single * target.squared_norm,
                   continues() ? +most_damped_products : +most_products, krylov_end_},
                  damped_step());
    state_ = State::linear_solve;
    ++iteration_;
    ++counts.newton_iterations;
  }

  /// J + damping I is 1 + damping times the Jacobian of this shorter step.
  MCMHD_INLINE double damped_step() const { return step_fraction_ / (1 + pseudo_time_.damping()); }

  template <class System>
  MCMHD_INLINE NewtonStatus advance_linear_solve(const System& system, int sample, const double* sums,
                                                 const Scales& scales, IterationCounts& counts) {
    if (linear_.next_is_product()) {
      ++counts.krylov_iterations;
      if (products_left_ > 0 && --products_left_ == 0) return fail(Failure::too_many_iterations);
    }
    const KrylovStatus status = linear_.advance(system, sample, sums, scales);
    if (status == KrylovStatus::finished) {
      const bool is_large =
          jacobian_ == Jacobian::renew && (continues() || counts.residual > least_residual_for_primitives);
      try_step(1 / (1 + pseudo_time_.damping()), is_large ? Variables::primitives : Variables::unknowns);
    } else if (status == KrylovStatus::broke_down) {
      if (continues()) return reject_trial();
      if (!linear_.start_another_way()) return fail(Failure::stalled);
    }
    return NewtonStatus::running;
  }

  MCMHD_INLINE NewtonStatus fail(Failure failure) {
    failure_ = failure;
    return NewtonStatus::failed;
  }

  // The settings of this solve
  Tolerance tolerance_;
  double step_fraction_;
  int most_iterations_;
  Globalisation globalisation_;
  bool needs_pressure_;  // The stages within a step may do without a positive one

  // The iterate
  int iteration_, products_left_;
  bool has_iterated_;  // The last residual was not that of a first guess
  double squared_residual_, squared_goal_, residual_scale_;
  PseudoTime pseudo_time_;
  KrylovEnd krylov_end_;

  // The next pass
  State state_;
  double step_length_;
  Variables variables_;
  Jacobian jacobian_;
  ResidualOutput output_;

  Solution solution_;
  Failure failure_;
  Convergence convergence_;
  LinearSolver linear_;
};

}  // namespace mcmhd
