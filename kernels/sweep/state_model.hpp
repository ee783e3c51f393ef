// How the residual's sweep sees a vector: as a state, whose primitives it may also keep as the linearisation.
#pragma once

#include "kernels/sweep/linearisation.hpp"
#include "kernels/sweep/tile_loops.hpp"
#include "kernels/sweep/units.hpp"

namespace mcmhd {

template <class Eq>
struct StateModel {
  using Real = double;
  using Base = Linearisation<Eq>;
  using Layer = ScratchLayer<Eq, double, Eq::primitives>;
  static constexpr int lag = 0;

  /// The tile writes the cells `to_keep` of the linearisation, in those units. Lines and x count from its corner.
  /// The sweep's step is `dt_over_h` times the shortest side.
  MCMHD_INLINE StateModel(const Coefficients& c, const Base& linearisation, const Tile& to_keep, const Units<Eq>& units,
                          double dt_over_h)
      : gas(Eq::Gas::of(c)),
        coefficients(&c),
        base(linearisation),
        kept(to_keep),
        over_density(1 / units.density),
        over_speed(1 / units.speed),
        over_field(1 / units.field),
        over_step(Eq::has_energy ? over_speed / dt_over_h : 0) {}

  template <class Source, int N>
  MCMHD_INLINE auto read(const Source& source, int field, Lanes<N> i, bool /*owned*/) const {
    return source(field, i);
  }

  template <class Values>
  MCMHD_INLINE Values entry(int /*field*/, Values loaded) const {
    return loaded;
  }

  template <class Source, int N, class Values>
  MCMHD_INLINE void keep(const Source& /*source*/, Lanes<N> /*i*/, Values /*loaded*/) const {}

  /// Completes the primitives of the stencil's cells.
  template <class Stencil>
  MCMHD_INLINE void derive(const Stencil& s, int /*layer*/, int /*line*/) const {
    Eq::set_primitives(s, gas);
  }

  template <class CellOfView>
  MCMHD_INLINE auto sound_speed_squared(const CellOfView& cell) const {
    return gas.template sound_speed_squared<double>(cell(Eq::rho), cell(Eq::p));
  }

  template <class Place, class Body>
  MCMHD_INLINE void with_given_values(const TileLoops<Eq, double>& loops, int axis, int upper, int layer, int line,
                                      Place x, const Body& body) const {
    loops.template with_given_values<true>(coefficients->boundaries, axis, upper, layer, line, x, body);
  }

  MCMHD_INLINE void completed(const TileLoops<Eq, double>& loops, Layer values, int layer) const {
    if (kept.layers.contains(layer)) keep_layer(loops, values, layer);
  }

  MCMHD_ONE_COPY void keep_layer(const TileLoops<Eq, double>& loops, Layer values, int layer) const {
    const auto to = base[layer];
    const double over_pressure = over_density * square(over_speed);
    auto scaled_gas = gas;
    if constexpr (!Eq::has_energy) scaled_gas.b *= square(over_speed);
    loops.over(Eq::axes == 2 ? Range{0, 1} : kept.lines, kept.x, [&](int line, auto x) {
      const auto rho = x.template as<float>(over_density * values(Eq::rho, line, x)),
                 p = x.template as<float>(over_pressure * values(Eq::p, line, x));
      x.store(to.pencil(Base::rho, line), rho);
      MCMHD_UNROLL
      for (int i = 0; i < Eq::components; ++i) {
        x.store(to.pencil(Base::u + i, line), over_speed * values(Eq::u + i, line, x));
        if constexpr (Eq::magnetic) x.store(to.pencil(Base::B + i, line), over_field * values(Eq::B + i, line, x));
      }
      if constexpr (Eq::has_energy) {
        x.store(to.pencil(Base::p, line), p);
        x.store(to.pencil(Base::H, line), over_pressure * values(Eq::H, line, x));
      } else {
        x.store(to.pencil(Base::sound_speed_squared, line), scaled_gas.template sound_speed_squared<float>(rho, p));
      }
    });
  }

  /// Adds the Work to the energy's loss in one of the tile's own cells.
  template <class Place, class Loss>
  MCMHD_INLINE void complete_energy_loss(Layer values, int layer, int line, Place x, Loss& loss) const {
    const auto loss_of = [&](int term) MCMHD_INLINED { return loss[Work<Eq>::loss(term)]; };
    loss[Eq::E] += Work<Eq>::sum(cell_in(values, line, x), loss_of, 1.0);
    if (!kept.layers.contains(layer)) return;
    const auto to = base[layer];
    MCMHD_UNROLL
    for (int term = 0; term < Work<Eq>::terms; ++term) {
      const double over_unit = Work<Eq>::is_magnetic(term) ? over_field : over_density * over_speed;
      x.store(to.pencil(Base::loss_rates + term, line), over_step * over_unit * loss_of(term));
    }
  }

  MCMHD_INLINE Layer view(Layer values, int /*layer*/) const { return values; }

  typename Eq::Gas gas;
  const Coefficients* coefficients;
  Base base;
  Tile kept;
  double over_density, over_speed, over_field, over_step;
};

}  // namespace mcmhd
