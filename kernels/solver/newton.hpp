// One implicit solve of one sample by inexact Newton iterations, as a state machine.
#pragma once

#include "kernels/solver/convergence.hpp"
#include "kernels/solver/linear_solver.hpp"
#include "kernels/solver/settings.hpp"
#include "kernels/solver/system.hpp"

namespace mcmhd {

enum class NewtonStatus { running, converged, failed };

/// How the iteration finds its way from afar.
///
/// A line search is the faster, but strong shocks give the residual's norm local minima, in which it sticks.
/// Continuation in pseudo-time solves (J + damping I) d = F instead, which follows the flow dx/dtau = -F(x), uphill
/// if need be, and turns into Newton's method as the damping falls.
enum class Globalisation { line_search, continuation };

class Newton {
 public:
  MCMHD_INLINE void forget(double gauss_seidel_cost) {
    linear_.forget(gauss_seidel_cost);
    iteration_ = 0;
    convergence_.forget();
  }

  /// Starts from the workspace's iterate. Beyond first order there is another way, so a solve that drags on is given
  /// up.
  MCMHD_INLINE void start(const SolverSettings& settings, double residual_scale, Globalisation globalisation,
                          const ImplicitStage& stage) {
    products_left_ = stage.order > 1 ? +most_products : -1;
    step_fraction_ = stage.step_fraction;
    linear_.prepare(settings, stage);
    tolerance_ = settings.tolerance;
    residual_scale_ = residual_scale;
    continuation_ = globalisation == Globalisation::continuation;
    most_iterations_ = continuation_ ? settings.tactics.most_pseudo_steps : settings.tactics.most_iterations;
    damping_ = continuation_ ? +first_damping : 0;
    least_damping_ = 1;
    // Where the last guess needed an iteration this one will too, so its residual need not store a finished state.
    finishes_ = iteration_ == 0;
    iteration_ = 0;
    falling_ = trusts_forecast_ = true;
    linearise_ = true;
    try_step(0, false);
  }

  MCMHD_INLINE PassKind next_kind() const {
    if (pass_ == Pass::residual || pass_ == Pass::bend) return PassKind::state;
    return pass_ == Pass::linear ? linear_.next_kind() : PassKind::vector;
  }
  MCMHD_INLINE Phase next_phase() const {
    return pass_ == Pass::residual ? Phase::residuals : pass_ == Pass::linear ? linear_.next_phase() : Phase::updates;
  }
  /// That the next pass returns, if they are more than the system's.
  MCMHD_INLINE int sums() const { return pass_ == Pass::linear ? linear_.sums() : 0; }

  MCMHD_INLINE bool had_setbacks() const { return least_damping_ > 1; }
  MCMHD_INLINE Failure failure() const { return failure_; }
  /// Of the iterate that has converged: the step's change relative to the state, and whether the scales suit it.
  MCMHD_INLINE double change() const { return change_; }
  MCMHD_INLINE bool scales_fit() const { return scales_fit_; }
  /// What lasts from one solve to the next.
  MCMHD_INLINE Convergence& convergence() { return convergence_; }
  MCMHD_INLINE LinearSolver& linear_solver() { return linear_; }
  MCMHD_INLINE const LinearSolver& linear_solver() const { return linear_; }

  template <class System, int Order>
  MCMHD_INLINE void run_state_pass(const System& system, const TaskAt<Order>& task, const Workspace& w,
                                   const double* old) const {
    if (pass_ == Pass::bend)
      return system.update_in_primitives(task, w.iterate(), w.update(), step_length_, residual_scale_, w.solution());
    system.residual(task, trial(task, w),
                    {old, finishes_ ? w.finished() : nullptr, w.krylov(0), residual_scale_, linearise_});
  }

  MCMHD_INLINE void run_vector_pass(const Task& task, const Workspace& w, Piece piece, Interleaving layout) const {
    if (pass_ == Pass::linear) return linear_.run_vector_pass(task, w, piece);
    layout.for_each<native_lanes<double>>(task.worker, piece, [&, kept = trial(task, w)](int field, auto i) {
      (i + piece.begin).store(w.iterate(), kept(field, i + piece.begin));
    });
  }

  template <class System>
  MCMHD_INLINE NewtonStatus advance(const System& system, int sample, const double* sums, const Scales& scales,
                                    IterationCounts& progress) {
    switch (pass_) {
      case Pass::residual:
        return judge_trial(system.norms_from(sums, scales, residual_scale_), scales, progress);
      case Pass::bend:
        pass_ = Pass::residual;
        return NewtonStatus::running;
      case Pass::keep_trial:
        start_linear_solve(progress);
        return NewtonStatus::running;
      default:
        return advance_linear_solve(system, sample, sums, scales, progress);
    }
  }

 private:
  enum class Pass { residual, bend, keep_trial, linear };

  // The line search. Where even an eighth of a step does not lead downhill, continuation is quicker.
  static constexpr double sufficient_decrease = 1e-4;  // Armijo's usual constant
  static constexpr double shortest_step = 0.1;
  /// Below this relative residual a step is so small that it is as good straight as bent.
  static constexpr double least_bent_residual = 1e-2;

  // Continuation. It starts with pseudo-steps shorter than the time step, and must be free to climb out of a minimum.
  static constexpr double first_damping = 2, most_growth = 1.15;
  /// The damping falls a little even while the residual stands still, and rises sharply after a rejected step.
  static constexpr double damping_decay = 0.9, rejection_factor = 3;
  /// The least damping after a setback grows by this factor, up to a bound at which steps still get somewhere.
  static constexpr double setback_growth = 1.3, most_least_damping = 30;
  /// Beyond this it stands still, and halving the time step is the better hope.
  static constexpr double most_damping = 1e6;

  // The linear solves. A forcing term is the share of the residual that one may leave.
  /// The linearisation errs by about this times the relative residual, on the paper's cases. Solving beyond is wasted.
  static constexpr double nonlinearity = 12;
  /// Single precision cannot show less than the first, and the second still gives a direction downhill.
  static constexpr double tightest_forcing = 1e-5, loosest_forcing = 0.1;
  /// Stiff terms amplify its round-off.
  static constexpr double tightest_stiff_forcing = 1e-4;
  /// A solve that would end within this factor of the goal goes all the way, which saves a Newton iteration.
  static constexpr double last_reach = 10;
  /// It aims just below the squared goal, as going further is wasted.
  static constexpr double goal_margin = 0.95;
  /// A damped system is easy, so one that takes long has too little damping.
  static constexpr int most_products = 2000, most_damped_products = 300;

  /// A smaller residual is found again with a higher residual_scale, or the Krylov methods' dot products would
  /// underflow.
  static constexpr double least_residual = 1e-12;

  /// x - length d, formed as the residual reads it, so that a rejected trial needs no undoing.
  struct Trial {
    const double* iterate;
    const float* update;
    Array<double, most_fields> lengths;

    template <int N>
    MCMHD_INLINE auto operator()(int field, Lanes<N> i) const {
      return lengths[0] == 0 ? i.load(iterate)
                             : i.load(iterate) - lengths[field] * i.template as<double>(i.load(update));
    }
  };

  MCMHD_INLINE Trial trial(const Task& task, const Workspace& w) const {
    return {w.iterate(), bent_ ? w.solution() : w.update(),
            task.scales.times((bent_ ? 1 : step_length_) / residual_scale_)};
  }

  MCMHD_INLINE NewtonStatus judge_trial(const Norms& norms, const Scales& scales, IterationCounts& progress) {
    const double squares = norms.residual;
    const bool moved = step_length_ > 0, valid = is_finite(squares) && is_finite(norms.old_state) && norms.admissible;
    const bool converged = valid && convergence_.accepts(norms, moved ? squares_ : 0, tolerance_, scales);
    goal_ = convergence_.goal(norms, tolerance_);
    scales_fit_ = norms.scales_fit;
    change_ = std::sqrt(norms.whole_change() / norms.old_state);
    if (!valid && !moved) return fail(Failure::not_finite);
    const double growth = moved ? std::sqrt(squares / squares_) : 0;
    // For the line search this is Armijo's rule.
    if (!converged && !(valid && growth <= (continuation_ ? +most_growth : 1 - sufficient_decrease * step_length_)))
      return reject();
    squares_ = squares;
    progress.residual = std::sqrt(squares / norms.old_state);
    const bool finished = finishes_;
    finishes_ = true;
    if (converged) return finished ? NewtonStatus::converged : NewtonStatus::running;
    if (iteration_ >= most_iterations_) return fail(Failure::too_many_iterations);
    if (moved) {
      if (continuation_) adapt_damping(growth);
      pass_ = Pass::keep_trial;
    } else {
      start_linear_solve(progress);
    }
    return NewtonStatus::running;
  }

  MCMHD_INLINE NewtonStatus reject() {
    linearise_ = true;
    if (continuation_) {
      set_back(rejection_factor);
      try_step(0, false);
    } else if (trusts_forecast_ && step_length_ < 2 * shortest_step) {
      // The Krylov method's forecast may have been so wrong that its step does not lead downhill at all.
      trusts_forecast_ = false;
      try_step(0, false);
      return NewtonStatus::running;
    } else {
      try_step(step_length_ / 2, true);
    }
    return (continuation_ ? damping_ > most_damping : step_length_ < shortest_step) ? fail(Failure::stalled)
                                                                                    : NewtonStatus::running;
  }

  /// The damping follows the residual down. Where that turns upwards, Newton's steps may be circling a kink of the
  /// upwind flux.
  MCMHD_INLINE void adapt_damping(double growth) {
    damping_ *= damping_decay * std::sqrt(growth);
    if (growth > 1 && falling_) set_back(1);
    falling_ = growth <= 1;
  }

  /// Each setback leaves more damping than the last, which breaks cycles.
  MCMHD_INLINE void set_back(double factor) {
    damping_ = larger(factor * damping_, least_damping_);
    least_damping_ = smaller(setback_growth * least_damping_, +most_least_damping);
  }

  MCMHD_INLINE void try_step(double length, bool bend) {
    step_length_ = length;
    bent_ = bend;
    pass_ = bend ? Pass::bend : Pass::residual;
  }

  MCMHD_INLINE void start_linear_solve(IterationCounts& progress) {
    if (const double size = residual_scale_ * progress.residual; !suits_single(size, least_residual)) {
      residual_scale_ /= size;
      linearise_ = true;
      return try_step(0, false);
    }
    const double tightest = linear_.would_use_fourier(damped_step()) ? +tightest_stiff_forcing : +tightest_forcing;
    const double worthwhile = square(clamped(larger(nonlinearity * progress.residual, loosest_forcing * damping_),
                                             tightest, +loosest_forcing)) *
                              squares_;
    const double enough = squares_ > goal_ ? goal_margin * goal_ : square(loosest_forcing) * squares_;
    const bool last = worthwhile <= square(last_reach) * enough;
    linearise_ = !last || iteration_ > 0 || continuation_;
    const double to_single = square(residual_scale_);
    linear_.start({to_single * squares_, to_single * (last ? enough : worthwhile),
                   continuation_ ? +most_damped_products : +most_products, trusts_forecast_},
                  damped_step());
    pass_ = Pass::linear;
    ++iteration_;
    ++progress.newton_iterations;
  }

  /// J + damping I is 1 + damping times the Jacobian of a shorter step.
  MCMHD_INLINE double damped_step() const { return step_fraction_ / (1 + damping_); }

  template <class System>
  MCMHD_INLINE NewtonStatus advance_linear_solve(const System& system, int sample, const double* sums,
                                                 const Scales& scales, IterationCounts& progress) {
    if (linear_.next_is_product()) {
      ++progress.krylov_iterations;
      if (products_left_ > 0 && --products_left_ == 0) return fail(Failure::too_many_iterations);
    }
    const KrylovStatus status = linear_.advance(system, sample, sums, scales);
    if (status == KrylovStatus::finished) {
      // Bending is needless for a small step.
      try_step(1 / (1 + damping_), linearise_ && (continuation_ || progress.residual > least_bent_residual));
    } else if (status == KrylovStatus::broke_down) {
      if (continuation_) return reject();
      if (!linear_.start_another_way()) return fail(Failure::stalled);
    }
    return NewtonStatus::running;
  }

  MCMHD_INLINE NewtonStatus fail(Failure failure) {
    failure_ = failure;
    return NewtonStatus::failed;
  }

  double tolerance_, step_fraction_, residual_scale_, change_;
  double squares_, goal_;  // Squared norms of the iterate's residual, and of one that would do
  double step_length_, damping_, least_damping_;
  int iteration_, most_iterations_, products_left_;
  bool continuation_, falling_, trusts_forecast_, linearise_, bent_, scales_fit_, finishes_;
  Pass pass_;
  Failure failure_;
  Convergence convergence_;
  LinearSolver linear_;
};

}  // namespace mcmhd
