// The dissipation coefficients of one sample at orders 2 and 4: found before a step, and read by its sweeps.
#pragma once

#include "kernels/scheme/sensors.hpp"
#include "kernels/sweep/padded_fields.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// A sweep reads the coefficients in its own precision. Single precision would drown a residual's small waves.
template <class Eq, class Real>
using DissipationFields = PaddedFields<Eq, Dissipation::count, Real>;

/// Where the sensors store the coefficients. Only an implicit step needs them in single precision too.
template <class Eq>
struct SensedFields {
  DissipationFields<Eq, double> doubles;
  DissipationFields<Eq, float> singles;
  int has_singles;

  struct Pencil {
    typename DissipationFields<Eq, double>::Layer doubles;
    typename DissipationFields<Eq, float>::Layer singles;
    int has_singles;

    template <int N>
    MCMHD_INLINE Pack<double, N> operator()(int coefficient, Lanes<N> x) const {
      return doubles(coefficient, 0, x);
    }

    template <int N>
    MCMHD_INLINE void set(int coefficient, Lanes<N> x, Pack<double, N> values) const {
      x.store(doubles.pencil(coefficient, 0), values);
      if (per_thread(has_singles) != 0) x.store(singles.pencil(coefficient, 0), values);
    }
  };

  MCMHD_INLINE Pencil pencil(int layer, int line) const {
    return {doubles[layer].from_line(line), singles[layer].from_line(line), has_singles};
  }
};

/// Gives the coefficients their ghosts along x. The tile that has a ghost's image writes that ghost.
template <class Eq>
MCMHD_INLINE void fill_dissipation_ghosts_along_x(const TileLoops<Eq, double>& loops, const Tile& cells,
                                                  const SensedFields<Eq>& dissipation) {
  const Grid& grid = per_thread(loops.grid);
  const Range own = loops.tile.x;
  const int reach = term_reach(grid, loops.order);
  loops.for_each_layer(cells.layers, [&](int layer) MCMHD_INLINED {
    loops.on_pencils(cells.lines, {0, 1}, [&](int line, Range /*xs*/) MCMHD_INLINED {
      MCMHD_KEEP_ROLLED
      for (int k = -reach; k < reach; ++k) {
        const int ghost = k < 0 ? k : grid.width + k, image = grid.image(0, ghost);
        if (!own.contains(image)) continue;
        const auto pencil = dissipation.pencil(layer, line);
        MCMHD_KEEP_ROLLED
        for (int coefficient = 0; coefficient < Dissipation::count; ++coefficient)
          pencil.set(coefficient, Lanes<1>{ghost - own.begin}, pencil(coefficient, Lanes<1>{image - own.begin}));
      }
    });
  });
}

}  // namespace mcmhd
