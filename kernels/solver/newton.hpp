// One implicit solve of one sample by inexact Newton iterations with a line search, as a state machine.
#pragma once

#include "kernels/solver/bicgstab.hpp"
#include "kernels/solver/gmres.hpp"
#include "kernels/solver/progress.hpp"
#include "kernels/solver/system.hpp"

namespace mcmhd {

enum class NewtonStatus { running, converged, failed };

class Newton {
 public:
  /// Starts from the workspace's iterate. Its update must be finite.
  MCMHD_INLINE void start(double tolerance, double scale, bool use_gmres) {
    tolerance_ = tolerance;
    scale_ = scale;
    use_gmres_ = use_gmres;
    iteration_ = 0;
    step_length_ = 0;
    linearise_ = true;
    pass_ = Pass::residual;
  }

  MCMHD_INLINE bool next_is_residual() const { return pass_ == Pass::residual; }
  MCMHD_INLINE bool uses_gmres() const { return use_gmres_; }
  MCMHD_INLINE Failure failure() const { return failure_; }

  template <class System>
  MCMHD_INLINE void run_pass(const System& system, const Task& task, const Workspace& w, Piece piece) const {
    const Trial trial{w.iterate(), w.update(), step_length_ / scale_};
    switch (pass_) {
      case Pass::residual:
        system.residual(task, trial, {w.state, w.finished(), w.krylov(0), scale_, linearise_});
        break;
      case Pass::keep_trial:
        for_each_entry<double>(task.worker, piece, [&](auto i) { i.store(w.iterate(), trial(i, true)); });
        break;
      case Pass::bicgstab:
        bicgstab_.run_pass(system, task, w);
        break;
      case Pass::gmres:
        gmres_.run_pass(system, task, w, piece);
        break;
    }
  }

  MCMHD_INLINE NewtonStatus advance(const double* sums, SolverProgress& progress) {
    switch (pass_) {
      case Pass::residual:
        return judge_trial(sums, progress);
      case Pass::keep_trial:
        start_linear_solve(progress);
        return NewtonStatus::running;
      case Pass::bicgstab:
        return advance_linear_solve(bicgstab_, sums, progress);
      default:
        return advance_linear_solve(gmres_, sums, progress);
    }
  }

 private:
  enum class Pass { residual, keep_trial, bicgstab, gmres };

  static constexpr int most_iterations = 60, most_products = 2000;
  static constexpr double shortest_step = 1.0 / 4096;

  /// x - length d, formed as the residual reads it, so that a rejected trial needs no undoing.
  struct Trial {
    const double* iterate;
    const float* update;
    double length;

    template <int N>
    MCMHD_INLINE auto operator()(Lanes<N> i, bool /*owned*/) const {
      return i.load(iterate) - length * i.template as<double>(i.load(update));
    }
  };

  MCMHD_INLINE NewtonStatus judge_trial(const double* sums, SolverProgress& progress) {
    const double squares = sums[ResidualSum::squares], old_squares = sums[ResidualSum::old_squares];
    goal_ = square(tolerance_) * old_squares;
    const bool valid = is_finite(squares) && is_finite(old_squares) && sums[ResidualSum::inadmissible] == 0;
    const bool converged = valid && squares <= goal_ && sums[ResidualSum::inadmissible_when_finished] == 0;
    // Armijo's rule
    if (!converged && !(valid && (iteration_ == 0 || squares <= square(1 - 1e-4 * step_length_) * squares_))) {
      if (iteration_ == 0) return fail(Failure::not_finite);
      if (step_length_ <= shortest_step) return fail(Failure::line_search);
      step_length_ /= 2;
      linearise_ = true;
      return NewtonStatus::running;
    }
    squares_ = squares;
    progress.residual = std::sqrt(squares / old_squares);
    if (converged) return NewtonStatus::converged;
    if (iteration_ == most_iterations) return fail(Failure::too_many_iterations);
    if (iteration_ == 0) {
      start_linear_solve(progress);
    } else {
      pass_ = Pass::keep_trial;
    }
    return NewtonStatus::running;
  }

  MCMHD_INLINE void start_linear_solve(SolverProgress& progress) {
    // Solving beyond the error of the linearisation, or of single precision, is wasted; so is going far below the goal.
    const double worthwhile = square(clamped(5 * progress.residual, 1e-5, 0.1)) * squares_;
    const double enough = squares_ > goal_ ? 0.95 * goal_ : 0.01 * squares_;
    const bool last = worthwhile <= 10 * enough;
    linearise_ = !last || iteration_ > 0;
    const double to_single = square(scale_);
    linear_goal_ = {to_single * squares_, to_single * (last ? enough : worthwhile), most_products};
    ++iteration_;
    ++progress.newton_iterations;
    start_krylov_method();
  }

  MCMHD_INLINE void start_krylov_method() {
    pass_ = use_gmres_ ? Pass::gmres : Pass::bicgstab;
    if (use_gmres_) {
      gmres_.start(linear_goal_);
    } else {
      bicgstab_.start(linear_goal_);
    }
  }

  template <class Method>
  MCMHD_INLINE NewtonStatus advance_linear_solve(Method& method, const double* sums, SolverProgress& progress) {
    if (method.next_is_product()) ++progress.krylov_iterations;
    const KrylovStatus status = method.advance(sums);
    if (status == KrylovStatus::finished) {
      step_length_ = 1;
      pass_ = Pass::residual;
    } else if (status == KrylovStatus::broke_down) {
      if (use_gmres_) return fail(Failure::not_finite);
      use_gmres_ = true;
      start_krylov_method();
    }
    return NewtonStatus::running;
  }

  MCMHD_INLINE NewtonStatus fail(Failure failure) {
    failure_ = failure;
    return NewtonStatus::failed;
  }

  double tolerance_, scale_;
  double squares_, goal_;  // Squared norms of the iterate's residual, and of one that would do
  double step_length_;
  int iteration_;
  bool linearise_, use_gmres_;
  Pass pass_;
  Failure failure_;
  KrylovGoal linear_goal_;
  BiCgStab bicgstab_;
  Gmres gmres_;
};

}  // namespace mcmhd
