// How the residual's sweep sees a vector: as a state, whose primitives it may also keep as the linearisation.
#pragma once

#include "kernels/base/loops.hpp"
#include "kernels/scheme/pressure.hpp"
#include "kernels/sweep/linearisation.hpp"
#include "kernels/sweep/units.hpp"

namespace mcmhd {

template <int Dim>
struct StateModel {
  using Real = double;
  using F = Field<Dim>;
  using Base = Linearisation<Dim>;
  using Layer = ScratchLayer<Dim, double, F::primitives>;
  static constexpr int lag = 0;

  PressureLaw gas;
  const Coefficients* coefficients;
  Base base;
  Tile kept;         ///< The cells of the linearisation that this tile writes, x and lines from its corner
  Units<Dim> units;  ///< Of the linearisation

  template <class Source, int N>
  MCMHD_INLINE auto read(const Source& source, int field, Lanes<N> i, bool /*owned*/) const {
    return source(field, i);
  }

  /// Completes the primitives of the stencil's cells.
  template <class Stencil>
  MCMHD_INLINE void derive(const Stencil& s, int /*layer*/, int /*line*/) const {
    const auto rho = s(F::rho), over_rho = 1 / rho;
    MCMHD_UNROLL
    for (int i = 0; i < Dim; ++i) s.set(F::u + i, s(F::m + i) * over_rho);
    s.set(F::p, gas.pressure(rho));
  }

  MCMHD_INLINE Array<double, 2> wall_B(int wall) const { return coefficients->wall_B[wall]; }

  MCMHD_INLINE void completed(const Worker& worker, Layer values, int layer) const {
    if (!kept.layers.contains(layer)) return;
    const auto to = base[layer];
    const double over_density = 1 / units.density, over_speed = 1 / units.speed, over_field = 1 / units.field,
                 over_pressure = over_density * square(over_speed);
    const PressureLaw scaled_gas{0, gas.b * square(over_speed), gas.gamma};
    worker.for_each_cell<native_lanes<double>>(Dim == 2 ? Range{0, 1} : kept.lines, kept.x, [&](int line, auto x) {
      const auto rho = x.template as<float>(over_density * values(F::rho, line, x)),
                 p = x.template as<float>(over_pressure * values(F::p, line, x));
      x.store(to.row(Base::rho, line), rho);
      MCMHD_UNROLL
      for (int i = 0; i < Dim; ++i) {
        x.store(to.row(Base::u + i, line), over_speed * values(F::u + i, line, x));
        x.store(to.row(Base::B + i, line), over_field * values(F::B + i, line, x));
      }
      x.store(to.row(Base::sound_speed_squared, line), scaled_gas.sound_speed_squared(rho, p));
    });
  }

  MCMHD_INLINE Layer view(Layer values, int /*layer*/) const { return values; }
};

}  // namespace mcmhd
