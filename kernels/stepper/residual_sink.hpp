// The end of a sweep over a state: what a residual or an explicit stage stores and sums, and what those sums tell.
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
      : general_{request.old, sources, dt, request.finished, request.scaled_residual, {}, request.old_share} {
    MCMHD_UNROLL
    for (int field = 0; field < Eq::unknowns; ++field) {
      if (Eq::component(field) == 0)
        general_.to_single[Eq::block(field)] = request.residual_scale / scales.sizes[field];
    }
  }

  /// Calls use(sink). A CPU has copies of its own for the usual cases, which read fewer vectors.
  template <class Use>
  MCMHD_INLINE void visit(const Use& use) const {
    const bool is_explicit = general_.scaled_residual == nullptr;
    if constexpr (on_cpu) {
      if (general_.sources == nullptr && !is_explicit) return use(Residual<false>{general_});
      if (general_.sources == nullptr && general_.old_share == 0) return use(ExplicitStage<false>{general_});
    }
    is_explicit ? use(ExplicitStage<true>{general_}) : use(Residual<true>{general_});
  }

  /// Whether an explicit stage has given finite values and a positive density.
  MCMHD_INLINE static bool is_admissible(const double* sums) {
    double all = 0;
    for (int field = 0; field < Eq::unknowns; ++field) all += sums[loss_squares + field];
    return is_finite(all);
  }

  MCMHD_INLINE static Norms norms_from(const double* sums, const Scales& scales, double residual_scale, double cells) {
    Norms norms{sums[squares] / square(residual_scale), 0,    {}, is_finite(sums[squares]),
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
  /// in the case's own. An explicit stage has the plain sum of each field in the last.
  enum Sum { squares, inadmissible_when_finished, old_squares, loss_squares = old_squares + field_blocks };
  static_assert(loss_squares + Eq::unknowns == sweep_sums(Eq::layout(), sizeof(double)));

  /// A density that is not positive spoils a sum. A sum of its own would cost a GPU two more registers.
  template <class Real>
  MCMHD_INLINE static Real infinite_unless_positive(Real rho) {
    return rho > 0 ? Real{} : Real{} + HUGE_VAL;
  }

  struct Vectors {
    const double *old, *sources;
    double dt;
    double* finished;
    float* scaled_residual;
    Array<double, field_blocks> to_single;
    double old_share;
  };

  /// Stores a forward Euler step, mixed with the old state.
  template <bool MayRead>
  struct ExplicitStage : Vectors {
    MCMHD_INLINE bool mixes() const { return MayRead && this->old_share != 0; }
    MCMHD_INLINE bool is_forced() const { return MayRead && this->sources != nullptr; }

    template <int N>
    MCMHD_INLINE void prefetch(Lanes<N> i) const {
      if (mixes()) i.prefetch(this->old);
      i.prefetch(this->finished);
    }

    template <int N>
    MCMHD_INLINE Array<Pack<double, N>, 2> read(Lanes<N> i) const {
      return {{mixes() ? i.load(this->old) : i.all(0.0), is_forced() ? i.load(this->sources) : i.all(0.0)}};
    }

    template <int N, class Real, class Terms>
    MCMHD_INLINE void operator()(int field, Lanes<N> i, const Array<Real, 2>& old_and_source, Real value, Real loss,
                                 Terms& terms) const {
      // In this form a state that does not change is not rounded.
      const Real euler = value - (MayRead ? loss - this->dt * old_and_source[1] : loss);
      i.store(this->finished, MayRead ? euler + this->old_share * (old_and_source[0] - euler) : euler);
      terms[loss_squares + field] += euler;
      if (Eq::role(field) == Role::density) terms[loss_squares + field] += infinite_unless_positive(euler);
    }
  };

  template <bool MayBeForced>
  struct Residual : Vectors {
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
        terms[squares] += infinite_unless_positive(value);
        // A loose tolerance can hide a residual as large as a low density itself, and with it a wild velocity.
        terms[inadmissible_when_finished] += square(10 * residual) < square(value) ? Real{} : i.all(1.0);
      }
    }
  };

  Vectors general_;
};

}  // namespace mcmhd
