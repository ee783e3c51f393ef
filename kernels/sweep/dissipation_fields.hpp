// The dissipation coefficients of one sample at orders 2 and 4: found before a step, and read by its sweeps.
#pragma once

#include "kernels/scheme/sensors.hpp"
#include "kernels/sweep/padded_fields.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// Each coefficient in single precision, and then what rounding left out of each. A residual adds that back, or the
/// rounding would drown a small wave.
template <class Eq>
using DissipationFields = PaddedFields<Eq, 2 * Dissipation::count>;

/// One layer of the dissipation coefficients, in the precision of a sweep.
template <class Eq, class Real>
struct DissipationLayer {
  typename DissipationFields<Eq>::Layer stored;

  MCMHD_INLINE DissipationLayer from_line(int line) const { return {stored.from_line(line)}; }

  template <int N>
  MCMHD_INLINE Pack<Real, N> operator()(int coefficient, int line, Lanes<N> x) const {
    const auto part = [&](int number) { return x.template as<Real>(x.load(stored.pencil(number, line))); };
    return std::is_same_v<Real, float> ? part(coefficient) : part(coefficient) + part(Dissipation::count + coefficient);
  }

  /// Sets a coefficient on line 0.
  template <int N>
  MCMHD_INLINE void set(int coefficient, Lanes<N> x, Pack<Real, N> values) const {
    x.store(stored.pencil(coefficient, 0), values);
    x.store(stored.pencil(Dissipation::count + coefficient, 0),
            values - x.template as<Real>(x.template as<float>(values)));
  }
};

/// Gives the coefficients their ghosts along x. The tile that has a ghost's image writes that ghost.
template <class Eq>
MCMHD_INLINE void fill_dissipation_ghosts_along_x(const TileLoops<Eq, double>& loops, const Tile& cells,
                                                  const DissipationFields<Eq>& dissipation) {
  const Grid& grid = per_thread(loops.grid);
  const Range own = loops.tile.x;
  const int reach = term_reach(grid, loops.order);
  loops.for_each_layer(cells.layers, [&](int layer) MCMHD_INLINED {
    loops.on_pencils(cells.lines, {0, 1}, [&](int line, Range /*xs*/) MCMHD_INLINED {
      MCMHD_KEEP_ROLLED
      for (int k = -reach; k < reach; ++k) {
        const int ghost = k < 0 ? k : grid.width + k, image = grid.image(0, ghost);
        if (!own.contains(image)) continue;
        const auto pencil = [&](int coefficient) { return dissipation[layer].pencil(coefficient, line) - own.begin; };
        MCMHD_KEEP_ROLLED
        for (int coefficient = 0; coefficient < DissipationFields<Eq>::count; ++coefficient)
          pencil(coefficient)[ghost] = pencil(coefficient)[image];
      }
    });
  });
}

}  // namespace mcmhd
