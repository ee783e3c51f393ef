// Loops over one layer of a tile. Each ends in a barrier. Lines and x count from the tile's corner.
#pragma once

#include "kernels/base/loops.hpp"
#include "kernels/sweep/tiling.hpp"

namespace mcmhd {

template <int Dim, class Real>
struct TileLoops {
  static constexpr int lanes = native_lanes<Real>;

  MCMHD_INLINE TileLoops(const Worker& team, const Grid& mesh, const Tile& cells, bool reconstructs = false)
      : worker(team), grid(mesh), tile(cells), spans_mesh(cells.x.size() == mesh.width), second_order(reconstructs) {}

  MCMHD_INLINE Range lines_within(int reach) const {
    return Dim == 2 ? Range{0, 1} : Range{-reach, tile.lines.size() + reach};
  }

  /// body(line, x, entries) on the tile's own cells, where entries(field) are their places in a vector.
  template <class Body>
  MCMHD_INLINE void owned(int layer, const Body& body) const {
    const Index corner = grid.offset(0, layer, tile.lines.begin, tile.x.begin), width = grid.width;
    worker.for_each_cell<lanes>(lines_within(0), {0, tile.x.size()}, [&](int line, auto x) MCMHD_INLINED {
      body(line, x, [&](int field) { return x + (corner + (line * Field<Dim>::unknowns + field) * width); });
    });
    worker.barrier();
  }

  /// body(line, x) on the tile and `reach` cells around it, in aligned packs. What fills these up is rubbish that no
  /// cell reads. A tile that spans the mesh leaves out the cells on either side, which wrap() supplies.
  template <class Body>
  MCMHD_INLINE void within(int reach, const Body& body) const {
    const int beyond = spans_mesh ? 0 : reach;
    worker.for_each_cell<lanes, true>(lines_within(reach),
                                      {-round_up(beyond, +lanes), round_up(tile.x.size() + beyond, +lanes)}, body);
    worker.barrier();
  }

  /// Gives the wanted fields of a tile that spans the mesh one periodic neighbour on either side, and the primitives of
  /// the second-order scheme two below.
  template <class Layer, class Wanted>
  MCMHD_INLINE void wrap(const Layer& layer, int reach, const Wanted& wanted) const {
    if (!spans_mesh) return;
    const Range lines = lines_within(reach);
    const int width = grid.width;
    worker.for_each(lines.size(), [&](int k) {
      MCMHD_UNROLL
      for (int field = 0; field < Layer::count; ++field) {
        if (!wanted(field)) continue;
        Real* row = layer.row(field, lines.begin + k);
        row[-1] = row[width - 1];
        row[width] = row[0];
        if (second_order && reach >= halo) row[-2] = row[width - 2];
      }
    });
    worker.barrier();
  }

  const Worker& worker;
  const Grid& grid;
  Tile tile;
  bool spans_mesh, second_order;
};

}  // namespace mcmhd
