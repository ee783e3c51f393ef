// The fused sweep that the residual and the Jacobian action share. It walks up a tile once, and only its result
// reaches memory.
#pragma once

#include "kernels/base/lane_sums.hpp"
#include "kernels/sweep/limits.hpp"
#include "kernels/sweep/primitives.hpp"

namespace mcmhd {

/// In a sweep's unit of speed.
template <class Real>
struct WallVelocities {
  const Coefficients* coefficients;
  double over_unit;

  MCMHD_INLINE Array<Real, 3> operator()(int axis, int upper) const {
    return scaled<Real>(coefficients->walls[axis][upper].u, over_unit);
  }
};

/// sink(field, i, sink.read(i), value, loss, terms) gets the primitive value and the scheme's loss at the entries i,
/// and adds to `terms` what is to be summed over the tile. sink.prefetch(i) hears of the next row's entries.
template <class G, class Model>
class Sweep {
 public:
  using Real = typename Model::Real;

  /// It keeps references to all but the loops. Only the second order reads the limits.
  MCMHD_INLINE Sweep(const TileLoops<G, Real>& loops, const ScratchLayout& layout, const Factors<Real>& factors,
                     const Model& model, bool second_order, const ScaledLimits<G, Real>& limits,
                     const WallVelocities<Real>& walls)
      : factors_(factors),
        limits_(limits),
        walls_(walls),
        second_order_(second_order),
        primitives_(loops, model, layout, second_order),
        central_(loops.worker.template scratch<Real>(), layout.central, loops.tile),
        local_(loops.worker.template scratch<Real>(), layout.local, loops.tile) {}

  template <class Source, class Sink>
  MCMHD_INLINE void run(const Source& source, const Sink& sink, double* totals) const {
    const Range own = loops().tile.layers;
    const int step = loops().layer_step();
    Sums sums;
    primitives_.walk(source, halo, [&](int layer) {
      // Of the ghost layers' terms only the flux through the upper end is used.
      if (layer >= own.begin && layer < own.end + halo * step && (!loops().has_end_layers() || layer > 0)) {
        if (second_order_) {
          find_terms<true>(layer - step);
        } else {
          find_terms<false>(layer - step);
        }
      }
      loops().worker.barrier();
      const int last = layer - halo * step;
      if (!own.contains(last)) return;
      if (loops().has_ends_in_layers() || loops().beyond_end(last - 1) || loops().beyond_end(last + 1))
        continue_beyond_ends(last);
      assemble(last, sink, sums);
    });
    sums.total(loops().worker, totals);
  }

 private:
  using F = Field<G>;
  using Sums = LaneSums<Real, sweep_sums(G::components, sizeof(Real))>;
  /// A copy stays in registers through a loop. In double precision a GPU has too few for that.
  template <class T>
  using Constant = std::conditional_t<on_cpu || sizeof(Real) == 4, const T, const T&>;

  MCMHD_INLINE const TileLoops<G, Real>& loops() const { return primitives_.loops(); }

  template <bool Second>
  MCMHD_ONE_COPY void find_terms(int layer) const {
    Constant<Factors<Real>> factors = factors_;
    // Layers that are not there would only enter fluxes that vanish or go unused.
    const int above = loops().beyond_end(layer) ? layer : layer + 1;
    const bool has_far = layer >= loops().tile.layers.begin && !loops().beyond_end(layer - 1);
    const ThreeLayers<decltype(primitives_.view(0))> primitives{primitives_.view(layer - 1), primitives_.view(layer),
                                                                primitives_.view(above)};
    [[maybe_unused]] const auto far_below = primitives_.view(layer - (Second && has_far ? 2 : 1));
    [[maybe_unused]] const ThreeLayers<LimitLayer<G, Real>> limits{limits_[layer - 1], limits_[layer], limits_[layer]};
    const auto central = central_[layer];
    const auto local = local_[layer];
    loops().within(1, [&](int line, auto x) MCMHD_INLINED {
      const auto s = stencil_at<G>(primitives, line, x);
      const auto find = [&](const auto& order) MCMHD_INLINED {
        cell_terms<G>(
            s, factors, order,
            [&](int term, auto number) { central.from_line(line).set(term, 0, x, result_of(number)); },
            [&](int term, auto number) { local.from_line(line).set(term, 0, x, result_of(number)); });
      };
      const auto far = [&](int field, int axis) MCMHD_INLINED {
        if (axis == G::axes - 1) return far_below(field, line, x);
        return axis == 0 ? s.layers.here(field, 0, x.beside(-2)) : s.layers.here(field, line < 0 ? -1 : -2, x);
      };
      const auto own_limits = stencil_at<G>(limits, line, x);
      if (Second) {
        find(SecondOrder<decltype(far), decltype(own_limits)>{far, own_limits});
      } else {
        find(FirstOrder{});
      }
    });
    loops().wrap(central, 0, false, [](int) { return true; });
    loops().wrap(local, 0, false, [](int term) { return term >= Local<G>::flux(0, 0) && term < Local<G>::flux(1, 0); });
  }

  /// Gives the central terms of the layer's cells their ghosts, which no other cell reads. The loop stays rolled, so
  /// that this rare work takes little of a GPU's code and registers.
  MCMHD_ONE_COPY void continue_beyond_ends(int layer) const {
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < 2 * G::axes; ++k) {
      const int axis = k / 2, upper = k % 2;
      if (axis == G::axes - 1 ? !loops().beyond_end(layer + 2 * upper - 1) : !loops().grid.closed(axis)) continue;
      loops().at_end(axis, upper, 0, [&](int line, auto x) MCMHD_INLINED { set_ghosts(axis, upper, layer, line, x); });
    }
  }

  template <int N>
  MCMHD_INLINE void set_ghosts(int axis, int upper, int layer, int line, Lanes<N> x) const {
    const auto cell = [&](const auto& layer_at, int outward) MCMHD_INLINED {
      const int by = (2 * upper - 1) * outward;
      const bool last = axis == G::axes - 1;
      return cell_in(layer_at(layer + (last ? by : 0)), line + (axis == 0 || last ? 0 : by), x + (axis == 0 ? by : 0));
    };
    const auto central = [&](int at) { return central_[at]; };
    const auto own = cell(central, 0), inner = cell(central, -1), ghost = cell(central, 1);
    const Boundary end = loops().grid.end(axis, upper);
    const bool has_inner = loops().grid.cells_along(axis) > 1;
    constexpr int stress = Central<G>::stress;
    ghost.set(stress, second_order_ && has_inner
                          ? ghost_of_stress(own(stress), inner(stress), limits_[layer](Limit::slope, line, x))
                          : own(stress));
    MCMHD_UNROLL
    for (int k = 0; k < planes<G>; ++k) {
      ghost.set(Central<G>::f + k,
                ghost_of_f(plane_of<G>(k), own(Central<G>::f + k), primitives_[layer](F::B + axis, line, x), axis, end,
                           walls_(axis, upper)));
    }
    if (end.type != Boundary::outflow || !has_inner) return;
    const auto state = [&](int at) { return primitives_.view(at); };
    hold_inflow<G>(cell(state, 0), cell(state, -1), own, inner, ghost, cell_in(local_[layer], line, x), axis,
                   2 * upper - 1, primitives_.model().sound_speed_squared(cell(state, 0)), factors_);
  }

  template <class Sink>
  MCMHD_ONE_COPY void assemble(int layer, const Sink& shared_sink, Sums& sums) const {
    Constant<Sink> sink = shared_sink;
    Constant<Factors<Real>> factors = factors_;
    const ThreeLayers<decltype(central_[0])> central{central_[layer - 1], central_[layer], central_[layer + 1]};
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
      const auto loss = cell_loss<G>(stencil_at<G>(central, line, x), stencil_at<G>(local, line, x), factors);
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
  const ScaledLimits<G, Real>& limits_;
  const WallVelocities<Real>& walls_;
  bool second_order_;
  Primitives<G, Model> primitives_;
  Ring<G, Real, Central<G>::count> central_;
  Ring<G, Real, Local<G>::count> local_;
};

}  // namespace mcmhd
