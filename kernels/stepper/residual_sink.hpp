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

  /// What gravity, a forcing and the boundaries have added to the weighted sum of E, in the sweep's step.
  MCMHD_INLINE static double added_energy(const double* sums) { return Eq::has_energy ? sums[supplied_energy] : 0; }

  MCMHD_INLINE static Norms norms_from(const double* sums, const Scales& scales, double residual_scale, double cells) {
    Norms norms{sums[squares] / square(residual_scale), 0,    {}, is_finite(sums[squares]),
                sums[inadmissible_when_finished] == 0,  false};
    norms.has_pressure = !Eq::has_energy || sums[without_pressure] == 0;
    norms.added_energy = added_energy(sums);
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
  /// The sums of a residual. The first is in the units of the stored residual, and the squares by block and by field
  /// are in the case's own. An explicit stage has the plain sum of each field in the place of the latter.
  enum Sum {
    squares,
    inadmissible_when_finished,
    old_squares,
    loss_squares = old_squares + Eq::layout().blocks(),
    // Only an energy equation has these.
    supplied_energy = loss_squares + Eq::unknowns,
    without_pressure
  };
  static_assert((Eq::has_energy ? without_pressure + 1 : +supplied_energy) == sweep_sums(Eq::layout(), sizeof(double)));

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
    Array<double, Eq::layout().blocks()> to_single;
    double old_share;
  };

  /// Takes a forcing off a cell's losses, and counts the energy that the cell is supplied with. A forcing of rho, m or
  /// B brings the energy that it needs, so only that of E heats.
  template <class Sink, class Entries, class CellValues, class Loss, class Terms>
  MCMHD_INLINE static void supply_cell(const Sink& sink, const Entries& entries, const CellValues& cell, Loss& loss,
                                       Terms& terms) {
    if (sink.is_forced()) {
      Array<decltype(cell(0)), Eq::unknowns> added;
      MCMHD_UNROLL
      for (int field = 0; field < Eq::unknowns; ++field) added[field] = sink.dt * entries(field).load(sink.sources);
      added[Eq::E] += Eq::mechanical_change(cell, [&](int field) MCMHD_INLINED { return added[field]; });
      loss[Losses<Eq>::supplied] += added[Eq::E];
      MCMHD_UNROLL
      for (int field = 0; field < Eq::unknowns; ++field) loss[field] -= added[field];
    }
    terms[supplied_energy] += loss[Losses<Eq>::volume] * loss[Losses<Eq>::supplied];
  }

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
      return {{old_at(i), is_forced() ? i.load(this->sources) : i.all(0.0)}};
    }

    template <int N, class Real, class Terms>
    MCMHD_INLINE void operator()(int field, Lanes<N> i, const Array<Real, 2>& old_and_source, Real value, Real loss,
                                 Terms& terms) const {
      store(field, i, old_and_source[0], value - (MayRead ? loss - this->dt * old_and_source[1] : loss), terms);
    }

    /// A stage needs no positive pressure. The step's result is surveyed for that.
    template <class Entries, class CellValues, class Loss, class Terms>
    MCMHD_INLINE void take_cell(const Entries& entries, const CellValues& cell, Loss loss, Terms& terms) const {
      supply_cell(*this, entries, cell, loss, terms);
      load_then_use<Eq::unknowns>([&](int field) MCMHD_INLINED { return old_at(entries(field)); },
                                  [&](int field, auto old) MCMHD_INLINED {
                                    store(field, entries(field), old, cell(field) - loss[field], terms);
                                  });
    }

   private:
    template <int N>
    MCMHD_INLINE Pack<double, N> old_at(Lanes<N> i) const {
      return mixes() ? i.load(this->old) : i.all(0.0);
    }

    template <int N, class Real, class Terms>
    MCMHD_INLINE void store(int field, Lanes<N> i, Real old, Real euler, Terms& terms) const {
      // In this form a state that does not change is not rounded.
      i.store(this->finished, MayRead ? euler + this->old_share * (old - euler) : euler);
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
      const Real loss = MayBeForced ? own_loss - this->dt * old_and_source[1] : own_loss;
      record(field, i, value, balance(field, old_and_source[0], value, loss), terms);
    }

    /// The solver gets the residual and the change of the internal energy, in the place of the total energy's.
    template <class Entries, class CellValues, class Loss, class Terms>
    MCMHD_INLINE void take_cell(const Entries& entries, const CellValues& cell, Loss loss, Terms& terms) const {
      using Real = decltype(cell(0));
      supply_cell(*this, entries, cell, loss, terms);
      Array<Balance<Real>, Eq::unknowns> all;
      MCMHD_UNROLL
      for (int field = 0; field < Eq::unknowns; ++field)
        all[field] = balance(field, entries(field).load(this->old), cell(field), loss[field]);
      all[Eq::E].residual -= Eq::mechanical_change(cell, [&](int field) MCMHD_INLINED { return all[field].residual; });
      all[Eq::E].loss -= Eq::mechanical_change(cell, [&](int field) MCMHD_INLINED { return all[field].loss; });

      if (finishes()) {
        const auto finished = [&](int field) MCMHD_INLINED { return all[field].finished; };
        const Real energy = Eq::internal_energy(finished, 1 / finished(Eq::rho)), one = Real{} + 1;
        terms[without_pressure] += energy > 0 ? Real{} : one;
        terms[inadmissible_when_finished] += is_small_beside(all[Eq::E].residual, energy) ? Real{} : one;
      }
      MCMHD_UNROLL
      for (int field = 0; field < Eq::unknowns; ++field) record(field, entries(field), cell(field), all[field], terms);
    }

   private:
    template <class Real>
    struct Balance {
      Real before, loss, residual, finished;
    };

    template <class Real>
    MCMHD_INLINE static Balance<Real> balance(int field, Real before, Real value, Real loss) {
      // Taking rho and E from the fluxes and B from curl emf keeps mass, energy and div B at any tolerance.
      return {before, loss, (value - before) + loss, Eq::role(field) == Role::momentum ? value : before - loss};
    }

    /// A loose tolerance can hide a residual as large as a low density or pressure itself, and with it a wild velocity.
    template <class Real>
    MCMHD_INLINE static auto is_small_beside(Real residual, Real value) {
      return square(10 * residual) < square(value);
    }

    template <int N, class Real, class Terms>
    MCMHD_INLINE void record(int field, Lanes<N> i, Real value, const Balance<Real>& own, Terms& terms) const {
      const int block = Eq::block(field);
      const Real scaled = this->to_single[block] * own.residual;
      i.store(this->scaled_residual, scaled);
      if (finishes()) i.store(this->finished, own.finished);
      terms[squares] += scaled * scaled;
      terms[old_squares + block] += own.before * own.before;
      terms[loss_squares + field] += own.loss * own.loss;
      if (Eq::role(field) == Role::density) {
        terms[squares] += infinite_unless_positive(value);
        terms[inadmissible_when_finished] += is_small_beside(own.residual, value) ? Real{} : i.all(1.0);
      }
    }
  };

  Vectors general_;
};

}  // namespace mcmhd
