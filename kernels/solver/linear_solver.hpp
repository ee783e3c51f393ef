// One linear solve of Newton's method, as a state machine: picks the preconditioner and the Krylov method, and runs
// them.
#pragma once

#include "kernels/solver/bicgstab.hpp"
#include "kernels/solver/fourier_sequence.hpp"
#include "kernels/solver/gmres.hpp"
#include "kernels/solver/preconditioner_choice.hpp"

namespace mcmhd {

/// The Gauss-Seidel preconditioner goes with BiCGStab, and with GMRES once that has broken down. The Fourier
/// preconditioner costs so much more than any vector work that it always goes with GMRES.
class LinearSolver {
 public:
  /// Drops what earlier solves have taught, as the scales have been measured anew.
  MCMHD_INLINE void forget(double gauss_seidel_cost) {
    choice_.expect(gauss_seidel_cost);
    fourier_.forget();
  }

  /// Prepares for the solves of one nonlinear system.
  MCMHD_INLINE void prepare(const SolverSettings& settings, const ImplicitStage& stage) {
    if (stage.begins_step) fourier_.begin_step();
    shape_ = settings.fourier;
    choice_.set_order(settings.order);
    tactic_ = shape_.bands == 0 ? SolverTactics::gauss_seidel_only : settings.tactics.preconditioner;
    avoids_bicgstab_ = settings.tactics.gmres_only;
    fallen_back_ = stage.order < settings.order;
  }

  MCMHD_INLINE bool would_use_fourier(double step_fraction) const {
    return tactic_ == SolverTactics::chosen ? choice_.prefers_fourier(step_fraction)
                                            : tactic_ == SolverTactics::fourier_only;
  }

  MCMHD_INLINE void start(const KrylovGoal& goal, double step_fraction) {
    goal_ = goal;
    step_fraction_ = step_fraction;
    start_method(would_use_fourier(step_fraction));
  }

  /// Starts the solve again after a breakdown. False if no other method is left.
  MCMHD_INLINE bool start_another_way() {
    if (method_ == Method::gmres) return false;
    if (method_ == Method::bicgstab) avoids_bicgstab_ = true;
    start_method(method_ == Method::bicgstab && would_use_fourier(step_fraction_));
    return true;
  }

  MCMHD_INLINE PassKind next_kind() const {
    if (preconditioning_) return probing() ? PassKind::probe : PassKind::fourier;
    return method_ == Method::bicgstab ? PassKind::product : gmres_.next_kind();
  }
  MCMHD_INLINE bool next_is_product() const {
    return method_ == Method::bicgstab ? bicgstab_.next_is_product() : !preconditioning_ && gmres_.next_is_product();
  }
  MCMHD_INLINE Phase next_phase() const {
    return preconditioning_ || next_is_product() ? Phase::products : Phase::updates;
  }
  MCMHD_INLINE int sums() const { return method_ == Method::bicgstab ? 0 : larger(gmres_.sums(), +fourier_sums); }

  MCMHD_INLINE FourierSequence& fourier() { return fourier_; }
  MCMHD_INLINE const FourierSequence& fourier() const { return fourier_; }
  MCMHD_INLINE FourierRequest fourier_request(const Workspace& w) const {
    FourierRequest request = gmres_.next_to_precondition(w);
    request.product = gmres_.next_product(w).sink.y;
    request.corrects = fourier_.band() > 0;
    return request;
  }

  /// For a probe the system is the strip.
  template <class System, int Order>
  MCMHD_INLINE void run_product_pass(const System& system, TaskAt<Order> task, const Workspace& w) const {
    task.step_fraction = step_fraction_;
    task.gauss_seidel = method_ != Method::flexible_gmres;
    if (preconditioning_) fourier_.adapt(task);
    const bool gmres = method_ != Method::bicgstab;
    if (preconditioning_ || next_is_product()) {
      const ProductRequest request = preconditioning_ ? probe(w, fourier_.probe() * system.length())
                                     : gmres          ? gmres_.next_product(w)
                                                      : bicgstab_.next_product(w);
      system.product(task, request.source, request.sink);
    } else {
      system.precondition(task, gmres ? Gmres::solution(w) : bicgstab_.solution(w), w.update());
    }
  }

  MCMHD_INLINE void run_vector_pass(const VectorTask& task, const Workspace& w) const {
    gmres_.run_vector_pass(task, w);
  }

  template <class System>
  MCMHD_INLINE KrylovStatus advance(const System& system, int sample, const double* sums, const Scales& scales) {
    if (preconditioning_) {
      preconditioning_ = !fourier_.advance(system, sample, sums, scales, shape_);
      return KrylovStatus::running;
    }
    products_ += next_is_product() ? 1 : 0;
    // Each further band axis corrects what those before have left.
    if (method_ == Method::flexible_gmres && gmres_.next_is_product() &&
        fourier_.band() + 1 < fourier_.bands_in_turn(shape_)) {
      preconditioning_ = true;
      fourier_.start(fourier_.band() + 1);
      return KrylovStatus::running;
    }
    const KrylovStatus status = method_ == Method::bicgstab ? bicgstab_.advance(sums) : gmres_.advance(sums);
    if (status == KrylovStatus::running) {
      precondition_if_due();
    } else {
      learn();
    }
    return status;
  }

  /// All that lasts from one step to the next.
  template <class Visit>
  void fields(Visit& visit) {
    visit(choice_, fourier_);
  }

 private:
  enum class Method { bicgstab, gmres, flexible_gmres };

  MCMHD_INLINE bool probing() const { return fourier_.next_pass() == FourierPass::probe; }

  MCMHD_INLINE ProductRequest probe(const Workspace& w, Index start) const {
    const float* vector = w.probes + fourier_.band() * shape_.probes_size + start;
    return {multiple_of(vector), {w.responses() + start, vector, vector}};
  }

  MCMHD_INLINE void start_method(bool with_fourier) {
    method_ = with_fourier ? Method::flexible_gmres : avoids_bicgstab_ ? Method::gmres : Method::bicgstab;
    products_ = 0;
    if (with_fourier) {
      fourier_.suit(step_fraction_, fallen_back_);
      gmres_.start(
          goal_, true,
          tactic_ == SolverTactics::chosen ? choice_.fall_to_beat(flexible_length * shape_.bands, step_fraction_) : 1);
    } else if (avoids_bicgstab_) {
      gmres_.start(goal_, false);
    } else {
      bicgstab_.start(goal_);
    }
    precondition_if_due();
  }

  MCMHD_INLINE void precondition_if_due() {
    preconditioning_ = method_ == Method::flexible_gmres && gmres_.next_is_product();
    if (preconditioning_) fourier_.start(0);
  }

  MCMHD_INLINE void learn() {
    const double folds =
        std::log(goal_.start / (method_ == Method::bicgstab ? bicgstab_.squares_left() : gmres_.squares_left())) / 2;
    if (method_ != Method::flexible_gmres) return choice_.learn_of_gauss_seidel(products_, folds, step_fraction_);
    choice_.learn_of_fourier(products_, folds);
    fourier_.note_progress(products_, folds);
    // By the time that the Fourier preconditioner is tried again, the flow will be another.
    if (!would_use_fourier(step_fraction_)) fourier_.forget();
  }

  KrylovGoal goal_;
  double step_fraction_;
  int products_;
  FourierShape shape_;
  SolverTactics::Preconditioner tactic_;
  Method method_;
  bool avoids_bicgstab_, fallen_back_, preconditioning_;
  PreconditionerChoice choice_;
  FourierSequence fourier_;
  BiCgStab bicgstab_;
  Gmres gmres_;
};

}  // namespace mcmhd
