// BiCGStab for A d = b, with A = J M^-1. It has its vector updates and dot products fused into the two products of an
// iteration.
#pragma once

#include "kernels/solver/krylov_products.hpp"

namespace mcmhd {

class BiCgStab {
 public:
  MCMHD_INLINE void start(const KrylovGoal& goal) {
    goal_ = goal;
    best_ = goal.start;
    pass_ = Pass::direction;
    iteration_ = best_iteration_ = 0;
  }

  MCMHD_INLINE bool next_is_product() const { return pass_ != Pass::finish; }
  MCMHD_INLINE double squares_left() const { return pass_ == Pass::finish ? goal_.target : best_; }

  MCMHD_INLINE ProductRequest next_product(const Workspace& w) const {
    const float* b = w.krylov(0);
    const Vectors now = vectors(w, iteration_);
    const auto alpha = static_cast<float>(alpha_), omega = static_cast<float>(omega_);
    // The second product is t = A s, and the first v = A p. In the first iteration p = r = b.
    if (pass_ == Pass::stabilise) return {HalfResidual{now, alpha}, {now.t, b, now.s}};
    if (iteration_ == 0) return {multiple_of(b), {now.v, b, b}};
    return {NewDirection{vectors(w, iteration_ - 1), now, earlier_d(w, iteration_ - 1), alpha,
                         static_cast<float>(beta_), omega},
            {now.v, b, now.r}};
  }

  MCMHD_INLINE Combination<4> solution(const Workspace& w) const {
    const Vectors now = vectors(w, iteration_);
    const auto alpha = static_cast<float>(alpha_), omega = static_cast<float>(omega_),
               free_step = static_cast<float>(free_step_);
    // d += alpha p + omega s + free_step r_new. After half an iteration omega is zero, and r_new is r - alpha v in
    // place of s - omega t.
    const bool half = omega_ == 0;
    return {{},
            {{earlier_d(w, iteration_),
              {now.p, alpha},
              {half ? now.r : now.s, omega + free_step},
              {half ? now.v : now.t, -free_step * (half ? alpha : omega)}}}};
  }

  MCMHD_INLINE KrylovStatus advance(const double* sums) {
    using Dot = StoreWithDots;
    if (pass_ == Pass::finish) return KrylovStatus::finished;
    if (pass_ == Pass::direction) {
      // alpha = (b, r) / (b, v), and |s|^2 = |r - alpha v|^2
      rho_ = sums[Dot::ba];
      alpha_ = rho_ / sums[Dot::ya];
      const double step = iteration_ == 0 ? alpha_ : omega_;
      omega_ = 0;
      if (!is_finite(alpha_) || alpha_ == 0) return KrylovStatus::broke_down;
      pass_ = can_finish(remaining(sums, alpha_), 2 * iteration_ + 1, step) ? Pass::finish : Pass::stabilise;
      return KrylovStatus::running;
    }
    // omega = (t, s) / (t, t), and |r|^2 = |s - omega t|^2
    omega_ = sums[Dot::yy] > 0 ? sums[Dot::yb] / sums[Dot::yy] : 0;
    // Where t is nearly orthogonal to s, as with strong convection, so small an omega ruins the next alpha and beta.
    // Sleijpen and van der Vorst's remedy is to lengthen it.
    const double shortest = least_cosine * std::sqrt(sums[Dot::bb] / sums[Dot::yy]);
    if (sums[Dot::yy] > 0 && std::fabs(omega_) < shortest) omega_ = omega_ < 0 ? -shortest : shortest;
    const double squares = remaining(sums, omega_);
    if (can_finish(squares, 2 * iteration_ + 2, (alpha_ + omega_) / 2)) {
      pass_ = Pass::finish;
      return KrylovStatus::running;
    }
    // beta = (b, r_new) / (b, r) alpha / omega
    beta_ = (sums[Dot::ba] - omega_ * sums[Dot::ya]) / rho_ * alpha_ / omega_;
    if (squares < best_) {
      best_ = squares;
      best_iteration_ = iteration_;
    }
    ++iteration_;
    pass_ = Pass::direction;
    const bool stalled = iteration_ > best_iteration_ + patience || 2 * iteration_ >= goal_.most_products;
    return is_finite(beta_) && !stalled ? KrylovStatus::running : KrylovStatus::broke_down;
  }

 private:
  enum class Pass { direction, stabilise, finish };

  /// Iterations without a new smallest residual, before the solve counts as stalled.
  static constexpr int patience = 200;

  /// Sleijpen and van der Vorst's value: below this angle between t and s, omega is lengthened.
  static constexpr double least_cosine = 0.7;
  /// The least share of a squared norm that single-precision dot products can show to be left.
  static constexpr double least_visible_fall = 1e-6;
  /// The free last step is taken to leave this many times what a product has left on average.
  static constexpr double forecast_caution = 2;

  using Vectors = BiCgStabVectors;

  /// Tiles read each other's edges of the last p and v while they write the new ones, so these take turns.
  MCMHD_INLINE static Vectors vectors(const Workspace& w, int iteration) {
    const int turn = iteration % 2;
    return {w.solution(), w.krylov(iteration == 0 ? 0 : 1),        w.krylov(2),
            w.krylov(3),  w.krylov(iteration == 0 ? 0 : 4 + turn), w.krylov(6 + turn)};
  }

  /// d before this iteration. The first one reads 0 b, as d holds what another solve left.
  MCMHD_INLINE static ScaledVector earlier_d(const Workspace& w, int iteration) {
    return iteration == 0 ? ScaledVector{w.krylov(0), 0} : ScaledVector{w.solution(), 1};
  }

  /// |b - factor y|^2 from single-precision dot products, which cannot show a fall by more than their round-off.
  MCMHD_INLINE static double remaining(const double* sums, double factor) {
    using Dot = StoreWithDots;
    return larger(sums[Dot::bb] - factor * (2 * sums[Dot::yb] - factor * sums[Dot::yy]),
                  least_visible_fall * sums[Dot::bb]);
  }

  /// Whether the solve may end. Adding a multiple of the last residual to d costs no product, and where the solve
  /// converges fast it gains about as much as one. That gain is only a cautious forecast: Newton's next residual has
  /// the last word.
  MCMHD_INLINE bool can_finish(double squares, int products, double step) {
    const double forecast =
        goal_.end == KrylovEnd::forecast ? forecast_caution * std::pow(squares / goal_.start, 1.0 / products) : 1;
    free_step_ = forecast < 1 ? step : 0;
    return squares * smaller(forecast, 1.0) <= goal_.target;
  }

  KrylovGoal goal_;
  double rho_, alpha_, beta_, omega_, free_step_, best_;
  int iteration_, best_iteration_;
  Pass pass_;
};

}  // namespace mcmhd
