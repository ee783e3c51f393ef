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

  /// A tile keeps its own cells, and the ghosts next to them.
  MCMHD_INLINE static Tile cells_to_keep(const Grid& grid, const Tile& tile) {
    const auto widen = [](Range own, int cells, int reach, int origin) {
      return Range{own.begin - (own.begin == 0 ? reach : 0) - origin, own.end + (own.end == cells ? reach : 0) - origin};
    };
    return {widen(tile.x, grid.width, halo, tile.x.begin),
            widen(tile.lines, grid.lines, Dim == 3 ? halo : 0, tile.lines.begin),
            widen(tile.layers, grid.layers, halo, 0)};
  }

  MCMHD_INLINE auto derive(Layer values, int /*layer*/) const {
    return [values, law = gas](int line, int x) {
      const double rho = values(F::rho, line, x), over_rho = 1 / rho;
      MCMHD_UNROLL
      for (int i = 0; i < Dim; ++i) values(F::u + i, line, x) = values(F::m + i, line, x) * over_rho;
      values(F::p, line, x) = law.pressure(rho);
    };
  }

  MCMHD_INLINE Array<double, 2> wall_B(int wall) const { return coefficients->wall_B[wall]; }

  MCMHD_INLINE void completed(const Worker& worker, Layer values, int layer) const {
    if (!kept.layers.contains(layer)) return;
    const auto to = base[layer];
    worker.for_each_cell(Dim == 2 ? Range{0, 1} : kept.lines, kept.x, [&](int line, int x) {
      const double rho = values(F::rho, line, x);
      to(Base::rho, line, x) = static_cast<float>(rho);
      MCMHD_UNROLL
      for (int i = 0; i < Dim; ++i) {
        to(Base::u + i, line, x) = static_cast<float>(values(F::u + i, line, x));
        to(Base::B + i, line, x) = static_cast<float>(values(F::B + i, line, x));
      }
      to(Base::sound_speed_squared, line, x) = static_cast<float>(gas.sound_speed_squared(rho, values(F::p, line, x)));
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

    MCMHD_INLINE Dual operator()(int field, int line, int x) const {
      return {value(field, line, x), change(field, line, x)};
    }

    MCMHD_INLINE float value(int field, int line, int x) const {
      if (field == F::p) return 0;  // The scheme is linear in p.
      if (field >= F::u) return state(Base::u + field - F::u, line, x);
      if (field >= F::m && field < F::B) return state(Base::rho, line, x) * state(Base::u + field - F::m, line, x);
      return state(field, line, x);
    }
  };

  MCMHD_INLINE auto derive(Layer change, int layer) const {
    return [change, state = base[layer]](int line, int x) {
      const float rho_change = change(F::rho, line, x), over_rho = 1 / state(Base::rho, line, x);
      MCMHD_UNROLL
      for (int i = 0; i < Dim; ++i) {
        change(F::u + i, line, x) = (change(F::m + i, line, x) - state(Base::u + i, line, x) * rho_change) * over_rho;
      }
      change(F::p, line, x) = state(Base::sound_speed_squared, line, x) * rho_change;
    };
  }

  MCMHD_INLINE Array<double, 2> wall_B(int /*wall*/) const { return {}; }
  MCMHD_INLINE void completed(const Worker& /*worker*/, Layer /*change*/, int /*layer*/) const {}
  MCMHD_INLINE DualLayer view(Layer change, int layer) const { return {base[layer], change}; }
};

}  // namespace mcmhd
