// What sets the two sweeps apart: the residual works on a state, the Jacobian on a small change of one.
#pragma once

#include "kernels/base/loops.hpp"
#include "kernels/scheme/pressure.hpp"
#include "kernels/sweep/linearisation.hpp"

namespace mcmhd {

template <int Dim>
struct StateModel {
  using F = Field<Dim>;
  using Base = Linearisation<Dim>;
  using Layer = typename Rings<Dim, double>::PrimitiveLayer;

  PressureLaw gas;
  const Coefficients* coefficients;
  Base base;
  Tile kept;  ///< The cells of the linearisation that this tile writes, x and lines from its corner

  /// A tile keeps its own cells, and the ghosts next to them. One that spans the mesh has only the nearest ghost along
  /// x; that is enough, as the product's tiles are never narrower.
  MCMHD_INLINE static Tile cells_to_keep(const Grid& grid, const Tile& tile) {
    const auto widen = [](Range own, int cells, int reach, int origin) {
      return Range{own.begin - (own.begin == 0 ? reach : 0) - origin,
                   own.end + (own.end == cells ? reach : 0) - origin};
    };
    return {widen(tile.x, grid.width, halo, tile.x.begin),
            widen(tile.lines, grid.lines, Dim == 3 ? halo : 0, tile.lines.begin),
            widen(tile.layers, grid.layers, halo, 0)};
  }

  template <int N>
  MCMHD_INLINE void derive(Layer values, int /*layer*/, int line, Lanes<N> x) const {
    const auto rho = values(F::rho, line, x), over_rho = 1 / rho;
    MCMHD_UNROLL
    for (int i = 0; i < Dim; ++i) x.store(values.row(F::u + i, line), values(F::m + i, line, x) * over_rho);
    x.store(values.row(F::p, line), gas.pressure(rho));
  }

  MCMHD_INLINE Array<double, 2> wall_B(int wall) const { return coefficients->wall_B[wall]; }

  MCMHD_INLINE void completed(const Worker& worker, Layer values, int layer) const {
    if (!kept.layers.contains(layer)) return;
    const auto to = base[layer];
    worker.for_each_cell<native_lanes<double>>(Dim == 2 ? Range{0, 1} : kept.lines, kept.x, [&](int line, auto x) {
      const auto rho = values(F::rho, line, x);
      x.store(to.row(Base::rho, line), rho);
      MCMHD_UNROLL
      for (int i = 0; i < Dim; ++i) {
        x.store(to.row(Base::u + i, line), values(F::u + i, line, x));
        x.store(to.row(Base::B + i, line), values(F::B + i, line, x));
      }
      x.store(to.row(Base::sound_speed_squared, line), gas.sound_speed_squared(rho, values(F::p, line, x)));
    });
  }

  MCMHD_INLINE Layer view(Layer values, int /*layer*/) const { return values; }
};

template <int Dim>
struct PerturbationModel {
  using F = Field<Dim>;
  using Base = Linearisation<Dim>;
  using Layer = typename Rings<Dim, float>::PrimitiveLayer;

  Base base;

  struct DualLayer {
    typename Base::Layer state;
    Layer change;

    template <int N>
    MCMHD_INLINE Dual<Pack<float, N>> operator()(int field, int line, Lanes<N> x) const {
      const bool momentum = field >= F::m && field < F::B;
      // The scheme is linear in p, so its value never counts.
      const auto stored =
          field == F::p ? x.all(0.F) : x.load(state.row(field < F::u ? field : Base::u + field - F::u, line));
      return {momentum ? x.load(state.row(Base::rho, line)) * stored : stored, change(field, line, x)};
    }
  };

  template <int N>
  MCMHD_INLINE void derive(Layer change, int layer, int line, Lanes<N> x) const {
    const auto state = [&](int field) { return x.load(base[layer].row(field, line)); };
    const auto rho_change = change(F::rho, line, x), over_rho = 1 / state(Base::rho);
    MCMHD_UNROLL
    for (int i = 0; i < Dim; ++i) {
      x.store(change.row(F::u + i, line), (change(F::m + i, line, x) - state(Base::u + i) * rho_change) * over_rho);
    }
    x.store(change.row(F::p, line), state(Base::sound_speed_squared) * rho_change);
  }

  MCMHD_INLINE Array<float, 2> wall_B(int /*wall*/) const { return {}; }
  MCMHD_INLINE void completed(const Worker& /*worker*/, Layer /*change*/, int /*layer*/) const {}
  MCMHD_INLINE DualLayer view(Layer change, int layer) const { return {base[layer], change}; }
};

}  // namespace mcmhd
