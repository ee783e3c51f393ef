// The fused sweep that the residual and the Jacobian action share. It walks up a tile once, and only its result
// reaches memory.
#pragma once

#include "kernels/base/lane_sums.hpp"
#include "kernels/sweep/primitives.hpp"

namespace mcmhd {

/// sink(field, i, value, loss, terms) gets the primitive value and the scheme's loss at the entries i, and adds to
/// `terms` what is to be summed over the tile. sink.prefetch(i) hears of the next row's entries.
template <int Dim, class Model>
class Sweep {
 public:
  using Real = typename Model::Real;

  MCMHD_INLINE Sweep(const Worker& worker, const Grid& grid, const Tile& tile, const Factors<Real>& factors,
                     const Model& model)
      : loops_(worker, grid, tile),
        factors_(factors),
        sums_(worker, worker.scratch<Real>(), tile.lines.size(), tile.x.size()),
        primitives_(loops_, model, sums_.end()),
        central_(primitives_.end(), tile.lines.size()),
        local_(central_.end(), tile.lines.size()) {}

  template <class Source, class Sink>
  MCMHD_INLINE void run(const Source& source, const Sink& sink, double* totals) const {
    const Range own = loops_.tile.layers;
    primitives_.walk(source, halo, [&](int layer) {
      // Of the ghost layers' terms only the upper wall's viscous flux is used.
      if (layer >= own.begin && (!loops_.grid.walls || layer > 0)) find_terms(layer - 1);
      if (layer >= own.begin + halo) assemble(layer - halo, sink);
    });
    loops_.worker.barrier();
    sums_.total(loops_.worker, totals);
  }

 private:
  using F = Field<Dim>;
  using Sums = LaneSums<Real, ScratchRow<Dim, Real>::pitch, sweep_sums>;

  MCMHD_ONE_COPY void find_terms(int layer) const {
    const Factors<Real> factors = factors_;
    const ThreeLayers<decltype(primitives_.view(0))> primitives{primitives_.view(layer - 1), primitives_.view(layer),
                                                                primitives_.view(layer + 1)};
    const auto central = central_[layer];
    const auto local = local_[layer];
    loops_.within(1, [&](int line, auto x) {
      cell_terms<Dim>(
          stencil_at<Dim>(primitives, line, x), factors,
          [&](int term, auto number) { x.store(central.from_line(line).row(term, 0), result_of(number)); },
          [&](int term, auto number) { x.store(local.from_line(line).row(term, 0), result_of(number)); });
    });
    loops_.wrap(central, 0, [](int) { return true; });
    loops_.wrap(local, 0, [](int term) { return term >= Local<Dim>::flux(0, 0) && term < Local<Dim>::flux(1, 0); });
  }

  template <class Sink>
  MCMHD_ONE_COPY void assemble(int layer, const Sink& shared_sink) const {
    const Sink sink = shared_sink;
    const Factors<Real> factors = factors_;
    const Sums sums = sums_;
    const auto inside = [&](int k) { return central_[loops_.grid.beyond_wall(k) ? layer : k]; };
    const ThreeLayers<decltype(inside(0))> central{inside(layer - 1), inside(layer), inside(layer + 1)};
    const ThreeLayers<decltype(local_[0])> local{{}, local_[layer], local_[layer + 1]};
    const auto values = primitives_[layer];
    const bool prefetches = on_cpu && loops_.grid.outgrows_cache();
    // A CPU keeps the sums of whole packs in registers.
    typename Sums::template Terms<Sums::lanes> running{};
    loops_.owned(layer, [&](int line, auto x, const auto& entries) {
      if (prefetches) {
        MCMHD_UNROLL
        for (int field = 0; field < F::unknowns; ++field) sink.prefetch(entries(field + F::unknowns));
      }
      const auto loss = cell_loss<Dim>(stencil_at<Dim>(central, line, x), stencil_at<Dim>(local, line, x), factors);
      const auto hand_over = [&](auto& terms) {
        MCMHD_UNROLL
        for (int field = 0; field < F::unknowns; ++field) {
          sink(field, entries(field), values(field, line, x), loss[field], terms);
        }
      };
      constexpr int width = decltype(x)::count;
      if constexpr (on_cpu && width == Sums::lanes) {
        hand_over(running);
      } else {
        typename Sums::template Terms<width> terms{};
        hand_over(terms);
        sums.add(line, x, terms);
      }
    });
    if (on_cpu) sums.add(0, Lanes<Sums::lanes>{0}, running);
  }

  TileLoops<Dim, Real> loops_;
  Factors<Real> factors_;
  Sums sums_;
  Primitives<Dim, Model> primitives_;
  Ring<Dim, Real, Central<Dim>::count, 3, 1> central_;
  Ring<Dim, Real, Local<Dim>::count, 2, 1> local_;
};

}  // namespace mcmhd
