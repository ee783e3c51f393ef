// Restarted GMRES for A d = b, with A = J M^-1: slower than BiCGStab, but its residual never grows.
#pragma once

#include <KokkosBlas1_team_axpby.hpp>
#include <KokkosBlas1_team_dot.hpp>
#include <KokkosBlas1_team_nrm2.hpp>

#include "kernels/base/lane_sums.hpp"
#include "kernels/solver/krylov_products.hpp"
#include "kernels/solver/system.hpp"

namespace mcmhd {

/// The basis is stored unnormalised, with its norms kept here, which saves a pass over each vector.
class Gmres {
 public:
  MCMHD_INLINE void start(const KrylovGoal& goal) {
    goal_ = goal;
    products_ = 0;
    first_cycle_ = true;
    start_cycle(std::sqrt(goal.start));
  }

  MCMHD_INLINE bool next_is_product() const { return pass_ == Pass::product; }
  MCMHD_INLINE PassKind next_kind() const {
    return pass_ == Pass::product || pass_ == Pass::finish ? PassKind::product : PassKind::vector;
  }

  /// A v_j
  MCMHD_INLINE ProductRequest next_product(const Workspace& w) const {
    const float* last = w.krylov(size_);
    return {multiple_of(last, static_cast<float>(1 / norms_[size_])), {w.krylov(size_ + 1), last, last}};
  }

  /// In the form that BiCGStab's has.
  MCMHD_INLINE static Combination<4> solution(const Workspace& w) {
    const ScaledVector none{w.solution(), 0};
    return {{}, {{{w.solution(), 1}, none, none, none}}};
  }

  MCMHD_INLINE void run_vector_pass(const Task& task, const Workspace& w, Piece piece) const {
    const Worker& worker = task.worker;
    namespace blas = KokkosBlas::Experimental;
    const Team& team = worker.team();
    const auto part = [&](float* vector) { return DeviceSpan<float>(vector + piece.begin, piece.size); };
    const auto basis = [&](int k) { return part(w.krylov(k)); };
    const auto report = [&](int k, double total) {
      worker.for_each(1, [&](int) { task.totals[k] = total; });
      // The team's next reduction uses the same buffer.
      worker.barrier();
    };
    const auto add_basis = [&](const DeviceSpan<float>& to, const Array<float, gmres_length + 1>& weights, Range ks) {
      for (int k = ks.begin; k < ks.end; ++k) blas::axpy(team, weights[k], basis(k), to);
      worker.barrier();
    };
    switch (pass_) {
      case Pass::project:  // h_k = (w, v_k)
        for (int k = 0; k <= size_; ++k) report(k, blas::dot(team, basis(k), basis(size_ + 1)));
        break;
      case Pass::orthogonalise:  // w -= sum of h_k v_k
        add_basis(basis(size_ + 1), weights_, {0, size_ + 1});
        report(0, square<double>(blas::nrm2(team, basis(size_ + 1))));
        break;
      case Pass::update:  // d += V y
        if (first_cycle_) clear(worker, piece, w.solution());
        add_basis(part(w.solution()), weights_, {0, size_});
        break;
      default:  // A restart from v_0 = b - A d, which lies in the span of the basis
        for_each_entry<float>(worker, piece, [&](auto i) { i.store(w.krylov(0), weights_[0] * i.load(w.krylov(0))); });
        add_basis(basis(0), weights_, {1, size_ + 1});
        report(0, square<double>(blas::nrm2(team, basis(0))));
        break;
    }
  }

  MCMHD_INLINE KrylovStatus advance(const double* sums) {
    switch (pass_) {
      case Pass::product:
        ++products_;
        pass_ = Pass::project;
        break;
      case Pass::project:
        for (int k = 0; k <= size_; ++k) {
          columns_[size_][k] = sums[k] / norms_[k];
          weights_[k] = static_cast<float>(-columns_[size_][k] / norms_[k]);
        }
        pass_ = Pass::orthogonalise;
        break;
      case Pass::orthogonalise:
        add_column(std::sqrt(sums[0]));
        if (!is_finite(rotated_b_[size_])) return KrylovStatus::broke_down;
        pass_ = size_ == gmres_length || done() ? Pass::update : Pass::product;
        if (pass_ == Pass::update) solve_triangle();
        break;
      case Pass::update:
        // A cycle that gains nothing would only repeat itself.
        pass_ = done() || std::fabs(rotated_b_[size_]) > stagnation * norms_[0] ? Pass::finish : Pass::restart;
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

  /// The share of its residual that a cycle leaves when it gains no more than round-off.
  static constexpr double stagnation = 0.9999;

  struct Rotation {
    double cosine, sine;
    MCMHD_INLINE void apply(double& upper, double& lower) const {
      const double rotated = cosine * upper + sine * lower;
      lower = cosine * lower - sine * upper;
      upper = rotated;
    }
  };

  MCMHD_INLINE void start_cycle(double norm) {
    norms_[0] = rotated_b_[0] = norm;
    size_ = 0;
    pass_ = Pass::product;
  }

  MCMHD_INLINE bool done() const {
    return square(rotated_b_[size_]) <= goal_.target || products_ >= goal_.most_products;
  }

  /// Givens rotations keep the Hessenberg matrix triangular; the last entry of rotated_b_ is the residual's norm.
  MCMHD_INLINE void add_column(double norm) {
    auto& column = columns_[size_];
    norms_[size_ + 1] = norm;
    for (int k = 0; k < size_; ++k) rotations_[k].apply(column[k], column[k + 1]);
    const double length = std::sqrt(square(column[size_]) + square(norm));
    rotations_[size_] = {column[size_] / length, norm / length};
    column[size_] = length;
    rotated_b_[size_ + 1] = 0;
    rotations_[size_].apply(rotated_b_[size_], rotated_b_[size_ + 1]);
    ++size_;
  }

  /// Leaves y in the leading entries of rotated_b_.
  MCMHD_INLINE void solve_triangle() {
    for (int k = size_ - 1; k >= 0; --k) {
      rotated_b_[k] /= columns_[k][k];
      for (int row = 0; row < k; ++row) rotated_b_[row] -= columns_[k][row] * rotated_b_[k];
      weights_[k] = static_cast<float>(rotated_b_[k] / norms_[k]);
    }
  }

  /// Undoes the rotations on the residual (0, ..., 0, last).
  MCMHD_INLINE void express_residual() {
    double rest = rotated_b_[size_];
    for (int k = size_; k > 0; --k) {
      weights_[k] = static_cast<float>(rotations_[k - 1].cosine * rest / norms_[k]);
      rest *= -rotations_[k - 1].sine;
    }
    weights_[0] = static_cast<float>(rest / norms_[0]);
  }

  KrylovGoal goal_;
  Array<Array<double, gmres_length>, gmres_length> columns_;
  Array<Rotation, gmres_length> rotations_;
  Array<double, gmres_length + 1> rotated_b_, norms_;
  Array<float, gmres_length + 1> weights_;
  int size_, products_;
  bool first_cycle_;
  Pass pass_;
};

}  // namespace mcmhd
