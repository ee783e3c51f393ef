// The fused sweep that the residual and the Jacobian action share. It walks up a tile once, and only its result
// reaches memory.
#pragma once

#include "kernels/base/lane_sums.hpp"
#include "kernels/sweep/limits.hpp"
#include "kernels/sweep/primitives.hpp"

namespace mcmhd {

/// sink(field, i, sink.read(i), value, loss, terms) gets the primitive value and the scheme's loss at the entries i,
/// and adds to `terms` what is to be summed over the tile. sink.prefetch(i) hears of the next row's entries.
template <int Dim, class Model>
class Sweep {
 public:
  using Real = typename Model::Real;

  /// The factors and the model must outlive it. Only the second order reads the limits.
  MCMHD_INLINE Sweep(const TileLoops<Dim, Real>& loops, const ScratchLayout& layout, const Factors<Real>& factors,
                     const Model& model, bool second_order, const Limits<Dim>& limits, double speed_unit)
      : factors_(factors),
        limits_(limits),
        speed_unit_(static_cast<Real>(speed_unit)),
        second_order_(second_order),
        primitives_(loops, model, layout, second_order),
        central_(loops.worker.template scratch<Real>(), layout.central, loops.tile),
        local_(loops.worker.template scratch<Real>(), layout.local, loops.tile) {}

  template <class Source, class Sink>
  MCMHD_INLINE void run(const Source& source, const Sink& sink, double* totals) const {
    const Range own = loops().tile.layers;
    Sums sums;
    primitives_.walk(source, halo, [&](int layer) {
      // Of the ghost layers' terms only the upper wall's viscous flux is used.
      if (layer >= own.begin && layer < own.end + halo && (!loops().grid.walls || layer > 0)) {
        if (second_order_) {
          find_terms<true>(layer - 1);
        } else {
          find_terms<false>(layer - 1);
        }
      }
      loops().worker.barrier();
      if (!own.contains(layer - halo)) return;
      if (second_order_) continue_beyond_walls(layer - halo);
      assemble(layer - halo, sink, sums);
    });
    sums.total(loops().worker, totals);
  }

 private:
  using F = Field<Dim>;
  using Sums = LaneSums<Real, sweep_sums(Dim, sizeof(Real))>;

  MCMHD_INLINE const TileLoops<Dim, Real>& loops() const { return primitives_.loops(); }

  template <bool Second>
  MCMHD_ONE_COPY void find_terms(int layer) const {
    const Factors<Real> factors = factors_;
    // Layers that are not there would only enter fluxes that vanish or go unused.
    const int above = loops().grid.beyond_wall(layer) ? layer : layer + 1;
    const bool has_far = layer >= loops().tile.layers.begin && !(loops().grid.walls && layer == 0);
    const ThreeLayers<decltype(primitives_.view(0))> primitives{primitives_.view(layer - 1), primitives_.view(layer),
                                                                primitives_.view(above)};
    [[maybe_unused]] const auto far_below = primitives_.view(layer - (Second && has_far ? 2 : 1));
    [[maybe_unused]] const ThreeLayers<LimitLayer<Dim, Real>> limits{
        {limits_[layer - 1], speed_unit_}, {limits_[layer], speed_unit_}, {limits_[layer], speed_unit_}};
    const auto central = central_[layer];
    const auto local = local_[layer];
    loops().within(1, [&](int line, auto x) MCMHD_INLINED {
      const auto s = stencil_at<Dim>(primitives, line, x);
      const auto find = [&](const auto& order) MCMHD_INLINED {
        cell_terms<Dim>(
            s, factors, order,
            [&](int term, auto number) { central.from_line(line).set(term, 0, x, result_of(number)); },
            [&](int term, auto number) { local.from_line(line).set(term, 0, x, result_of(number)); });
      };
      const auto far = [&](int field, int axis) MCMHD_INLINED {
        if (axis == Dim - 1) return far_below(field, line, x);
        return axis == 0 ? s.layers.here(field, 0, x.beside(-2)) : s.layers.here(field, line < 0 ? -1 : -2, x);
      };
      const auto own_limits = stencil_at<Dim>(limits, line, x);
      if (Second) {
        find(SecondOrder<decltype(far), decltype(own_limits)>{far, own_limits});
      } else {
        find(FirstOrder{});
      }
    });
    loops().wrap(central, 0, false, [](int) { return true; });
    loops().wrap(local, 0, false,
                 [](int term) { return term >= Local<Dim>::flux(0, 0) && term < Local<Dim>::flux(1, 0); });
  }

  /// Gives the central terms a ghost layer, if this layer lies on a wall.
  MCMHD_ONE_COPY void continue_beyond_walls(int layer) const {
    for (int side = -1; side <= 1; side += 2) {
      if (!loops().grid.beyond_wall(layer + side)) continue;
      const auto first = central_[layer], second = central_[loops().grid.image_of_layer(layer - side)],
                 ghost = central_[layer + side];
      const LimitLayer<Dim, Real> limits{limits_[layer], speed_unit_};
      loops().within(0, [&](int line, auto x) MCMHD_INLINED {
        constexpr int stress = Central<Dim>::stress;
        ghost.set(stress, line, x,
                  stress_beyond_wall(first(stress, line, x), second(stress, line, x), limits(Limit::slope, line, x)));
        MCMHD_UNROLL
        for (int term = Central<Dim>::f; term < Central<Dim>::count; ++term)
          ghost.set(term, line, x, first(term, line, x));
      });
    }
  }

  template <class Sink>
  MCMHD_ONE_COPY void assemble(int layer, const Sink& shared_sink, Sums& sums) const {
    const Sink sink = shared_sink;
    const Factors<Real> factors = factors_;
    const auto inside = [&](int k) { return central_[loops().grid.beyond_wall(k) && !second_order_ ? layer : k]; };
    const ThreeLayers<decltype(inside(0))> central{inside(layer - 1), inside(layer), inside(layer + 1)};
    const ThreeLayers<decltype(local_[0])> local{{}, local_[layer], local_[layer + 1]};
    const auto values = primitives_[layer];
    const bool prefetches = on_cpu && loops().grid.outgrows_cache();
    // A CPU keeps the sums of whole packs in registers.
    typename Sums::template Terms<Sums::lanes> running{};
    loops().owned(layer, [&](int line, auto x, const auto& entries) MCMHD_INLINED {
      if (prefetches) {
        MCMHD_UNROLL
        for (int field = 0; field < F::unknowns; ++field) sink.prefetch(entries(field + F::unknowns));
      }
      const auto loss = cell_loss<Dim>(stencil_at<Dim>(central, line, x), stencil_at<Dim>(local, line, x), factors);
      const auto hand_over = [&](auto& terms) MCMHD_INLINED {
        load_then_use<F::unknowns>([&](int field) MCMHD_INLINED { return sink.read(entries(field)); },
                                   [&](int field, const auto& read) MCMHD_INLINED {
                                     sink(field, entries(field), read, values(field, line, x), loss[field], terms);
                                   });
      };
      constexpr int width = decltype(x)::count;
      if constexpr (on_cpu && width == Sums::lanes) {
        hand_over(running);
      } else {
        typename Sums::template Terms<width> terms{};
        hand_over(terms);
        sums.add(x, terms);
      }
    });
    if (on_cpu) sums.add(Lanes<Sums::lanes>{0}, running);
  }

  const Factors<Real>& factors_;
  Limits<Dim> limits_;
  Real speed_unit_;
  bool second_order_;
  Primitives<Dim, Model> primitives_;
  Ring<Dim, Real, Central<Dim>::count> central_;
  Ring<Dim, Real, Local<Dim>::count> local_;
};

}  // namespace mcmhd
