// The fused sweep that the residual and the Jacobian action share. It walks up a tile once, and only its result
// reaches memory.
#pragma once

#include "kernels/base/lane_sums.hpp"
#include "kernels/sweep/rings.hpp"

namespace mcmhd {

/// source(i, owned) is entry i of the vector to sweep over. Each entry is asked for with `owned` true exactly once,
/// and a source may then store what it computed, though not where any tile reads.
///
/// A model has derive(), which completes a layer's primitives; wall_B(); completed(), called on the finished layer;
/// and view(), which turns a layer into the numbers that the scheme's formulas take.
///
/// sink(field, i, value, loss, terms) gets the source's value and the scheme's loss at entry i, and adds to `terms`
/// what is to be summed over the tile.
template <int Dim, class Real, class Model>
class Sweep {
 public:
  MCMHD_INLINE Sweep(const Worker& worker, const Grid& grid, const Tile& tile, const Factors<Real>& factors,
                     const Model& model)
      : worker_(worker),
        grid_(grid),
        tile_(tile),
        spans_mesh_(tile.x.size() == grid.width),
        factors_(factors),
        model_(model),
        rings_(worker.scratch<Real>(), tile.lines.size()),
        sums_(worker, rings_.local.end(), tile.lines.size(), tile.x.size()) {}

  template <class Source, class Sink>
  MCMHD_INLINE void run(const Source& source, const Sink& sink, double* totals) const {
    const Range own = tile_.layers;
    for (int layer = own.begin - halo; layer < own.end + halo; ++layer) {
      // One ghost layer at a wall is enough, and of its terms only the upper wall's viscous flux is used.
      if (!grid_.walls || (layer >= -1 && layer <= grid_.layers)) {
        load(layer, source);
        complete(layer);
      }
      if (layer >= own.begin && (!grid_.walls || layer > 0)) find_terms(layer - 1);
      if (layer >= own.begin + halo) assemble(layer - halo, sink);
    }
    sums_.total(worker_, totals);
  }

 private:
  using F = Field<Dim>;
  using Sums = LaneSums<Real, ScratchRow<Dim, Real>::pitch, sweep_sums>;
  static constexpr int lanes = native_lanes<Real>;

  MCMHD_INLINE Range lines_within(int reach) const {
    return Dim == 2 ? Range{0, 1} : Range{-reach, tile_.lines.size() + reach};
  }

  /// body(line, x) on the tile and `reach` cells around it, in aligned packs. What fills these up is rubbish that no
  /// cell reads. A tile as wide as the mesh leaves out the cells on either side, and calls wrap() for them.
  template <class Body>
  MCMHD_INLINE void for_each_within(int reach, const Body& body) const {
    const int beyond = spans_mesh_ ? 0 : reach;
    worker_.for_each_cell<lanes, true>(lines_within(reach),
                                       {-round_up(beyond, +lanes), round_up(tile_.x.size() + beyond, +lanes)}, body);
    worker_.barrier();
  }

  template <int Begin, int End, class Layer>
  MCMHD_INLINE void wrap(const Layer& layer, int reach) const {
    if (!spans_mesh_) return;
    const Range lines = lines_within(reach);
    const int width = grid_.width;
    worker_.for_each(lines.size(), [&](int k) {
      MCMHD_UNROLL
      for (int field = Begin; field < End; ++field) {
        Real* row = layer.row(field, lines.begin + k);
        row[-1] = row[width - 1];
        row[width] = row[0];
      }
    });
    worker_.barrier();
  }

  template <class Source>
  MCMHD_ONE_COPY void load(int layer, const Source& shared_source) const {
    const Source source = shared_source;
    const auto to = rings_.primitives[layer];
    const int from = grid_.image_of_layer(layer), width = tile_.x.size();
    const Index first_x = tile_.x.begin, field_stride = grid_.width;
    const Grid grid = grid_;
    const int first_line = tile_.lines.begin;
    const auto copy_cells = [&](int line, auto x, auto from_x, auto owned) {
      const Index row = grid.offset(0, from, Dim == 2 ? 0 : Grid::wrapped(first_line + line, grid.lines), 0);
      MCMHD_UNROLL
      for (int field = 0; field < F::unknowns; ++field) {
        x.store(to.row(field, line), source(from_x + (row + field * field_stride), owned));
      }
    };
    const auto copy = [&](Range lines, auto owned) {
      worker_.for_each_cell<lanes>(lines, {0, width},
                                   [&](int line, auto x) { copy_cells(line, x, x + first_x, owned); });
    };
    const Range own = lines_within(0), all = lines_within(halo);
    if (!tile_.layers.contains(layer)) {
      copy(all, std::false_type{});
    } else {
      copy(own, std::true_type{});
      if (Dim == 3) {
        copy({all.begin, own.begin}, std::false_type{});
        copy({own.end, all.end}, std::false_type{});
      }
    }
    worker_.for_each(spans_mesh_ ? 0 : all.size() * 2 * halo, [&](int i) {
      const int line = all.begin + i / (2 * halo), column = i % (2 * halo);
      const int x = column < halo ? column - halo : width + column - halo;
      copy_cells(line, Lanes<1>{x}, Lanes<1>{Grid::wrapped(tile_.x.begin + x, grid.width)}, std::false_type{});
    });
    worker_.barrier();
  }

  MCMHD_ONE_COPY void complete(int layer) const {
    const Model model = model_;
    const auto values = rings_.primitives[layer];
    const bool ghost = grid_.beyond_wall(layer);
    const int from = ghost ? grid_.image_of_layer(layer) : layer;
    for_each_within(halo, [&](int line, auto x) { model.derive(values, from, line, x); });
    if (ghost) {
      const auto wall_B = model.wall_B(layer < 0 ? 0 : 1);
      for_each_within(halo, [&](int line, auto x) {
        MCMHD_UNROLL
        for (int field = F::B; field < F::p; ++field) {
          x.store(values.row(field, line), ghost_value<Dim>(field, values(field, line, x), wall_B));
        }
      });
    }
    wrap<0, F::p>(values, halo);
    model.completed(worker_, values, layer);
  }

  MCMHD_ONE_COPY void find_terms(int layer) const {
    const Factors<Real> factors = factors_;
    const auto view = [&](int k) { return model_.view(rings_.primitives[k], k); };
    const ThreeLayers<decltype(view(0))> primitives{view(layer - 1), view(layer), view(layer + 1)};
    const auto central = rings_.central[layer];
    const auto local = rings_.local[layer];
    for_each_within(1, [&](int line, auto x) {
      cell_terms<Dim>(
          stencil_at<Dim>(primitives, line, x), factors,
          [&](int term, auto number) { x.store(central.row(term, line), result_of(number)); },
          [&](int term, auto number) { x.store(local.row(term, line), result_of(number)); });
    });
    wrap<0, Central<Dim>::count>(central, 0);
    wrap<Local<Dim>::flux(0, 0), Local<Dim>::flux(1, 0)>(local, 0);
  }

  template <class Sink>
  MCMHD_ONE_COPY void assemble(int layer, const Sink& shared_sink) const {
    const Sink sink = shared_sink;
    const Factors<Real> factors = factors_;
    const Sums sums = sums_;
    const auto inside = [&](int k) { return rings_.central[grid_.beyond_wall(k) ? layer : k]; };
    const ThreeLayers<decltype(inside(0))> central{inside(layer - 1), inside(layer), inside(layer + 1)};
    const ThreeLayers<decltype(rings_.local[0])> local{{}, rings_.local[layer], rings_.local[layer + 1]};
    const auto values = rings_.primitives[layer];
    const Index corner = grid_.offset(0, layer, tile_.lines.begin, tile_.x.begin), width = grid_.width;
    worker_.for_each_cell<lanes>(lines_within(0), {0, tile_.x.size()}, [&](int line, auto x) {
      const auto loss = cell_loss<Dim>(stencil_at<Dim>(central, line, x), stencil_at<Dim>(local, line, x), factors);
      Array<decltype(values(0, line, x)), sweep_sums> terms{};
      MCMHD_UNROLL
      for (int field = 0; field < F::unknowns; ++field) {
        sink(field, x + (corner + (line * F::unknowns + field) * width), values(field, line, x), loss[field], terms);
      }
      sums.add(line, x, terms);
    });
    worker_.barrier();
  }

  const Worker& worker_;
  const Grid& grid_;
  Tile tile_;
  bool spans_mesh_;
  Factors<Real> factors_;
  Model model_;
  Rings<Dim, Real> rings_;
  Sums sums_;
};

}  // namespace mcmhd
