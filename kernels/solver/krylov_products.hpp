// The vector updates and dot products that the Krylov methods fuse into their products.
#pragma once

#include "kernels/solver/system.hpp"
#include "kernels/solver/workspace.hpp"

namespace mcmhd {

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

/// A source that reads a sum of scaled vectors.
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

struct BiCgStabVectors {
  float *d, *r, *s, *t, *p, *v;
};

/// d += alpha p + omega s;  r = s - omega t;  p = r + beta (p - omega v)
struct NewDirection {
  BiCgStabVectors last, now;
  ScaledVector earlier_d;
  float alpha, beta, omega;

  template <int N>
  MCMHD_INLINE Array<Pack<float, N>, 3> read(Lanes<N> i, bool owned) const {
    const auto s = i.load(last.s), last_p = i.load(last.p);
    const auto r = s - omega * i.load(last.t), p = r + beta * (last_p - omega * i.load(last.v));
    // Only its owner may read d. A branch here would make a GPU wait for its memory twice.
    const ScaledVector d{owned ? earlier_d.vector : last.s, earlier_d.factor};
    return {{p, r, d(i) + alpha * last_p + omega * s}};
  }

  template <int N, class Real>
  MCMHD_INLINE void keep(Lanes<N> i, const Array<Real, 3>& p_r_d) const {
    i.store(now.d, p_r_d[2]);
    i.store(now.r, p_r_d[1]);
    i.store(now.p, p_r_d[0]);
  }
};

/// s = r - alpha v
struct HalfResidual {
  BiCgStabVectors now;
  float alpha;

  template <int N>
  MCMHD_INLINE Array<Pack<float, N>, 1> read(Lanes<N> i, bool /*owned*/) const {
    return {{i.load(now.r) - alpha * i.load(now.v)}};
  }

  template <int N, class Real>
  MCMHD_INLINE void keep(Lanes<N> i, const Array<Real, 1>& s) const {
    i.store(now.s, s[0]);
  }
};

/// Any of the sources above. Only a sweep's loading then has a copy for each.
class ProductSource : SeveralKinds {
 public:
  MCMHD_INLINE ProductSource(const Combination<1>& source) : kind_(Kind::multiple) { all_.earlier_d = source.parts[0]; }
  MCMHD_INLINE ProductSource(const NewDirection& source) : kind_(Kind::new_direction), all_(source) {}
  MCMHD_INLINE ProductSource(const HalfResidual& source) : kind_(Kind::half_residual) {
    all_.now = source.now;
    all_.alpha = source.alpha;
  }

  template <class Use>
  MCMHD_INLINE void visit(const Use& use) const {
    if (kind_ == Kind::new_direction) return use(all_);
    if (kind_ == Kind::half_residual) return use(HalfResidual{all_.now, all_.alpha});
    use(multiple_of(all_.earlier_d.vector, all_.earlier_d.factor));
  }

 private:
  enum class Kind { multiple, new_direction, half_residual };

  Kind kind_;
  NewDirection all_{};
};

struct ProductRequest {
  ProductSource source;
  StoreWithDots sink;
};

}  // namespace mcmhd
