// What one cell adds to a state's Extremes: see docs/time-integration.md.
#pragma once

#include "kernels/scheme/spectrum.hpp"
#include "kernels/scheme/terms.hpp"
#include "kernels/time/progress.hpp"

namespace mcmhd {

template <class Eq>
class CellExtremes {
 public:
  /// The sensors find the last of the Extremes.
  static constexpr int count = Extremes::sensed_decay_rate;

  MCMHD_INLINE CellExtremes(const Grid& grid, const Scheme& scheme, const Spectrum& spectrum, const Coefficients& c)
      : gas_(Eq::Gas::of(c)), upwinds_(grid.order == 1) {
    const double dt_over_h = scheme.dt / grid.h, to_number = dt_over_h / grid.h;
    advection_ = scaled<double>(spectrum.advection, dt_over_h);
    waves_ = spectrum.waves * dt_over_h;
    magnetic_share_ = spectrum.curl_curl / larger(square(spectrum.waves), machine_epsilon);
    compression_ = to_number * larger(c.nu(), 0.0) * spectrum.grad_div;
    viscosity_ = to_number * c.mu * spectrum.laplacian + compression_;
    resistivity_ = Eq::magnetic ? to_number * c.zeta * spectrum.curl_curl : 0;
    conduction_ = to_number * c.kappa * (c.gamma - 1) * spectrum.laplacian;
    diffusion_ = upwinds_ ? 4 * dt_over_h * scheme.diffusion * spectrum.over_sides : 0;
  }

  /// value(field) reads the cell's unknowns. Without a positive pressure the frequency is infinite.
  template <class Value>
  MCMHD_INLINE auto operator()(const Value& value) const {
    using Real = decltype(value(Eq::rho));
    const auto size_of = [](Real number) { return larger(number, -number); };
    const Real over_rho = 1 / value(Eq::rho), bulk_modulus = Eq::bulk_modulus(value, gas_);
    const auto fast_speed = [&](double lorentz) MCMHD_INLINED {
      return square_root(over_rho * Eq::fast_modulus(value, bulk_modulus, lorentz));
    };
    Real largest = value(Eq::rho), u_squared{}, carried{};
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) {
      const Real u = size_of(value(Eq::m + i) * over_rho);
      largest = larger(largest, u);
      if constexpr (Eq::magnetic) largest = larger(largest, size_of(value(Eq::B + i)));
      u_squared += square(u);
      if (i < Eq::axes) carried += advection_[i] * u;
    }
    const double diffusivity = Eq::has_energy ? larger(viscosity_, conduction_) : viscosity_;
    const Real of_fluid = diffusivity * over_rho + diffusion_ + (upwinds_ ? 2.0 : 0.0) * carried;
    Real frequency = carried + waves_ * fast_speed(magnetic_share_);
    if constexpr (Eq::has_energy) frequency = bulk_modulus > 0 ? frequency : Real{} + HUGE_VAL;
    return Array<Real, count>{{largest, square_root(u_squared) + fast_speed(1), carried, frequency,
                               larger(of_fluid, Real{} + resistivity_),
                               larger(compression_ * over_rho, Real{} + resistivity_)}};
  }

 private:
  typename Eq::Gas gas_;
  bool upwinds_;
  // The factors of the rates, whose unit of time is the case's step
  Array<double, 3> advection_{};
  double waves_ = 0, viscosity_ = 0, compression_ = 0, resistivity_ = 0, conduction_ = 0, diffusion_ = 0;
  double magnetic_share_ = 0;  // The field's differences reach less far than the fluxes', by the root of this
};

}  // namespace mcmhd
