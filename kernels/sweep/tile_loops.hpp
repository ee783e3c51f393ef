// Loops over a tile, whose lines and x count from its corner. None has a barrier.
//
// A CPU's thread runs over one layer in packs. On a GPU the team has a chunk of layers at once, and each thread keeps
// one cell of one of them, so its loops are only tests. With the rings in memory it keeps every few lines.
#pragma once

#include "kernels/base/loops.hpp"
#include "kernels/mesh/boundary_data.hpp"
#include "kernels/sweep/tiling.hpp"

namespace mcmhd {

/// A GPU thread's x. In a tile that spans the mesh its neighbours are periodic, so nothing has to copy ghosts.
struct ThreadColumn : Lanes<1> {
  int two_below, below, above;

  MCMHD_INLINE Lanes<1> beside(int k) const {
    return {k == 1 ? above : k == -1 ? below : k == -2 ? two_below : first + k};
  }
};

template <class Eq, class Real>
class TileLoops {
 public:
  static constexpr int lanes = native_lanes<Real>;

  /// A GPU's kernel knows the mesh's order as a constant. `rings` is the tile's own memory, if it needs any.
  MCMHD_INLINE TileLoops(const Worker& team, const Grid& mesh, const Tiling& tiling, int number, int of_order,
                         Real* rings)
      : worker(team),
        grid(mesh),
        tile(tiling[number]),
        order(of_order),
        spans_mesh(!rings_in_memory() && tiling.shape().spans_mesh),
        scratch(rings_in_memory() ? rings : team.scratch<Real>()) {
    if constexpr (!on_cpu) find_own_cell(tiling.shape());
  }

  /// The grid, at an address that is per_thread(). So all that is read from it is per_thread() too.
  MCMHD_INLINE const Grid& own_grid() const { return (&grid)[per_thread(0)]; }

  MCMHD_INLINE bool rings_in_memory() const { return has_rings_in_memory(this_hardware, order); }
  MCMHD_INLINE int halo() const { return halo_of(grid, order); }
  /// The cell of the mesh whose values one in the halo takes.
  MCMHD_INLINE int image(int axis, int cell) const {
    return order == 4 ? own_grid().image(axis, cell, longest_sweep_reach) : grid.image(axis, cell);
  }

  MCMHD_INLINE int chunk() const { return on_cpu ? 1 : chunk_; }
  /// This thread's layer, counted from the chunk's first.
  MCMHD_INLINE int layer_in_chunk() const { return on_cpu ? 0 : layer_; }

  MCMHD_INLINE bool has_end_layers() const { return grid.closed(Eq::axes - 1); }
  MCMHD_INLINE bool has_ends_in_layers() const { return grid.closed(0) || (Eq::axes == 3 && grid.closed(1)); }
  MCMHD_INLINE bool beyond_end(int layer) const { return has_end_layers() && (layer < 0 || layer >= grid.layers); }
  /// The step from a layer to its neighbour. The one layer of a 1D mesh is its own neighbour.
  MCMHD_INLINE int layer_step() const { return Eq::axes == 2 && grid.dim == 1 ? 0 : 1; }

  /// Calls body(layer) for this thread's share of the layers.
  template <class Body>
  MCMHD_INLINE void for_each_layer(Range layers, const Body& body) const {
    for (int layer = layers.begin + layer_in_chunk(); layer < layers.end; layer += chunk()) body(layer);
  }

  MCMHD_INLINE Range lines_within(int reach) const {
    return Eq::axes == 2 ? Range{0, 1} : Range{-reach, tile.lines.size() + reach};
  }

  /// Calls body(line, x) on a rectangle. With `Whole`, its width is a multiple of the lanes.
  template <bool Whole = false, class Body>
  MCMHD_INLINE void over(Range lines, Range xs, const Body& body) const {
    if constexpr (on_cpu) {
      for (int line = lines.begin; line < lines.end; ++line)
        worker.for_each_pack<lanes, Whole>(xs, [&](auto x) MCMHD_INLINED { body(line, x); });
    } else if (Eq::axes == 3 && rings_in_memory()) {
      const Range own = per_thread(lines);
      const bool has_column = xs.contains(per_thread(static_cast<int>(x_.first)));
      MCMHD_KEEP_ROLLED
      for (int line = per_thread(line_); has_column && line < own.end; line += line_step_) {
        if (line >= own.begin) body(line, x_);
      }
    } else if (xs.contains(static_cast<int>(x_.first)) && (Eq::axes == 2 || lines.contains(line_))) {
      body(Eq::axes == 2 ? 0 : line_, x_);
    }
  }

  /// Calls body(line, xs) with this thread's share of each pencil of a rectangle. In 2D there is one pencil.
  template <class Body>
  MCMHD_INLINE void on_pencils(Range lines, Range xs, const Body& body) const {
    if constexpr (on_cpu) {
      for (int line = Eq::axes == 2 ? 0 : lines.begin; line < (Eq::axes == 2 ? 1 : lines.end); ++line) body(line, xs);
    } else {
      over(lines, xs, [&](int line, auto x) {
        body(line, Range{static_cast<int>(x.first), static_cast<int>(x.first) + 1});
      });
    }
  }

  /// Calls body(line, x, entries) on the tile's own cells, where entries(field) are their places in a vector.
  template <class Body>
  MCMHD_INLINE void owned(int layer, const Body& body) const {
    const Index corner = grid.offset(0, layer, tile.lines.begin, tile.x.begin), width = grid.width;
    over(lines_within(0), {0, tile.x.size()}, [&](int line, auto x) MCMHD_INLINED {
      const Index first = corner + line * Eq::unknowns * width, step = unhoisted(grid.width);
      body(line, x, [&](int field) { return Lanes<decltype(x)::count>{unhoisted(x.first + first)} + field * step; });
    });
  }

  /// Calls body(line, x) on the tile and `reach` cells around it, in aligned packs. What fills the packs up is rubbish
  /// that no cell reads. A tile that spans the mesh leaves out the cells on either side, which wrap() supplies.
  ///
  /// In 3D a CPU has too few registers for several bodies at once, and so takes them in turn on each line.
  template <class... Bodies>
  MCMHD_INLINE void within(int reach, const Bodies&... bodies) const {
    const int beyond = spans_mesh ? 0 : reach;
    const Range lines = lines_within(reach), xs{-round_up(beyond, +lanes), round_up(tile.x.size() + beyond, +lanes)};
    if constexpr (on_cpu && Eq::axes == 3) {
      for (int line = lines.begin; line < lines.end; ++line) (over<true>({line, line + 1}, xs, bodies), ...);
    } else {
      over<true>(lines, xs, [&](int line, auto x) MCMHD_INLINED { (bodies(line, x), ...); });
    }
  }

  /// Calls body(line, x) on the cells whose lower faces are the faces of the tile's own cells.
  template <class Body>
  MCMHD_INLINE void on_faces(const Body& body) const {
    over<true>({0, Eq::axes == 2 ? 1 : tile.lines.size() + 1},
               {0, round_up(tile.x.size() + (spans_mesh ? 0 : 1), +lanes)}, body);
  }

  /// Calls body(line, x) on the cells of a layer at one position on a closed axis. For the last axis those are all the
  /// layer's cells. They lie within `reach` of the tile along that axis, and within `across` along the others.
  template <class Body>
  MCMHD_INLINE void at_position(int axis, int position, int reach, int across, const Body& body) const {
    const auto span = [&](int along, Range own) {
      const int count = unhoisted(along == 0 ? grid.width : grid.lines), margin = along == axis ? reach : across;
      const Range near{unhoisted(own.begin) - margin, unhoisted(own.end) + margin};
      const Range wanted = along == axis              ? Range{position, position + 1}
                           : own_grid().closed(along) ? Range{0, count}
                                                      : near;
      return Range{larger(near.begin, wanted.begin) - own.begin, smaller(near.end, wanted.end) - own.begin};
    };
    over(Eq::axes == 2 ? Range{0, 1} : span(1, tile.lines), span(0, tile.x), [&](int line, auto x) MCMHD_INLINED {
      body(Eq::axes == 2 ? 0 : unhoisted(line), Lanes<decltype(x)::count>{unhoisted(static_cast<int>(x.first))});
    });
  }

  MCMHD_INLINE bool owns(int layer, int line, Lanes<1> x) const {
    const Tile own = per_thread(tile);
    return own.layers.contains(layer) && Range{0, own.lines.size()}.contains(line) &&
           Range{0, own.x.size()}.contains(static_cast<int>(x.first));
  }

  /// The entry of an end's table for a cell, which may lie beyond the mesh along the end if `InHalo`. Null unless the
  /// end is tabulated.
  template <bool InHalo>
  MCMHD_INLINE BoundaryCell* table_entry(const BoundaryData& boundaries, int axis, int upper, int layer, int line,
                                         Lanes<1> x) const {
    const Grid& mesh = own_grid();
    if (!mesh.end(axis, upper).is_tabulated) return nullptr;
    // What fills a pack up may lie many turns away.
    const auto inside = [&](int along, int cell) MCMHD_INLINED {
      if (!InHalo) return cell;
      const int count = unhoisted(mesh.cells_along(along));
      return clamped(mesh.closed(along) ? cell : Grid::wrapped(cell, count, longest_sweep_reach), 0, count - 1);
    };
    const Cell cell{inside(Eq::axes - 1, layer), Eq::axes == 2 ? 0 : inside(1, unhoisted(tile.lines.begin) + line),
                    inside(0, unhoisted(tile.x.begin) + static_cast<int>(x.first))};
    return &boundaries.entry(mesh, cell, axis, upper);
  }

  /// Calls body(x, values) with the values that an end gives beside some cells: for each alone, if they differ.
  template <bool InHalo, class Place, class Body>
  MCMHD_INLINE void with_given_values(const BoundaryData& boundaries, int axis, int upper, int layer, int line, Place x,
                                      const Body& body) const {
    const Boundary end = own_grid().end(axis, upper);
    const bool differ = end.is_tabulated && !end.is_outflow();
    if constexpr (Place::count > 1) {
      if (!differ) return body(x, boundaries.at(axis, upper));
    }
    for_each_lane(x, [&](Lanes<1> one) MCMHD_INLINED {
      body(one, differ ? *table_entry<InHalo>(boundaries, axis, upper, layer, line, one) : boundaries.at(axis, upper));
    });
  }

  /// Gives the wanted fields of a CPU's tile that spans the mesh a periodic neighbour on either side, or all that a
  /// high order reads.
  template <class Layer, class Wanted>
  MCMHD_INLINE void wrap(const Layer& layer, int reach, bool wide, const Wanted& wanted) const {
    if (!on_cpu || !spans_mesh) return;
    const Range lines = lines_within(reach);
    const int width = grid.width;
    for (int line = lines.begin; line < lines.end; ++line) {
      MCMHD_UNROLL
      for (int field = 0; field < Layer::count; ++field) {
        if (!wanted(field)) continue;
        Real* pencil = layer.pencil(field, line);
        pencil[-1] = pencil[width - 1];
        pencil[width] = pencil[0];
        if (!wide) continue;
        pencil[-2] = pencil[width - 2];
        pencil[width + 1] = pencil[1];
        pencil[-3] = pencil[width - 3];
      }
    }
  }

  const Worker& worker;
  const Grid& grid;
  Tile tile;
  int order;
  bool spans_mesh;
  Real* scratch;

 private:
  MCMHD_INLINE void find_own_cell(TileShape shape) {
    const int reach = sweep_reach(grid, order, sizeof(Real)), extra_lines = Eq::axes == 3 ? reach : 0;
    const int margin = spans_mesh ? 0 : reach, width = shape.width + 2 * margin, lines = shape.lines + 2 * extra_lines;
    const int pencil = worker.rank() / width;
    chunk_ = shape.chunk;
    line_step_ = rings_in_memory() ? worker.size() / width : lines;
    layer_ = Eq::axes == 2 ? pencil : pencil / line_step_;
    line_ = pencil - layer_ * line_step_ - extra_lines;
    // The threads that fill up the last wavefront are outside every rectangle.
    const int x = layer_ < chunk_ ? worker.rank() - pencil * width - margin : -2 * reach;
    const auto shifted = [&](int by) { return spans_mesh ? Grid::wrapped(x + by, shape.width) : x + by; };
    x_ = {{x}, shifted(-2), shifted(-1), shifted(1)};
  }

  ThreadColumn x_{};
  int line_ = 0, line_step_ = 1, layer_ = 0, chunk_ = 1;
};

}  // namespace mcmhd
