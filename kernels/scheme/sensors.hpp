// How much dissipation the high-order schemes need in a cell: see docs/shock-capturing.md.
//
// The dissipation coefficients are taken from the state before a step and held during it, so they leave its equations
// smooth. Every speed here is a Courant number, and every change of rho is relative, so no choice of units overflows.
#pragma once

#include "kernels/scheme/roughness.hpp"
#include "kernels/scheme/sensor_constants.hpp"
#include "kernels/scheme/spectrum.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {

/// The numbers of a cell's dissipation coefficients. All but the first are speeds. The resistivity acts in the cell,
/// and of the other speeds a face has the sum of its two cells'.
struct Dissipation {
  static constexpr int upwinding = 0;  ///< The share of the first order's fluxes, which keep the density positive
  static constexpr int normal_viscosity = 1, shear_viscosity = 2;
  static constexpr int rho_damping = 3, m_damping = 4;  ///< The factors of the high differences
  static constexpr int resistivity = 5, count = 6;
};

/// A switch that rises from 0 where `rough` is small beside `smooth`, to 1 where it is large. A kink would spoil the
/// solver's first guess, and a steeper rise would make a sample rough in its inputs.
template <class Real>
MCMHD_INLINE Real smooth_switch(Real rough, Real smooth) {
  return share_of(square(rough), square(smooth));
}

/// What the sensors need of a cell's own state.
template <class Real>
struct CellSpeeds {
  Real over_rho;
  /// The factors that turn a square of rho into a relative one, and one of m or B into a squared speed
  Real per_rho, per_m, per_B;
  Real per_energy;  ///< The same for a square of the internal energy
  Real sound_squared, alfven_squared;
  Real fast, slow;  ///< The speed of the flow and the fast waves, and that of the flow and the Alfven waves
};

/// The sensors turn a state's roughness into dissipation coefficients.
template <class Eq, int Order>
struct Sensors {
  typename Eq::Gas gas;
  double dt_over_h;
  double over_step_length;  ///< The case's step over dt. The coefficients are stored as Courant numbers of the former
  Array<double, 3> relative_sides;  ///< The cell's sides over the shortest
  double viscosity, resistivity;    ///< The fluid's own, which damp sound and B, times dt / h²
  /// An explicit step's length follows from the dissipation, so that is the one for a Courant number of 1.
  bool is_for_explicit_step;
  Spectrum spectrum;

  /// The sensors of a cell on a stretched mesh, whose widths are these multiples of the sides. Its Courant numbers are
  /// those of its own shortest side.
  MCMHD_INLINE Sensors in_cell(const Array<double, 3>& widths, int dim) const {
    Sensors own = *this;
    double shortest = HUGE_VAL;
    MCMHD_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      own.relative_sides[axis] *= widths[axis];
      if (axis < dim) shortest = smaller(shortest, own.relative_sides[axis]);
    }
    const double shrink = 1 / shortest;
    own.dt_over_h *= shrink;
    own.over_step_length *= shortest;
    own.viscosity *= square(shrink);
    own.resistivity *= square(shrink);
    own.spectrum.curl_curl *= smaller(dim * square(shrink), 1.0);
    return own;
  }

  template <class Value, class Real>
  MCMHD_INLINE CellSpeeds<Real> speeds(const Value& value, Real over_rho) const {
    const Real per_B = square(dt_over_h) * over_rho, per_m = per_B * over_rho;
    Real m_squared{}, B_squared{};
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) {
      m_squared += square(value(Eq::m + i));
      if constexpr (Eq::magnetic) B_squared += square(value(Eq::B + i));
    }
    Real bulk_modulus, per_energy{};
    if constexpr (Eq::has_energy) {
      // The state of a failed solve may have lost its pressure.
      const Real energy =
          larger(Eq::internal_energy(value, over_rho), machine_epsilon * larger(value(Eq::E), -value(Eq::E)));
      bulk_modulus = gas.bulk_modulus(energy);
      per_energy = square(1 / energy);
    } else {
      bulk_modulus = gas.bulk_modulus(value(Eq::rho));
    }
    const Real sound = per_B * bulk_modulus, alfven = per_B * B_squared, slow = per_m * m_squared + alfven;
    return {over_rho,
            square(over_rho),
            per_m,
            per_B,
            per_energy,
            sound,
            alfven,
            capped_root(slow + sound, most_courant()),
            capped_root(slow, most_courant())};
  }

  template <class Real>
  MCMHD_INLINE Array<Real, Dissipation::count> dissipation(const CellSpeeds<Real>& cell,
                                                           const StateRoughness<Real>& rough) const {
    const Real upwinding = upwinding_share(cell, rough);
    const Real normal = C::upwinded_viscosity * upwinding * cell.fast +
                        needed(compressive_viscosity(cell, rough), C::own_viscosity * viscosity * cell.over_rho);
    Real shear = C::shear_viscosity * normal, added_resistivity{};
    if constexpr (Eq::magnetic) {
      const Transverse<Real> transverse = transverse_dissipation(cell, rough);
      shear += transverse.viscosity;
      added_resistivity = C::resistivity * normal + transverse.resistivity;
      // A viscosity grows with each face's own spacing, but the resistivity is one for all axes.
      if (relative_sides[0] * relative_sides[1] * relative_sides[2] > 1)
        added_resistivity *= (rough.B_times_side + least_square) / (rough.B.first + least_square);
    }
    const Real m_damping = C::damping * cell.slow,
               rho_damping = m_damping + C::acoustic_damping * (cell.fast - cell.slow);
    const double half = over_step_length / 2;
    return {{upwinding, half * normal, half * shear, half * rho_damping, half * m_damping,
             over_step_length * added_resistivity}};
  }

  /// How fast those coefficients damp the shortest waves, times dt.
  template <class Real>
  MCMHD_INLINE Real decay_rate(const CellSpeeds<Real>& cell, const StateRoughness<Real>& rough,
                               const Array<Real, Dissipation::count>& found) const {
    const Real normal = 2 * found[Dissipation::normal_viscosity], shear = 2 * found[Dissipation::shear_viscosity];
    // A face's viscosity has the mean density, which may be far above the cell's own.
    const Real face_over_own = square_root(1 + cell.per_rho * rough.rho.first / 6);
    constexpr double high_difference = 4 << Order;
    const Real of_each_axis = 4 * C::diffusion * normal + high_difference * 2 * found[Dissipation::rho_damping] +
                              2 * found[Dissipation::upwinding] * cell.fast;
    const Real of_fluid = 4 * face_over_own * (larger(normal, shear) + (spectrum.over_sides - 1) * shear) +
                          spectrum.over_sides * of_each_axis;
    return larger(of_fluid, spectrum.curl_curl * found[Dissipation::resistivity]);
  }

 private:
  using C = SensorConstants<Order, Eq::has_energy>;

  /// Jumps below this share of rho or |B| are round-off. Above it the sensors treat all sizes alike.
  static constexpr double ripple = 1e-13;
  /// Speeds count up to this Courant number. More dissipation would only make a long step stiffer.
  MCMHD_INLINE double most_courant() const { return is_for_explicit_step ? HUGE_VAL : 2; }

  template <class Real, class Most>
  MCMHD_INLINE static Real capped_root(Real squared, Most most) {
    return smaller(square_root(squared), Real{} + most);
  }

  /// Where the fluid's own diffusion is about as large, the mesh resolves its fronts and they need no other.
  template <class Real>
  MCMHD_INLINE static Real needed(Real added, Real own) {
    return added * smooth_switch(added, own);
  }

  /// The share is exactly zero in most cells, which spares their faces the work of upwinding.
  template <class Real>
  MCMHD_INLINE static Real upwinding_share(const CellSpeeds<Real>& cell, const StateRoughness<Real>& rough) {
    const Real waves = cell.sound_squared + cell.alfven_squared;
    Real jumps =
        C::upwinded_rho * cell.per_rho * rough.rho.high * waves + C::upwinded_u * cell.per_m * rough.normal_u.high;
    if constexpr (Eq::has_energy) jumps += C::upwinded_energy * cell.per_energy * rough.energy.high * waves;
    return smooth_switch(positive_part(jumps - C::upwinding_threshold * waves), waves);
  }

  /// The viscosity of a front across which the density changes.
  template <class Real>
  MCMHD_INLINE Real compressive_viscosity(const CellSpeeds<Real>& cell, const StateRoughness<Real>& rough) const {
    const Real rho_change = cell.per_rho * rough.rho.first + square(ripple),
               u_change = cell.per_m * rough.normal_u.first;
    // A strong shock is faster than the waves ahead of it.
    const Real front_speed_squared =
        cell.sound_squared + cell.alfven_squared +
        C::compression_speed * cell.per_m * square(positive_part(rough.compression)) / (1 + rho_change);
    // The acoustic share is a half in a fast wave, more in a slow one, and the squared Mach number in a slow vortex.
    const Real explained = rho_change * front_speed_squared,
               over_total = 1 / (explained + u_change + C::shear_in_acoustic_share * cell.per_m * rough.shear_u.first);
    const Real acoustic = explained * over_total;

    const Real steep_tail = positive_part(rough.rho.tail - C::resolved_tail * rough.rho.first);
    Real rough_rho = cell.per_rho * (C::rough_rho * rough.rho.high + C::rho_tail * steep_tail);
    Real flow_speed = C::flow_speed * cell.per_m;
    if constexpr (Eq::has_energy) {
      // This share is 1 where the density changes without the pressure, and 0 in sound and in shocks.
      const Real by_sound = cell.per_energy * rough.energy.first / square(gas.gamma);
      const Real contact = square(positive_part(2 * share_of(rho_change, by_sound) - 1));
      rough_rho *= 1 + (C::contact_roughness - 1) * contact;
      flow_speed *= 1 + (C::contact_flow - 1) * contact;
    }
    const Real rough_u = C::rough_normal_u * cell.per_m * rough.normal_u.high;
    // What compression does not explain of a change of B marks a current sheet, which needs no viscosity.
    const Real B_change = positive_part(cell.per_B * rough.B.first - cell.alfven_squared * rho_change);
    const Real front =
        smooth_switch(acoustic * (3 - 2 * acoustic) * (front_speed_squared * rough_rho + acoustic * rough_u),
                      C::smooth_rho * explained + u_change + C::smooth_shear_u * cell.per_m * rough.shear_u.first +
                          C::smooth_B * B_change);
    const Real moving = flow_speed * rough.rho_times_flow + C::wave_speed * acoustic * u_change;
    const Real speed =
        capped_root(moving * front_speed_squared * over_total + C::sound_speed * acoustic * cell.sound_squared,
                    1.5 * most_courant());
    const Real courant = is_for_explicit_step ? Real{} + 1 : cell.fast;
    const Real widening = smaller(1 + C::widening * square(square(courant)), Real{} + C::most_widening);
    return speed / 2 * front * widening;
  }

  template <class Real>
  struct Transverse {
    Real resistivity, viscosity;
  };

  /// The dissipation of a front across which B and the shear change, and of a current sheet.
  template <class Real>
  MCMHD_INLINE Transverse<Real> transverse_dissipation(const CellSpeeds<Real>& cell,
                                                       const StateRoughness<Real>& rough) const {
    const Real B_change = cell.per_B * rough.B.first + square(ripple) * cell.alfven_squared;
    const Real u_change = cell.per_m * rough.shear_u.first, over_total = 1 / (B_change + u_change + least_square);
    // This times u_change / total is 1 in an Alfven wave, and 0 in a shear layer or where the field is passive.
    const Real magnetic = 4 * cell.per_B * rough.B.first * over_total;

    const Real front =
        smooth_switch(C::rough_B * cell.per_B * rough.B.high + C::transverse_rough_u * cell.per_m * rough.shear_u.high,
                      B_change + C::transverse_smooth_u * u_change);
    const Real moving = square(C::transverse_flow_speed) * magnetic * cell.per_m * rough.shear_times_flow +
                        square(C::transverse_alfven_speed) * cell.per_B * cell.over_rho * rough.B_times_tension;
    const Real speed = capped_root(square(dt_over_h) * moving * over_total,
                                   C::most_transverse_speed * (is_for_explicit_step ? cell.fast : Real{} + 1));
    // A resistivity cannot damp the shortest wave, and would keep itself switched on if that counted.
    const Real sheet = square(share_of(C::sheet_rough_B * cell.per_B * rough.B.central, B_change));
    const Real added =
        needed(front * speed + C::sheet_resistivity * sheet * cell.slow, Real{} + C::own_resistivity * resistivity);
    return {added, C::transverse_viscosity * added * magnetic * (u_change * over_total)};
  }
};

}  // namespace mcmhd
