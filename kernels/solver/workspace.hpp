// One sample's vectors.
#pragma once

#include "kernels/base/pack.hpp"

namespace mcmhd {

/// GMRES restarts after this many products: with the Gauss-Seidel preconditioner, and with the Fourier preconditioner.
constexpr int gmres_length = 9, flexible_length = 20;

/// The highest backward difference in time that the first guess may use.
constexpr int guess_depth = 7;

/// The sums that fitting the guess takes, which is the most of any pass.
constexpr int guess_sums = (guess_depth + 1) * (guess_depth + 2) / 2, max_sums = guess_sums;

/// The pieces of a vector on a GPU. Each is long enough for the guess to be fitted to a small part of it.
inline int gpu_vector_pieces(Index length) { return static_cast<int>(larger<Index>(length / 12288, 1)); }

struct Workspace {
  static constexpr int krylov_vectors = gmres_length + 1, fourier_vectors = 2 * flexible_length - gmres_length;
  // A step has so many implicit stages. Explicit steps need only iterate() and finished().
  static int single_vectors(int stages) { return stages == 0 ? 0 : krylov_vectors + 2 + guess_depth * stages; }
  static int double_vectors(int stages) { return stages <= 1 ? 2 : 4; }

  double* state;
  double* doubles;
  float* singles;
  Index stride;
  /// The Fourier preconditioner's memory, once there is any, and the probes that all samples share.
  float* fourier;
  const float* probes;

  /// The distance between vectors. The padding keeps their entries out of each other's cache sets.
  MCMHD_INLINE static Index stride_for(Index length) { return round_up<Index>(length, 1024) + 80; }

  MCMHD_INLINE double* iterate() const { return doubles; }
  MCMHD_INLINE double* finished() const { return doubles + stride; }
  /// The state that a solve starts from, beyond first order.
  MCMHD_INLINE double* start() const { return doubles + 2 * stride; }
  /// The step's old state, which is kept here between its stages while `state` is the last stage's.
  MCMHD_INLINE double* old_state() const { return doubles + 3 * stride; }
  /// Vector 0 is the right-hand side of the linear system.
  MCMHD_INLINE float* krylov(int k) const { return singles + k * stride; }
  /// The Krylov method's solution y, and Newton's update M^-1 y.
  MCMHD_INLINE float* solution() const { return krylov(krylov_vectors); }
  MCMHD_INLINE float* update() const { return krylov(krylov_vectors + 1); }
  /// The ring of the last steps' changes, for each stage.
  MCMHD_INLINE float* change(int k) const { return krylov(krylov_vectors + 2 + k); }

  /// GMRES's basis. preconditioned() has what the Fourier preconditioner has made of each of its vectors.
  MCMHD_INLINE float* basis(int k) const {
    return k < krylov_vectors ? krylov(k) : preconditioned(flexible_length + k - krylov_vectors);
  }
  MCMHD_INLINE float* preconditioned(int k) const { return fourier + k * stride; }
  /// The Jacobian's products with the probes.
  MCMHD_INLINE float* responses() const { return preconditioned(fourier_vectors); }
};

enum class KrylovStatus { running, finished, broke_down };

/// How a Krylov method may decide that it has reached its target.
enum class KrylovEnd {
  forecast,  ///< The method may end on the expected gain of a last step that costs no product
  measured,
};

/// Squared norms of the linear residual: the one that a solve starts from, and the one that ends it.
struct KrylovGoal {
  double start, target;
  int most_products;
  KrylovEnd end;
};

/// result = M^-1 (factor vector), or with `product` = J result, the correction result += M^-1 (factor vector - product)
struct FourierRequest {
  const float* vector;
  float factor;
  float* result;
  float* product = nullptr;  ///< The preconditioner may overwrite the product
  bool corrects = false;     ///< If false, `product` holds nothing yet
};

/// A source that reads a state.
struct StoredState {
  const double* values;

  template <int N>
  MCMHD_INLINE auto operator()(int /*field*/, Lanes<N> i) const {
    return i.load(values);
  }
};

}  // namespace mcmhd
