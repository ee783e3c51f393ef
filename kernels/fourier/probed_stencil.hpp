// The Jacobian's stencil, read off its products with the probes, and the matrix that it gives each mode.
//
// So the preconditioner restates no formula, and has every order and boundary of the scheme.
#pragma once

#include "kernels/fourier/complex.hpp"
#include "kernels/fourier/simplifications.hpp"

namespace mcmhd {

class ProbedStencil {
 public:
  MCMHD_INLINE ProbedStencil(const FourierLayout& layout, const float* responses)
      : layout_(layout), responses_(responses) {}

  /// The sum of the sizes of all that one equation of a slice takes from another slice.
  MCMHD_INLINE float coupling(int slice, int field, int other_slice) const {
    const TransformedAxis &first = layout_.axes[0], &second = layout_.axes[1];
    float sum = 0;
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < layout_.fields * second.taps; ++k) {
      const float* weights =
          taps_of(slice, field, other_slice, k / second.taps) + k % second.taps * second.strip_stride;
      MCMHD_KEEP_ROLLED
      for (int tap = 0; tap < first.taps; ++tap) sum += std::fabs(weights[tap * first.strip_stride]);
    }
    return sum;
  }

  /// The entry (r, c) of the modes that have these phases. What lies beyond `reach` is added to the slice's own block,
  /// which keeps smooth vectors right.
  MCMHD_INLINE ComplexPack symbol(int r, int c, int reach, ComplexPacks<const float> phases,
                                  Simplifications simplifications) const {
    const int fields = layout_.fields, slice = layout_.slice_at(r / fields), other_slice = layout_.slice_at(c / fields);
    const bool own = other_slice == slice;
    const Range slices = own ? layout_.slices_about(slice) : Range{other_slice, other_slice + 1};
    ComplexPack sum;
    MCMHD_KEEP_ROLLED
    for (int k = slices.begin; k < slices.end; ++k) {
      const int from = layout_.image(k);
      if ((layout_.distance(slice, from) > reach ? slice : from) == other_slice)
        sum = sum +
              symbol_between(slice, fields - 1 - r % fields, from, fields - 1 - c % fields, phases, simplifications);
    }
    return sum;
  }

 private:
  MCMHD_INLINE ComplexPack symbol_between(int slice, int field, int other_slice, int other_field,
                                          ComplexPacks<const float> phases, Simplifications simplifications) const {
    ComplexPack sum;
    // A mirror leaves only the even part of a stencil between like fields, and the odd part between unlike ones.
    const auto kept_parts = [&](const TransformedAxis& along) MCMHD_INLINED {
      const bool alike = simplifications.is_odd(along.axis, field) == simplifications.is_odd(along.axis, other_field);
      return Complex<float>{along.mirrored && !alike ? 0.F : 1.F, along.mirrored && alike ? 0.F : 1.F};
    };
    const auto only = [](Complex<float> kept, const ComplexPack& value) MCMHD_INLINED {
      return ComplexPack{kept.re * value.re, kept.im * value.im};
    };
    const TransformedAxis &first = layout_.axes[0], &second = layout_.axes[1];
    const float* weights = taps_of(slice, field, other_slice, other_field);
    const Complex<float> of_first = kept_parts(first), of_second = kept_parts(second);
    MCMHD_KEEP_ROLLED
    for (int outer = 0; outer < second.taps; ++outer, weights += second.strip_stride) {
      ComplexPack along_first;
      MCMHD_KEEP_ROLLED
      for (int tap = 0; tap < first.taps; ++tap)
        along_first = along_first + phases[tap] * weights[tap * first.strip_stride];
      sum = sum + only(of_first, along_first) * only(of_second, phases[first.taps + outer]);
    }
    return sum;
  }

  MCMHD_INLINE const float* taps_of(int slice, int field, int other_slice, int other_field) const {
    return responses_ + layout_.probe_of(other_slice, other_field) * layout_.strip.unknowns() +
           slice * layout_.strip_slice_stride + Index{field} * layout_.strip.width;
  }

  const FourierLayout& layout_;
  const float* responses_;
};

}  // namespace mcmhd
