// Stockham's fast Fourier transform of any length, on several lines at once in a team's scratch.
//
// The FFT libraries are launched from the host, and so cannot serve samples that are each at a pass of their own.
#pragma once

#include "kernels/base/loops.hpp"
#include "kernels/fourier/complex.hpp"

namespace mcmhd {

/// The transform has two buffers, and each step leaves its result in the other one.
class Fft {
 public:
  using Points = ComplexPacks<float>;

  MCMHD_INLINE Fft(const Worker& worker, const FourierLayout& layout, int period, const float* roots)
      : worker_(worker),
        lines_(layout.lines_at_once),
        pitch_(layout.scratch_pitch(this_hardware)),
        period_(period),
        roots_(roots),
        now_(worker.scratch<float>()),
        next_(now_ + Index{pitch_} * layout.scratch_points()) {}

  MCMHD_INLINE int lines() const { return on_cpu ? mode_group : lines_; }
  MCMHD_INLINE int pitch() const { return on_cpu ? group_floats : pitch_; }
  /// A point has the real part of each line, and then the imaginary ones.
  MCMHD_INLINE float* values() const { return now_; }
  MCMHD_INLINE Complex<float> root(Index k) const { return {roots_[2 * k], roots_[2 * k + 1]}; }

  /// Calls body(k, from, to) for each k below `count`, on all lines.
  template <class Body>
  MCMHD_INLINE void step(int count, const Body& body, bool swaps_parts = false) {
    const auto points = [&](float* buffer, int line) {
      return Points{buffer + line + (swaps_parts ? lines() : 0), pitch(), swaps_parts ? -lines() : lines()};
    };
    const int packs = lines() / mode_lanes;
    float *const from = now_, *const to = next_;
    worker_.barrier();
    worker_.for_each(count * packs, [&](int i) MCMHD_INLINED {
      body(i / packs, points(from, i % packs * mode_lanes), points(to, i % packs * mode_lanes));
    });
    worker_.barrier();
    now_ = to;
    next_ = from;
  }

  /// Transforms all lines, without the factor 1 / period. The inverse is the same transform with the parts swapped.
  MCMHD_ONE_COPY void transform(bool inverse) {
    int done = 1;
    for (; period_ / done % 4 == 0; done *= 4) radix_4(done, inverse);
    for (int radix = 2; done < period_; ++radix) {
      for (; period_ / done % radix == 0; done *= radix) any_radix(radix, done, inverse);
    }
  }

 private:
  /// Joins transforms of length `done`, which is a power of two.
  MCMHD_INLINE void radix_4(int done, bool inverse) {
    const int part = period_ / 4, turn = part / done;
    const Fft self = *this;
    const auto butterfly = [&](int t, Points from, Points to) MCMHD_INLINED {
      const int k = t & (done - 1), first = 4 * (t - k) + k, angle = k * turn;
      const ComplexPack a = from[t], b = from[t + part] * self.root(angle),
                        c = from[t + 2 * part] * self.root(Index{2} * angle),
                        d = from[t + 3 * part] * self.root(Index{3} * angle), rotated = (b - d).times_i();
      to.set(first, (a + c) + (b + d));
      to.set(first + done, (a - c) - rotated);
      to.set(first + 2 * done, (a + c) - (b + d));
      to.set(first + 3 * done, (a - c) + rotated);
    };
    step(part, butterfly, inverse);
  }

  MCMHD_INLINE void any_radix(int radix, int done, bool inverse) {
    const int part = period_ / radix, turn = part / done;
    const Fft self = *this;
    const auto butterfly = [&](int t, Points from, Points to) MCMHD_INLINED {
      const int k = t % done;
      MCMHD_KEEP_ROLLED
      for (int out = k; out < radix * done; out += done) {
        ComplexPack sum = from[t];
        MCMHD_KEEP_ROLLED
        for (int q = 1, angle = 0; q < radix; ++q) {
          angle += out * turn;
          angle -= angle >= self.period_ ? self.period_ : 0;
          sum = sum + from[t + q * part] * self.root(angle);
        }
        to.set(radix * (t - k) + out, sum);
      }
    };
    step(part, butterfly, inverse);
  }

  const Worker& worker_;
  int lines_, pitch_, period_;
  const float* roots_;
  float *now_, *next_;
};

}  // namespace mcmhd
