// Restarted GMRES for A d = b, with A = J M^-1: it needs the fewest products, and its residual never grows,
// but its vector work costs more than BiCGStab's.
#pragma once

#include <KokkosBlas1_team_axpby.hpp>

#include "kernels/base/dense.hpp"
#include "kernels/base/lane_sums.hpp"
#include "kernels/solver/krylov_products.hpp"
#include "kernels/solver/system.hpp"

namespace mcmhd {

/// The basis is stored unnormalised, with its norms kept here, which saves a pass over each vector.
///
/// A flexible solve has the Fourier preconditioner applied to each vector before its product, and keeps the results.
/// Their sum then needs no further application, and has none of that preconditioner's round-off in it.
class Gmres {
 public:
  /// Starts a solve, which ends early after a cycle that leaves more than `too_slow` of its residual.
  MCMHD_INLINE void start(const KrylovGoal& goal, bool flexible, double too_slow = 1) {
    goal_ = goal;
    flexible_ = flexible;
    too_slow_ = smaller(too_slow, +stagnation);
    products_ = 0;
    first_cycle_ = true;
    start_cycle(std::sqrt(goal.start));
  }

  MCMHD_INLINE bool next_is_product() const { return pass_ == Pass::product; }
  MCMHD_INLINE PassKind next_kind() const {
    return pass_ == Pass::product || pass_ == Pass::finish ? PassKind::product : PassKind::vector;
  }
  MCMHD_INLINE int sums() const { return size_ + dots_at_once; }
  MCMHD_INLINE double squares_left() const { return square(rotated_b_[size_]); }

  MCMHD_INLINE FourierRequest next_to_precondition(const Workspace& w) const {
    return {w.basis(size_), static_cast<float>(1 / norms_[size_]), w.preconditioned(size_)};
  }

  /// w = A v_j
  MCMHD_INLINE ProductRequest next_product(const Workspace& w) const {
    const FourierRequest last = next_to_precondition(w);
    return {multiple_of(flexible_ ? last.result : last.vector, flexible_ ? 1 : last.factor),
            {w.basis(size_ + 1), last.vector, last.vector}};
  }

  /// The solution d, in the form that BiCGStab's has.
  MCMHD_INLINE static Combination<4> solution(const Workspace& w) {
    const ScaledVector none{w.solution(), 0};
    return {{}, {{{w.solution(), 1}, none, none, none}}};
  }

  MCMHD_INLINE void run_vector_pass(const VectorTask& task, const Workspace& w) const {
    if (pass_ == Pass::project) return project(task, w);
    if (pass_ == Pass::update) return update_solution(task, w);
    // Orthogonalising: v_(j+1) = w - sum of h_k v_k.  Restarting: v_0 = b - A d, which lies in the span of the basis.
    const int count = pass_ == Pass::restart ? size_ + 1 : size_ + 2;
    float* result = w.basis(pass_ == Pass::restart ? 0 : size_ + 1);
    sum_over_entries<float, lanes, 1>(task.worker, task.piece, {flat_lanes, 1}, task.totals, [&](int, auto i) {
      auto sum = i.all(0.F);
      for (int k = count - 1; k >= 0; --k) sum += weights_[k] * i.load(w.basis(k));
      i.store(result, sum);
      return Array<decltype(sum), 1>{{sum * sum}};
    });
  }

  MCMHD_INLINE KrylovStatus advance(const double* sums) {
    switch (pass_) {
      case Pass::product:
        ++products_;
        // -(w, v_j) / |v_j|^2, where w = A v_j
        weights_[size_] = static_cast<float>(-sums[StoreWithDots::ya] / square(norms_[size_]));
        pass_ = Pass::project;
        break;
      case Pass::project:
        // h_kj = (w, v_k) / |v_k|
        for (int k = 0; k <= size_; ++k) {
          weights_[k] = static_cast<float>((k == size_ ? weights_[k] : 0) - sums[k] / square(norms_[k]));
          column(size_)[k] = -weights_[k] * norms_[k];
        }
        weights_[size_ + 1] = 1;
        pass_ = Pass::orthogonalise;
        break;
      case Pass::orthogonalise:
        // h_(j+1)j = |v_(j+1)|
        add_column(std::sqrt(sums[0]));
        if (!is_finite(rotated_b_[size_])) return KrylovStatus::broke_down;
        pass_ = size_ == (flexible_ ? flexible_length : gmres_length) || done() ? Pass::update : Pass::product;
        if (pass_ == Pass::update) solve_triangle();
        break;
      case Pass::update:
        pass_ = done() || std::fabs(rotated_b_[size_]) > too_slow_ * norms_[0] ? Pass::finish : Pass::restart;
        express_residual();
        break;
      case Pass::finish:
        return KrylovStatus::finished;
      case Pass::restart:
        first_cycle_ = false;
        start_cycle(std::sqrt(sums[0]));
        break;
    }
    return KrylovStatus::running;
  }

 private:
  enum class Pass { product, project, orthogonalise, update, restart, finish };

  /// The share of its residual that a cycle leaves when it gains no more than round-off. It would only repeat itself.
  static constexpr double stagnation = 0.9999;
  static constexpr int lanes = native_lanes<float>, dots_at_once = 4;

  MCMHD_INLINE double* column(int k) { return &triangle_[k * flexible_length]; }

  /// d += V y
  MCMHD_INLINE void update_solution(const VectorTask& task, const Workspace& w) const {
    const auto piece_of_vector = [&](float* vector) {
      return DeviceSpan<float>(vector + task.piece.begin, task.piece.size);
    };
    if (first_cycle_) clear(task.worker, task.piece, w.solution());
    for (int k = 0; k < size_; ++k) {
      KokkosBlas::Experimental::axpy(task.worker.team(), weights_[k],
                                     piece_of_vector(flexible_ ? w.preconditioned(k) : w.basis(k)),
                                     piece_of_vector(w.solution()));
    }
  }

  /// h_k = (w, v_k). With a good preconditioner w is nearly the last v, so that part is taken off first: its round-off
  /// would else spoil the others.
  MCMHD_INLINE void project(const VectorTask& task, const Workspace& w) const {
    const float *product = w.basis(size_ + 1), *last = w.basis(size_), last_weight = weights_[size_];
    for (int first = 0; first <= size_; first += dots_at_once) {
      Array<const float*, dots_at_once> basis;
      MCMHD_UNROLL
      for (int k = 0; k < dots_at_once; ++k) basis[k] = w.basis(smaller(first + k, size_));
      sum_over_entries<float, lanes, dots_at_once>(task.worker, task.piece, {flat_lanes, 1}, task.totals + first,
                                                   [&](int, auto i) {
                                                     const auto rest = i.load(product) + last_weight * i.load(last);
                                                     Array<std::remove_const_t<decltype(rest)>, dots_at_once> terms;
                                                     MCMHD_UNROLL
                                                     for (int k = 0; k < dots_at_once; ++k)
                                                       terms[k] = rest * i.load(basis[k]);
                                                     return terms;
                                                   });
    }
  }

  MCMHD_INLINE void start_cycle(double norm) {
    norms_[0] = rotated_b_[0] = norm;
    size_ = 0;
    pass_ = Pass::product;
  }

  MCMHD_INLINE bool done() const { return squares_left() <= goal_.target || products_ >= goal_.most_products; }

  /// Givens rotations keep the Hessenberg matrix triangular; the last entry of rotated_b_ is the residual's norm.
  MCMHD_INLINE void add_column(double norm) {
    double* added = column(size_);
    norms_[size_ + 1] = norm;
    for (int k = 0; k < size_; ++k) rotations_[k].apply(added[k], added[k + 1]);
    added[size_] = rotations_[size_].eliminate(added[size_], norm);
    rotated_b_[size_ + 1] = 0;
    rotations_[size_].apply(rotated_b_[size_], rotated_b_[size_ + 1]);
    ++size_;
  }

  /// y = R^-1 Q^T b, in the leading entries of rotated_b_
  MCMHD_INLINE void solve_triangle() {
    solve_upper_triangle(leading_block(triangle_.entries, size_, flexible_length), rotated_b_.entries);
    for (int k = 0; k < size_; ++k)
      weights_[k] = static_cast<float>(flexible_ ? rotated_b_[k] : rotated_b_[k] / norms_[k]);
  }

  /// b - A d = V Q (0, ..., 0, last entry of Q^T b), as weights of the basis
  MCMHD_INLINE void express_residual() {
    double lower = rotated_b_[size_];
    for (int k = size_; k > 0; --k) {
      double upper = 0;
      rotations_[k - 1].undo(upper, lower);
      weights_[k] = static_cast<float>(lower / norms_[k]);
      lower = upper;
    }
    weights_[0] = static_cast<float>(lower / norms_[0]);
  }

  KrylovGoal goal_;
  double too_slow_;
  // The Hessenberg matrix is Q R. These are R by columns, the rotations that make Q^T, and Q^T b.
  Array<double, flexible_length * flexible_length> triangle_;
  Array<GivensRotation, flexible_length> rotations_;
  Array<double, flexible_length + 1> rotated_b_, norms_;
  Array<float, flexible_length + 1> weights_;
  int size_, products_;
  bool flexible_, first_cycle_;
  Pass pass_;
};

}  // namespace mcmhd
