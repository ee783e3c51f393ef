// The fused sweep that the residual and the Jacobian action share. It walks up a tile once, and only its result
// reaches memory.
#pragma once

#include "kernels/base/lane_sums.hpp"
#include "kernels/base/variant.hpp"
#include "kernels/sweep/boundary_terms.hpp"

namespace mcmhd {

/// sink(field, i, sink.read(i), value, loss, terms) gets the primitive value and the scheme's loss at the entries i,
/// and adds to `terms` what is to be summed over the tile. sink.prefetch(i) hears of the next pencil's entries.
///
/// A state's energy depends on the other fields, so its sink gets whole cells, as sink.take_cell(entries, cell, losses,
/// terms).
template <class Eq, class Model, int CompiledOrder>
class Sweep {
 public:
  using Real = typename Model::Real;

  MCMHD_INLINE Sweep(const TileLoops<Eq, Real>& loops, const ScratchLayout& layout,
                     const SweepConstants<Real>& constants, const Model& model, const HighOrderData<Eq, Real>& data)
      : factors_(constants.factors), terms_(loops, layout, constants, model, data), losses_(loops, layout.losses) {}

  template <class Source, class Sink>
  MCMHD_INLINE void run(const Source& source, const Sink& sink, double* totals) const {
    const Range own = loops().tile.layers;
    const int lag = term_reach(loops().grid, loops().order) * loops().layer_step();
    const BoundaryTerms<Eq, Model> ends(terms_);
    Sums sums = no_sums();
    terms_.primitives().walk(source, loops().halo(), [&](int newest) MCMHD_INLINED_AT_ANY_SIZE {
      const int layer = newest - lag, last = layer - lag;
      const bool exists = !loops().has_end_layers() || (layer >= 0 && layer <= loops().grid.layers);
      if (newest >= own.begin && last < own.end && exists) {
        with_order<CompiledOrder>(loops().order, [&](auto order) MCMHD_INLINED {
          terms_.template find<decltype(order)::value>(anew(layer));
        });
        if (ends.has_inflows()) ends.add_inflows(anew(layer));
      }
      loops().worker.barrier();
      if (own.contains(last) && ends.has_work_for(last)) ends.complete(last);
      // Up to order 2 a ghost is read only by the thread that set it.
      if (loops().order == 4) loops().worker.barrier();
      if constexpr (takes_whole_cells) {
        if (own.contains(last) && !loops().own_grid().is_periodic()) ends.count_energy(last);
      }
      if (!own.contains(last)) return;
      with_order<CompiledOrder>(loops().order, [&](auto order) MCMHD_INLINED {
        constexpr bool stored = decltype(order)::value == 4;
        if constexpr (stored) terms_.find_losses_at_fourth_order(last, losses_[last]);
        visit_kind(sink, [&](const auto& own_sink) MCMHD_INLINED { assemble<stored>(last, own_sink, sums); });
      });
    });
    sums.total(loops().worker, totals);
  }

 private:
  static constexpr bool takes_whole_cells = Eq::has_energy && sizeof(Real) == 8;
  static constexpr int sum_count = sweep_sums(Eq::layout(), sizeof(Real));
  static constexpr bool sums_in_scratch = has_sums_in_scratch(this_hardware, CompiledOrder, Eq::layout(), sizeof(Real));
  using Sums = std::conditional_t<sums_in_scratch, SumsInScratch<Real, sum_count>, LaneSums<Real, sum_count>>;
  template <class T>
  using Constant = typename LayerTerms<Eq, Model>::template Constant<T>;

  MCMHD_INLINE const TileLoops<Eq, Real>& loops() const { return terms_.loops(); }

  /// With nvcc 13, one sweep has no registers to keep a layer's addresses from one use to the next.
  MCMHD_INLINE static int anew(int layer) {
    constexpr bool would_spill = sums_in_scratch && Eq::has_energy && Eq::axes == 2 && Eq::components == 3;
    return would_spill ? unhoisted(layer) : layer;
  }

  MCMHD_INLINE Sums no_sums() const {
    if constexpr (sums_in_scratch) {
      return Sums(loops().worker);
    } else {
      return Sums();
    }
  }

  template <bool Stored>
  MCMHD_INLINE auto losses(int layer, const Factors<Real>& factors) const {
    if constexpr (Stored) {
      return [stored = losses_[layer]](int line, auto x) MCMHD_INLINED {
        Array<decltype(stored(0, line, x)), Losses<Eq>::count> loss;
        MCMHD_UNROLL
        for (int field = 0; field < Losses<Eq>::count; ++field) loss[field] = stored(field, line, x);
        return loss;
      };
    } else {
      return terms_.losses(layer, factors);
    }
  }

  template <bool Stored, class Sink>
  MCMHD_ONE_COPY void assemble(int layer, const Sink& shared_sink, Sums& sums) const {
    Constant<Sink> sink = shared_sink;
    Constant<Factors<Real>> factors = factors_;
    const auto loss_at = losses<Stored>(layer, factors);
    const auto values = terms_.primitives()[layer];
    [[maybe_unused]] std::conditional_t<on_cpu, const Model, const Model&> model = terms_.primitives().model();
    const bool prefetches = on_cpu && loops().grid.outgrows_cache();
    // A CPU keeps the sums of whole packs in registers.
    typename Sums::template Terms<Sums::lanes> running{};
    loops().owned(layer, [&](int line, auto x, const auto& entries) MCMHD_INLINED {
      if (prefetches) {
        MCMHD_UNROLL
        for (int field = 0; field < Eq::unknowns; ++field) sink.prefetch(entries(field + Eq::unknowns));
      }
      auto loss = loss_at(line, x);
      if constexpr (Eq::has_energy) model.complete_energy_loss(values, layer, line, x, loss);
      const auto hand_over = [&](auto& terms) MCMHD_INLINED {
        if constexpr (takes_whole_cells) {
          sink.take_cell(entries, cell_in(values, line, x), loss, terms);
        } else {
          load_then_use<Eq::unknowns>([&](int field) MCMHD_INLINED { return sink.read(entries(field)); },
                                      [&](int field, const auto& read) MCMHD_INLINED {
                                        sink(field, entries(field), read, values(field, line, x), loss[field], terms);
                                      });
        }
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
  LayerTerms<Eq, Model> terms_;
  Ring<Eq, Real, Losses<Eq>::count> losses_;
};

}  // namespace mcmhd
