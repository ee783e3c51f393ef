// Implicit steps of one sample by inexact Newton iterations, as a state machine.
//
// run_pass() does the next pass over one piece of the vectors, and changes nothing here. Once all pieces are done,
// advance() takes their sums and picks the next pass. No scalar or decision ever needs the host.
#pragma once

#include "kernels/solver/bicgstab.hpp"
#include "kernels/solver/extrapolation.hpp"
#include "kernels/solver/gmres.hpp"
#include "kernels/solver/progress.hpp"
#include "kernels/solver/system.hpp"

namespace mcmhd {

class Newton {
 public:
  MCMHD_INLINE void reset(const SolverSettings& settings) {
    progress_ = {};
    tolerance_ = settings.tolerance;
    use_gmres_ = settings.gmres_only;
    guess_.forget();
    pass_ = Pass::start_from_old;
  }

  MCMHD_INLINE const SolverProgress& progress() const { return progress_; }

  MCMHD_INLINE bool has_work(int last_step) const {
    return progress_.failure == Failure::none && progress_.steps < last_step;
  }

  template <class System>
  MCMHD_INLINE int pieces(const System& system) const {
    return pass_ == Pass::residual ? system.residual_pieces() : system.product_pieces();
  }

  template <class System>
  MCMHD_ONE_COPY void run_pass(const Worker& worker, const System& system, int sample, int number, Workspace w,
                               double* totals) const {
    const Piece piece = piece_of(system.length(), system.product_pieces(), number);
    const auto product = [&](const auto& source, const auto& sink) {
      system.product(worker, sample, number, source, sink, totals);
    };
    // The update is always finite, so a step of length zero is the iterate itself.
    const Trial trial{w.iterate(), w.update(), step_length_ / scale_};
    switch (pass_) {
      case Pass::start_from_old:
        clear(worker, piece, w.update());
        sum_over_entries<double, native_lanes<double>, 1>(worker, piece, totals, [&](auto i) {
          auto old = i.load(w.state);
          i.store(w.iterate(), old);
          return Array<decltype(old), 1>{{old * old}};
        });
        break;
      case Pass::residual:
        system.residual(worker, sample, number, trial, {w.state, w.finished(), w.krylov(0), scale_, linearise_},
                        totals);
        break;
      case Pass::keep_trial:
        for_each_entry<double>(worker, piece, [&](auto i) { i.store(w.iterate(), trial(i, true)); });
        break;
      case Pass::bicgstab:
        bicgstab_.run_pass(worker, w, piece, product);
        break;
      case Pass::gmres:
        gmres_.run_pass(worker, w, piece, product, totals);
        break;
      case Pass::accept:
        guess_.run_pass(worker, w, piece, scale_, totals);
        break;
    }
  }

  MCMHD_ONE_COPY void advance(const double* sums, Index length) {
    switch (pass_) {
      case Pass::start_from_old:
        // Single-precision vectors are scaled to sit mid-range, whatever the units.
        scale_ = 1e6 / std::sqrt(sums[0] / static_cast<double>(length));
        guess_.forget();
        start_iterating(false);
        break;
      case Pass::residual:
        judge_trial(sums);
        break;
      case Pass::keep_trial:
        start_linear_solve();
        break;
      case Pass::bicgstab:
        advance_linear_solve(bicgstab_, sums);
        break;
      case Pass::gmres:
        advance_linear_solve(gmres_, sums);
        break;
      case Pass::accept:
        guess_.advance(sums);
        ++progress_.steps;
        start_iterating(true);
        break;
    }
  }

 private:
  enum class Pass { start_from_old, residual, keep_trial, bicgstab, gmres, accept };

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

  MCMHD_INLINE void start_iterating(bool extrapolated) {
    extrapolated_ = extrapolated;
    iteration_ = 0;
    step_length_ = 0;
    linearise_ = true;
    pass_ = Pass::residual;
  }

  MCMHD_INLINE void judge_trial(const double* sums) {
    const double squares = sums[ResidualSum::squares];
    old_squares_ = sums[ResidualSum::old_squares];
    const bool valid = is_finite(squares) && is_finite(old_squares_) && sums[ResidualSum::inadmissible] == 0;
    const bool converged = valid && squares <= goal() && sums[ResidualSum::inadmissible_when_finished] == 0;
    // Armijo's rule
    if (converged || (valid && (iteration_ == 0 || squares <= square(1 - 1e-4 * step_length_) * squares_))) {
      squares_ = squares;
      progress_.residual = std::sqrt(squares / old_squares_);
      if (converged) {
        pass_ = Pass::accept;
      } else if (iteration_ == most_iterations) {
        give_up(Failure::too_many_iterations);
      } else if (iteration_ == 0) {
        start_linear_solve();
      } else {
        pass_ = Pass::keep_trial;
      }
    } else if (iteration_ == 0) {
      give_up(Failure::not_finite);
    } else if (step_length_ > shortest_step) {
      step_length_ /= 2;
      linearise_ = true;
    } else {
      give_up(Failure::line_search);
    }
  }

  MCMHD_INLINE double goal() const { return square(tolerance_) * old_squares_; }

  MCMHD_INLINE void start_linear_solve() {
    // Solving beyond the error of the linearisation, or of single precision, is wasted; so is going far below the goal.
    const double worthwhile = square(clamped(0.3 * progress_.residual, 1e-5, 0.03)) * squares_;
    const double enough = squares_ > goal() ? 0.8 * goal() : 0.01 * squares_;
    const bool last = worthwhile <= 10 * enough;
    linearise_ = !last || iteration_ > 0;
    const double to_single = square(scale_);
    linear_goal_ = {to_single * squares_, to_single * (last ? enough : worthwhile), most_products};
    ++iteration_;
    ++progress_.newton_iterations;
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
  MCMHD_INLINE void advance_linear_solve(Method& method, const double* sums) {
    if (method.next_is_product()) ++progress_.krylov_iterations;
    const KrylovStatus status = method.advance(sums);
    if (status == KrylovStatus::finished) {
      step_length_ = 1;
      pass_ = Pass::residual;
    } else if (status == KrylovStatus::broke_down && use_gmres_) {
      give_up(Failure::not_finite);
    } else if (status == KrylovStatus::broke_down) {
      use_gmres_ = true;
      start_krylov_method();
    }
  }

  /// Tries the step again without the extrapolated guess, and then without BiCGStab, before the sample fails.
  MCMHD_INLINE void give_up(Failure failure) {
    if (!extrapolated_ && use_gmres_) progress_.failure = failure;
    if (!extrapolated_) use_gmres_ = true;
    pass_ = Pass::start_from_old;
  }

  SolverProgress progress_;
  double tolerance_, scale_;
  double squares_, old_squares_;  // Of the iterate's residual, and of the old state
  double step_length_;
  int iteration_;
  bool extrapolated_, linearise_, use_gmres_;
  Pass pass_;
  KrylovGoal linear_goal_;
  Extrapolation guess_;
  BiCgStab bicgstab_;
  Gmres gmres_;
};

}  // namespace mcmhd
