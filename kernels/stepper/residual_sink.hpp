// The end of the residual's sweep: what it stores and sums, and the norms that those sums give.
#pragma once

#include "kernels/solver/system.hpp"
#include "kernels/sweep/tiling.hpp"
#include "kernels/sweep/units.hpp"

namespace mcmhd {

template <class Eq>
class ResidualSink : SeveralKinds {
 public:
  /// `sources` is null without a forcing.
  MCMHD_INLINE ResidualSink(const ResidualRequest& request, const Scales& scales, const double* sources, double dt)
      : general_{request.old, sources, dt, request.finished, request.scaled_residual, {}} {
    MCMHD_UNROLL
    for (int field = 0; field < Eq::unknowns; ++field) {
      if (Eq::component(field) == 0)
        general_.to_single[Eq::block(field)] = request.residual_scale / scales.sizes[field];
    }
  }

  /// Calls use(sink). A CPU has a copy of its own for the usual case, which has no forcing.
  template <class Use>
  MCMHD_INLINE void visit(const Use& use) const {
    if constexpr (on_cpu) {
      if (general_.sources == nullptr) return use(Kind<false>{general_});
    }
    use(Kind<true>{general_});
  }

  MCMHD_INLINE static Norms norms_from(const double* sums, const Scales& scales, double residual_scale, double cells) {
    Norms norms{sums[squares] / square(residual_scale), 0,    {}, sums[inadmissible] == 0,
                sums[inadmissible_when_finished] == 0,  false};
    double B_squares = sums[old_squares + static_cast<int>(Role::magnetic_field)];
    for (int field = 0; field < Eq::unknowns; ++field) {
      const double weight = 1 / square(scales.sizes[field]);
      norms.changes[field] = weight * sums[loss_squares + field];
      if (Eq::component(field) == 0) norms.old_state += weight * sums[old_squares + Eq::block(field)];
      if (Eq::role(field) == Role::magnetic_field) B_squares += sums[loss_squares + field];
    }
    // Rounding the units to powers of 16 alone makes a state up to 16 times as large as they are.
    constexpr double outgrown = 64;
    norms.scales_fit =
        norms.old_state < square(outgrown) * cells && Units<Eq>(scales).suits_field(std::sqrt(B_squares / cells));
    return norms;
  }

 private:
  /// The sums of a residual. The first is in the units of the stored residual, and the last two, by block and by field,
  /// in the case's own.
  enum Sum {
    squares,
    inadmissible,
    inadmissible_when_finished,
    old_squares,
    loss_squares = old_squares + field_blocks
  };
  static_assert(loss_squares + Eq::unknowns == sweep_sums(Eq::layout(), sizeof(double)));

  struct Vectors {
    const double *old, *sources;
    double dt;
    double* finished;
    float* scaled_residual;
    Array<double, field_blocks> to_single;
  };

  template <bool MayBeForced>
  struct Kind : Vectors {
    MCMHD_INLINE bool finishes() const { return this->finished != nullptr; }
    MCMHD_INLINE bool is_forced() const { return MayBeForced && this->sources != nullptr; }

    template <int N>
    MCMHD_INLINE void prefetch(Lanes<N> i) const {
      i.prefetch(this->old);
      if (finishes()) i.prefetch(this->finished);
      i.prefetch(this->scaled_residual);
    }

    template <int N>
    MCMHD_INLINE Array<Pack<double, N>, 2> read(Lanes<N> i) const {
      return {{i.load(this->old), is_forced() ? i.load(this->sources) : i.all(0.0)}};
    }

    template <int N, class Real, class Terms>
    MCMHD_INLINE void operator()(int field, Lanes<N> i, const Array<Real, 2>& old_and_source, Real value, Real own_loss,
                                 Terms& terms) const {
      const Real before = old_and_source[0], loss = MayBeForced ? own_loss - this->dt * old_and_source[1] : own_loss;
      const int block = Eq::block(field);
      const Real residual = (value - before) + loss, scaled = this->to_single[block] * residual;
      i.store(this->scaled_residual, scaled);
      // Taking rho from the fluxes and B from curl emf keeps mass and div B at any tolerance.
      if (finishes()) i.store(this->finished, Eq::role(field) == Role::momentum ? value : before - loss);
      terms[squares] += scaled * scaled;
      terms[old_squares + block] += before * before;
      terms[loss_squares + field] += loss * loss;
      if (Eq::role(field) == Role::density) {
        terms[inadmissible] += value > 0 ? Real{} : i.all(1.0);
        // A loose tolerance can hide a residual as large as a low density itself, and with it a wild velocity.
        terms[inadmissible_when_finished] += square(10 * residual) < square(value) ? Real{} : i.all(1.0);
      }
    }
  };

  Vectors general_;
};

}  // namespace mcmhd
