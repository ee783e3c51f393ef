// The end of the residual's sweep: what it stores and sums, and the norms that those sums give.
#pragma once

#include "kernels/sweep/tiling.hpp"
#include "kernels/sweep/units.hpp"

namespace mcmhd {

template <class G>
class ResidualSink {
 public:
  /// `sources` is null without a forcing.
  MCMHD_INLINE ResidualSink(const ResidualRequest& request, const Scales& scales, const double* sources, double dt)
      : old_(request.old),
        sources_(sources),
        dt_(dt),
        finished_(request.finished),
        scaled_residual_(request.scaled_residual),
        to_single_{{request.gain / scales.sizes[F::rho], request.gain / scales.sizes[F::m],
                    request.gain / scales.sizes[F::B]}} {}

  template <int N>
  MCMHD_INLINE void prefetch(Lanes<N> i) const {
    i.prefetch(old_);
    if (finished_ != nullptr) i.prefetch(finished_);
    i.prefetch(scaled_residual_);
  }

  template <int N>
  MCMHD_INLINE Array<Pack<double, N>, 2> read(Lanes<N> i) const {
    return {{i.load(old_), sources_ == nullptr ? i.all(0.0) : i.load(sources_)}};
  }

  template <int N, class Real, class Terms>
  MCMHD_INLINE void operator()(int field, Lanes<N> i, const Array<Real, 2>& old_and_source, Real value, Real own_loss,
                               Terms& terms) const {
    const Real old = old_and_source[0], loss = own_loss - dt_ * old_and_source[1];
    const int block = F::block_of(field);
    const Real conservative = old - loss, residual = (value - old) + loss;
    const Real scaled = to_single_[block] * residual;
    i.store(scaled_residual_, scaled);
    // Taking rho from the fluxes and B from curl f keeps mass and div B at any tolerance.
    if (finished_ != nullptr) i.store(finished_, field >= F::m && field < F::B ? value : conservative);
    terms[squares] += scaled * scaled;
    terms[old_squares + block] += old * old;
    terms[loss_squares + field] += loss * loss;
    if (field == F::rho) {
      terms[inadmissible] += value > 0 ? Real{} : i.all(1.0);
      // A loose tolerance can hide a residual as large as a low density itself, and with it a wild velocity.
      terms[inadmissible_when_finished] += square(10 * residual) < square(value) ? Real{} : i.all(1.0);
    }
  }

  MCMHD_INLINE static Norms norms_from(const double* sums, const Scales& scales, double gain, double cells) {
    Norms norms{sums[squares] / square(gain),          0,    {}, sums[inadmissible] == 0,
                sums[inadmissible_when_finished] == 0, false};
    double B_squares = sums[old_squares + F::block_of(F::B)];
    for (int field = 0; field < F::unknowns; ++field) {
      const double weight = 1 / square(scales.sizes[field]);
      norms.changes[field] = weight * sums[loss_squares + field];
      if (field == F::rho || field == F::m || field == F::B)
        norms.old_state += weight * sums[old_squares + F::block_of(field)];
      if (field >= F::B) B_squares += sums[loss_squares + field];
    }
    // Rounding the units to powers of 16 alone makes a state up to 16 times as large as they are.
    constexpr double outgrown = 64;
    norms.scales_fit =
        norms.old_state < square(outgrown) * cells && Units<G>(scales).suits_field(std::sqrt(B_squares / cells));
    return norms;
  }

 private:
  using F = Field<G>;

  /// The first is in the units of the stored residual, and the last two, by block and by field, in the case's own.
  enum Sum {
    squares,
    inadmissible,
    inadmissible_when_finished,
    old_squares,
    loss_squares = old_squares + field_blocks
  };
  static_assert(loss_squares + F::unknowns == sweep_sums(G::components, sizeof(double)));

  const double *old_, *sources_;
  double dt_;
  double* finished_;
  float* scaled_residual_;
  Array<double, field_blocks> to_single_;
};

}  // namespace mcmhd
