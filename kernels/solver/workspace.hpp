// One sample's vectors, and the fused operations that both Krylov methods use.
#pragma once

#include "kernels/base/pack.hpp"

namespace mcmhd {

/// GMRES restarts after this many products.
constexpr int gmres_length = 9;

/// The highest backward difference in time that the first guess may use.
constexpr int guess_depth = 7;

/// The sums that fitting the guess takes, which is the most of any pass.
constexpr int guess_sums = (guess_depth + 1) * (guess_depth + 2) / 2, max_sums = guess_sums;

/// On a GPU. Each is long enough for the guess to fit a small part of it.
inline int gpu_vector_pieces(Index length) { return static_cast<int>(larger<Index>(length / 12288, 1)); }

struct Workspace {
  static constexpr int krylov_vectors = gmres_length + 1;
  static constexpr int single_vectors = krylov_vectors + 2 + guess_depth;
  MCMHD_INLINE static int double_vectors(int order) { return 1 + order; }

  double* state;
  double* doubles;
  float* singles;
  Index stride;

  /// The distance between vectors. The padding keeps their entries out of each other's cache sets.
  MCMHD_INLINE static Index stride_for(Index length) { return round_up<Index>(length, 1024) + 80; }

  MCMHD_INLINE double* iterate() const { return doubles; }
  MCMHD_INLINE double* finished() const { return doubles + stride; }
  /// With order 2: the state that BDF2 starts from.
  MCMHD_INLINE double* start() const { return doubles + 2 * stride; }
  /// Vector 0 is the right-hand side of the linear system.
  MCMHD_INLINE float* krylov(int k) const { return singles + k * stride; }
  /// The Krylov method's solution y, and Newton's update M^-1 y.
  MCMHD_INLINE float* solution() const { return krylov(krylov_vectors); }
  MCMHD_INLINE float* update() const { return krylov(krylov_vectors + 1); }
  /// The ring of the last steps' changes.
  MCMHD_INLINE float* change(int k) const { return krylov(krylov_vectors + 2 + k); }
};

enum class KrylovStatus { running, finished, broke_down };

/// Squared norms of the linear residual: the one that a solve starts from, and the one that ends it.
struct KrylovGoal {
  double start, target;
  int most_products;
  bool trusts_forecast;  ///< May end on a gain that it has not measured
};

/// A source that reads a state.
struct StoredState {
  const double* values;

  template <int N>
  MCMHD_INLINE auto operator()(int /*field*/, Lanes<N> i) const {
    return i.load(values);
  }
};

/// The base of a source that only reads.
struct KeepsNothing {
  template <int N, class Numbers>
  MCMHD_INLINE void keep(Lanes<N> /*i*/, const Numbers& /*numbers*/) const {}
};

/// A multiple of a stored vector.
struct ScaledVector {
  const float* vector;
  float factor;

  template <int N>
  MCMHD_INLINE auto operator()(Lanes<N> i) const {
    return factor * i.load(vector);
  }
};

/// A source that reads a sum of those.
template <int Parts>
struct Combination : KeepsNothing {
  Array<ScaledVector, Parts> parts;

  template <int N>
  MCMHD_INLINE Array<Pack<float, N>, 1> read(Lanes<N> i, bool /*owned*/) const {
    auto sum = parts[0](i);
    MCMHD_UNROLL
    for (int k = 1; k < Parts; ++k) sum += parts[k](i);
    return {{sum}};
  }
};

MCMHD_INLINE Combination<1> multiple_of(const float* vector, float factor = 1) { return {{}, {{{vector, factor}}}}; }

/// A sink that stores the product y, and takes its dot products with two vectors a and b.
struct StoreWithDots {
  static constexpr int ya = 0, yy = 1, yb = 2, bb = 3, ba = 4;

  float* y;
  const float *a, *b;

  template <int N>
  MCMHD_INLINE void prefetch(Lanes<N> i) const {
    i.prefetch(y);
    i.prefetch(a);
  }

  template <int N>
  MCMHD_INLINE Array<Pack<float, N>, 2> read(Lanes<N> i) const {
    return {{i.load(a), i.load(b)}};
  }

  template <int N, class Real, class Terms>
  MCMHD_INLINE void operator()(Lanes<N> i, const Array<Real, 2>& a_and_b, Real value, Terms& terms) const {
    const Real a_i = a_and_b[0], b_i = a_and_b[1];
    i.store(y, value);
    terms[ya] += value * a_i;
    terms[yy] += value * value;
    terms[yb] += value * b_i;
    terms[bb] += b_i * b_i;
    terms[ba] += b_i * a_i;
  }
};

}  // namespace mcmhd
