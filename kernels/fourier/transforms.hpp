// The transforms between a vector and its spectrum, which is laid out as [group of modes][unknown].
#pragma once

#include "kernels/fourier/fft.hpp"
#include "kernels/fourier/simplifications.hpp"

namespace mcmhd {

/// One of several pieces of a pass.
struct Share {
  int piece, pieces;

  MCMHD_INLINE Range of(int count) const {
    return {static_cast<int>(Index{count} * piece / pieces), static_cast<int>(Index{count} * (piece + 1) / pieces)};
  }
};

class Transforms {
 public:
  MCMHD_INLINE Transforms(const Worker& worker, const FourierLayout& layout, const float* roots, float* spectrum,
                          Simplifications simplifications, Share share)
      : worker_(worker),
        layout_(layout),
        roots_(roots),
        spectrum_(spectrum),
        simplifications_(simplifications),
        share_(share) {}

  /// Transforms factor * vector - less along the first axis. Two real lines go as one complex line.
  MCMHD_ONE_COPY void forward_along_first(const float* vector, float factor, const float* less) const {
    const TransformedAxis along = layout_.axes[0];
    Fft fft(worker_, layout_, along.period, roots_);
    const float scale = 1 / static_cast<float>(2 * along.period) / static_cast<float>(layout_.axes[1].period);
    for_each_batch(layout_.axes[1].cells, 2 * fft.lines(), [&](const Lines& lines) {
      exchange<true>(fft, lines, 0, 2 * fft.lines(), in_vector(lines.field), [&](auto i) MCMHD_INLINED {
        return less == nullptr ? factor * i.load(vector) : factor * i.load(vector) - i.load(less);
      });
      if (along.period > along.cells) extend(fft, along, lines.field);
      fft.transform(false);
      fft.step(along.modes, [&](int k, Fft::Points from, Fft::Points to) MCMHD_INLINED {
        const ComplexPack own = from[k], opposite = from[k == 0 ? 0 : along.period - k].conjugate();
        to.set(k, (own + opposite) * scale);
        to.set(k + along.modes, (opposite - own).times_i() * scale);
      });
      exchange_pairs<false>(fft, lines);
    });
  }

  MCMHD_ONE_COPY void backward_along_first(float* vector, bool adds) const {
    const TransformedAxis along = layout_.axes[0];
    Fft fft(worker_, layout_, along.period, roots_);
    for_each_batch(layout_.axes[1].cells, 2 * fft.lines(), [&](const Lines& lines) {
      exchange_pairs<true>(fft, lines);
      fft.step(along.modes, [&](int k, Fft::Points from, Fft::Points to) MCMHD_INLINED {
        const ComplexPack one = from[k], other = from[k + along.modes];
        if (k == 0 || 2 * k == along.period) return to.set(k, {one.re, other.re});
        to.set(k, one + other.times_i());
        to.set(along.period - k, one.conjugate() + other.conjugate().times_i());
      });
      fft.transform(true);
      exchange<false>(fft, lines, 0, 2 * fft.lines(), in_vector(lines.field), [&](auto i, auto values) MCMHD_INLINED {
        i.store(vector, adds ? i.load(vector) + values : values);
      });
    });
  }

  /// Transforms the spectrum along the second axis, in place.
  MCMHD_ONE_COPY void along_second(bool inverse) const {
    const TransformedAxis along = layout_.axes[1];
    const int stride = layout_.axes[0].modes;
    Fft fft(worker_, layout_, along.period, roots_ + Index{2} * layout_.axes[0].period);
    for_each_batch(stride, fft.lines(), [&](const Lines& lines) {
      exchange_modes<true>(fft, lines, 0, {&layout_, lines.field, inverse ? along.modes : along.cells, 1, stride});
      if (along.period > along.cells && !inverse) extend(fft, along, lines.field);
      if (along.mirrored && inverse) mirror_modes(fft, along, lines.field);
      fft.transform(inverse);
      exchange_modes<false>(fft, lines, 0, {&layout_, lines.field, inverse ? along.cells : along.modes, 1, stride});
    });
  }

 private:
  /// Some lines of one field, of which each slice has `per_slice`.
  struct Lines {
    int field, per_slice;
    Range numbers;
  };

  // Where the points of lines lie in memory. The first packed() of them lie side by side, a pack at a time.

  struct InVector {
    Index first, slice_stride, across_stride, stride;
    int count;

    MCMHD_INLINE int packed() const { return stride == 1 ? count : 0; }
    MCMHD_INLINE auto line(int slice, int across) const {
      return [start = first + slice * slice_stride + across * across_stride, step = stride](int k)
                 MCMHD_INLINED { return start + k * step; };
    }
  };

  struct InSpectrum {
    const FourierLayout* layout;
    int field, count, across_stride, stride;

    /// A line that has the modes to itself may fill up its last group.
    MCMHD_INLINE int packed() const { return layout->transforms == 1 ? round_up(count, +mode_lanes) : 0; }
    MCMHD_INLINE auto line(int slice, int across) const {
      return [start = Index{layout->unknown_of(slice, field)} * group_floats, first = across * across_stride,
              step = stride, group_size = Index{layout->unknowns()} * group_floats](int k) MCMHD_INLINED {
        const auto mode = static_cast<unsigned>(first + k * step);
        return start + mode / mode_group * group_size + mode % mode_group;
      };
    }
  };

  MCMHD_INLINE InVector in_vector(int field) const {
    return {field * layout_.field_stride, layout_.slice_stride, layout_.axes[1].stride, layout_.axes[0].stride,
            layout_.axes[0].cells};
  }

  template <class Body>
  MCMHD_INLINE void for_each_batch(int per_slice, int at_once, const Body& body) const {
    const int count = layout_.slices * per_slice;
    const Range batches = share_.of(divide_up(count, at_once) * layout_.fields);
    MCMHD_KEEP_ROLLED
    for (int batch = batches.begin; batch < batches.end; ++batch) {
      const int first = batch / layout_.fields * at_once;
      body(Lines{batch % layout_.fields, per_slice, {first, smaller(first + at_once, count)}});
    }
  }

  /// Copies so many lines into the scratch from `start` on, as access(i) reads them, or out of it, as access(i, values)
  /// writes them. Those that are missing become zero, as they mix with the others.
  template <bool Inward, class Place, class Access>
  MCMHD_INLINE void exchange(const Fft& fft, const Lines& lines, int start, int slots, const Place& place,
                             const Access& access) const {
    constexpr int n = mode_lanes;
    const Index pitch = fft.pitch();
    worker_.barrier();
    MCMHD_KEEP_ROLLED
    for (int slot = 0; slot < slots; slot += n) {
      float* const scratch = fft.values() + start + slot;
      const int first = lines.numbers.begin + slot, present = clamped(lines.numbers.end - first, 0, +n);
      const auto line = [&](int number) { return place.line(number / lines.per_slice, number % lines.per_slice); };
      const int packs = n > 1 && present == n ? place.packed() / n : 0;
      if (packs > 0) {
        Array<Index, n> starts;
        for (int j = 0; j < n; ++j) starts[j] = line(first + j)(0);
        const auto leading = line(first);
        for (int k = 0; k < packs * n; k += n) {
          const Index shift = leading(k) - starts[0];
          Array<Pack<float, n>, n> square;
          MCMHD_UNROLL
          for (int j = 0; j < n; ++j) {
            if constexpr (Inward) {
              square[j] = access(Lanes<n>{starts[j] + shift});
            } else {
              square[j] = Lanes<n>{(k + j) * pitch}.load(scratch);
            }
          }
          square = transposed(square);
          MCMHD_UNROLL
          for (int j = 0; j < n; ++j) {
            if constexpr (Inward) {
              Lanes<n>{(k + j) * pitch}.store(scratch, square[j]);
            } else {
              access(Lanes<n>{starts[j] + shift}, square[j]);
            }
          }
        }
      }
      const int done = packs * n;
      for (int j = 0; j < (Inward ? n : present) && done < place.count; ++j) {
        worker_.for_each(place.count - done, [&, at = line(first + j)](int k) MCMHD_INLINED {
          float& own = scratch[(done + k) * pitch + j];
          if constexpr (Inward) {
            own = j < present ? access(Lanes<1>{at(done + k)}) : 0;
          } else {
            access(Lanes<1>{at(done + k)}, own);
          }
        });
      }
    }
    worker_.barrier();
  }

  template <bool Inward>
  MCMHD_INLINE void exchange_modes(const Fft& fft, const Lines& lines, int start, const InSpectrum& place) const {
    MCMHD_KEEP_ROLLED
    for (int part = 0; part < 2; ++part) {
      float* const stored = spectrum_ + Index{part} * mode_group;
      const int first = start + part * fft.lines();
      if constexpr (Inward) {
        exchange<true>(fft, lines, first, fft.lines(), place, [&](auto i) MCMHD_INLINED { return i.load(stored); });
      } else {
        exchange<false>(fft, lines, first, fft.lines(), place,
                        [&](auto i, auto values) MCMHD_INLINED { i.store(stored, values); });
      }
    }
  }

  /// The modes of the second real line of each pair follow those of the first.
  template <bool Inward>
  MCMHD_INLINE void exchange_pairs(const Fft& fft, Lines lines) const {
    const int modes = layout_.axes[0].modes;
    MCMHD_KEEP_ROLLED
    for (int second = 0; second < 2; ++second, lines.numbers.begin += fft.lines())
      exchange_modes<Inward>(fft, lines, second * modes * fft.pitch(), {&layout_, lines.field, modes, modes, 1});
  }

  MCMHD_INLINE float sign_of(const TransformedAxis& along, int field) const {
    return simplifications_.is_odd(along.axis, field) ? -1 : 1;
  }

  MCMHD_INLINE void extend(Fft& fft, const TransformedAxis& along, int field) const {
    fft.step(along.period, [&, sign = sign_of(along, field)](int k, Fft::Points from, Fft::Points to) MCMHD_INLINED {
      to.set(k, k < along.cells ? from[k] : along.mirrored ? from[along.period - 1 - k] * sign : ComplexPack{});
    });
  }

  /// The negative modes of a mirrored line follow from the others.
  MCMHD_INLINE void mirror_modes(Fft& fft, const TransformedAxis& along, int field) const {
    fft.step(along.modes, [&, sign = sign_of(along, field)](int k, Fft::Points from, Fft::Points to) MCMHD_INLINED {
      to.set(k, from[k]);
      if (k > 0 && k < along.cells) to.set(along.period - k, from[k] * fft.root(k) * sign);
    });
  }

  const Worker& worker_;
  const FourierLayout& layout_;
  const float* roots_;
  float* spectrum_;
  Simplifications simplifications_;
  Share share_;
};

}  // namespace mcmhd
