// The middle of a sweep: finds the scheme's terms from the primitives, and keeps the last few layers' in scratch.
#pragma once

#include "kernels/scheme/high_order.hpp"
#include "kernels/scheme/outflow_flux.hpp"
#include "kernels/sweep/dissipation_fields.hpp"
#include "kernels/sweep/primitives.hpp"

namespace mcmhd {

/// What a sweep knows of a sample besides its vector, in the sweep's units.
template <class Real>
struct SweepConstants {
  Factors<Real> factors;
  const Coefficients* coefficients;
  OverUnits over;
};

/// The arrays that only orders 2 and 4 read.
template <class Eq, class Real>
struct HighOrderData {
  DissipationFields<Eq, Real> dissipation;
  const Real* weights;
};

template <class Eq, class Model>
class LayerTerms {
 public:
  using Real = typename Model::Real;
  /// A Constant is a copy, which stays in registers through a loop. In double precision, at fourth order or at second
  /// in 3D a GPU has too few for that, and takes a reference.
  template <class T, int Order = 1>
  using Constant =
      std::conditional_t<on_cpu || (sizeof(Real) == 4 && Order < (Eq::axes == 3 ? 2 : 4)), const T, const T&>;

  /// LayerTerms keeps references to all these arguments but the loops.
  MCMHD_INLINE LayerTerms(const TileLoops<Eq, Real>& loops, const ScratchLayout& layout,
                          const SweepConstants<Real>& constants, const Model& model,
                          const HighOrderData<Eq, Real>& data)
      : constants_(constants),
        data_(data),
        primitives_(loops, model, layout),
        central_(loops, layout.central),
        local_(loops, layout.local) {}

  MCMHD_INLINE const TileLoops<Eq, Real>& loops() const { return primitives_.loops(); }
  MCMHD_INLINE const Primitives<Eq, Model>& primitives() const { return primitives_; }
  MCMHD_INLINE const SweepConstants<Real>& constants() const { return constants_; }
  MCMHD_INLINE const HighOrderData<Eq, Real>& data() const { return data_; }
  MCMHD_INLINE auto central(int layer) const { return central_[layer]; }
  MCMHD_INLINE auto local(int layer) const { return local_[layer]; }

  /// Finds the terms of a layer within their reach of the tile. A ghost layer's only useful term is the flux through
  /// the upper end.
  template <int Order>
  MCMHD_INLINE void find(int layer) const {
    if constexpr (Order == 1) {
      find_at_first_order(layer);
    } else {
      if (!loops().beyond_end(layer)) find_centred<Order>(layer);
      if (layer >= loops().tile.layers.begin && layer <= loops().tile.layers.end) find_fluxes<Order>(layer);
    }
  }

  /// Gives loss(line, x) on the layer, at orders 1 and 2.
  MCMHD_INLINE auto losses(int layer, const Factors<Real>& factors) const {
    return [central = window_of<1>([&](int k) { return central_[layer + k]; }), local = fluxes_of(layer), &factors,
            weights = LayerWeights<1>(*this, layer)](int line, auto x) MCMHD_INLINED {
      const auto over_widths = weights.geometry(Geometric::over_width, line, x);
      auto loss = cell_loss<Eq>(stencil_at<Eq>(central, line, x), stencil_at<Eq>(local, line, x), factors,
                                times(over_widths, factors.dt_over_h), times(over_widths, factors.dt_over_2h));
      if constexpr (Eq::has_energy && sizeof(Real) == 8) {
        loss[Losses<Eq>::volume] += 1;
        if (weights.is_stretched()) loss[Losses<Eq>::volume] /= over_widths[0] * over_widths[1] * over_widths[2];
      }
      return loss;
    };
  }

  template <class Layer>
  MCMHD_ONE_COPY void find_losses_at_fourth_order(int layer, Layer to) const {
    Constant<Factors<Real>, 4> factors = constants_.factors;
    // No layer beyond the ghosts has a weight.
    const auto central = found_once_on_cpu(layer, [&](int own) MCMHD_INLINED {
      return window_of<3>([&](int k) {
        const int inside = k < 0 ? larger(own + k, -1) : smaller(own + k, per_thread(loops().grid.layers));
        return central_[loops().own_grid().closed(Eq::axes - 1) ? inside : own + k];
      });
    });
    const auto local = fluxes_of(layer);
    const LayerWeights<4> weights(*this, layer);
    loops().within(0, [&](int line, auto x) MCMHD_INLINED {
      const auto terms = stencil_at<Eq>(central(), line, x);
      Differenced<decltype(terms), Eq::axes, Central<Eq>::count> s{terms};
      Array<decltype(terms(0)), 3> dt_over_h{};
      [[maybe_unused]] auto over_volume = x.all(Real{1});
      for_each_axis<Eq>([&](auto axis) MCMHD_INLINED {
        weights.along(axis, line, x, [&](const auto& own) MCMHD_INLINED {
          dt_over_h[axis] = x.all(factors.dt_over_h[axis]) * own.over_volume();
          over_volume *= own.over_volume();
          s.find(Central<Eq>::stress, axis, own, Operator::stress);
          MCMHD_UNROLL
          for (int k = 0; k < Eq::emf_components; ++k) s.find(Central<Eq>::emf + k, axis, own, Operator::emf);
        });
      });
      auto loss = cell_loss<Eq>(s, stencil_at<Eq>(local, line, x), factors, dt_over_h, factors.dt_over_2h);
      if constexpr (Eq::has_energy && sizeof(Real) == 8) loss[Losses<Eq>::volume] = 1 / over_volume;
      MCMHD_UNROLL
      for (int field = 0; field < Losses<Eq>::count; ++field) to.set(field, line, x, loss[field]);
    });
  }

 private:
  template <int Order>
  class LayerWeights {
   public:
    MCMHD_INLINE LayerWeights(const LayerTerms& terms, int layer)
        : table_(terms.data_.weights),
          grid_(terms.loops().grid),
          corner_{layer, terms.loops().tile.lines.begin, terms.loops().tile.x.begin} {}

    struct OnAxis {
      int first, cells;
      bool is_near_end;  ///< Or anywhere on a stretched axis
    };

    /// Where some cells lie along one axis.
    template <class Place>
    MCMHD_INLINE OnAxis on_axis(int axis, int line, Place x) const {
      const bool last = axis == Eq::axes - 1;
      const int first = unhoisted(axis == 0 ? corner_.x + static_cast<int>(x.first)
                                  : last    ? corner_.layer
                                            : corner_.line + line);
      const int cells = unhoisted(axis == 0 ? grid_.width : last ? grid_.layers : grid_.lines);
      const bool near_end =
          first < closure_depth(Order) || first + (axis == 0 ? x.count : 1) > cells - closure_depth(Order);
      return {first, cells,
              per_thread(grid_.end(axis, 0)).type != Boundary::periodic && (near_end || is_stretched(axis))};
    }

    /// Calls body(weights) with the stencil weights of those cells.
    template <class Place, class Body>
    MCMHD_INLINE void along(int axis, int line, Place x, const Body& body) const {
      const auto [first, cells, is_near_end] = on_axis(axis, line, x);
      if (__builtin_expect(is_near_end, 0)) {
        body(BoundaryWeights<Order, Real, Place::count>{{table_, axis, first, cells, is_stretched(axis)}, axis == 0});
      } else {
        body(InteriorWeights<Order, Real>{});
      }
    }

    MCMHD_INLINE bool is_stretched() const { return unhoisted(grid_.stretched_axes) != 0; }

    /// `over_width` or `over_distance`, along each axis.
    template <class Place>
    MCMHD_INLINE Array<Pack<Real, Place::count>, 3> geometry(Geometric number, int line, Place x) const {
      Array<Pack<Real, Place::count>, 3> all{{x.all(Real{1}), x.all(Real{1}), x.all(Real{1})}};
      if (__builtin_expect(!is_stretched(), 1)) return all;
      MCMHD_UNROLL
      for (int axis = 0; axis < Eq::axes; ++axis) {
        // Any cell of a uniform axis has these numbers at 1.
        const int first = is_stretched(axis) ? on_axis(axis, line, x).first : 0;
        const BoundaryWeights<Order, Real, Place::count> weights{{table_, axis, first, 0, true}, axis == 0};
        all[axis] = weights.load(weights.table.geometry(number));
      }
      return all;
    }

   private:
    MCMHD_INLINE bool is_stretched(int axis) const { return (unhoisted(grid_.stretched_axes) >> axis & 1) != 0; }

    const Real* table_;
    std::conditional_t<on_cpu, Grid, const Grid&> grid_;
    Cell corner_;
  };

  template <class Values>
  MCMHD_INLINE static Array<Values, 3> times(const Array<Values, 3>& values, const Array<Real, 3>& factors) {
    return {{values[0] * factors[0], values[1] * factors[1], values[2] * factors[2]}};
  }

  /// The window of primitives about a layer. Layers beyond the ghosts are replaced, as they would only enter fluxes
  /// that vanish, go unused or have no weight.
  template <int Reach>
  MCMHD_INLINE auto primitives_about(int layer) const {
    const bool closed = per_thread(loops().grid.end(Eq::axes - 1, 0)).type != Boundary::periodic;
    return window_of<Reach>([&](int k) MCMHD_INLINED {
      return primitives_.view(closed && k > 0    ? smaller(layer + k, loops().grid.layers)
                              : closed && k < -1 ? larger(layer + k, -1)
                                                 : layer + k);
    });
  }

  /// Gives find(layer) to the body of a loop. A GPU has no registers to keep a wide window through one.
  template <class Find>
  MCMHD_INLINE static auto found_once_on_cpu(int layer, const Find& find) {
    if constexpr (on_cpu) {
      return [found = find(layer)]() MCMHD_INLINED -> const auto& { return found; };
    } else {
      return [layer, find] { return find(unhoisted(layer)); };
    }
  }

  MCMHD_INLINE auto fluxes_of(int layer) const {
    return window_of<1>([&](int k) { return local_[layer + larger(k, 0)]; });
  }

  template <class Layer, class Place>
  MCMHD_INLINE static auto store_in(const Layer& layer, int line, Place x) {
    return [cell = cell_in(layer, line, x)](int term, auto number) MCMHD_INLINED { cell.set(term, result_of(number)); };
  }

  template <class Layer>
  MCMHD_INLINE void wrap_fluxes(const Layer& local) const {
    loops().wrap(local, 0, false,
                 [](int term) { return term >= Local<Eq>::flux(0, 0) && term < Local<Eq>::flux(1, 0); });
  }

  /// Gives the differences that shear_heating() needs at orders 1 and 2. A cell at an end stands for its own ghost in
  /// those of a tangential velocity.
  template <class Stencil, class Weights>
  MCMHD_INLINE static auto velocity_differences(const Stencil& s, const Weights& place, int line) {
    return [&s, &place, line](int i, int axis) MCMHD_INLINED {
      const int u = Eq::u + i;
      const auto [first, cells, is_near_end] = place.on_axis(axis, line, s.x);
      if (i == axis || __builtin_expect(!is_near_end, 1)) return central_difference(s, u, axis);
      const auto one = s.x.all(Real{1}), last = s.x.all(static_cast<Real>(cells - 1));
      const auto position =
          axis == 0 ? Lanes<decltype(s.x)::count>{first}.template numbers<Real>() : s.x.all(static_cast<Real>(first));
      return smaller(last - position, one) * (s(u, axis, 1) - s(u)) + smaller(position, one) * (s(u) - s(u, axis, -1));
    };
  }

  MCMHD_ONE_COPY void find_at_first_order(int layer) const {
    Constant<Factors<Real>> factors = constants_.factors;
    const auto primitives = primitives_about<1>(layer);
    const auto central = central_[layer];
    const auto local = local_[layer];
    const LayerWeights<1> place(*this, layer);
    const auto centred = [&](int line, auto x) MCMHD_INLINED {
      const auto s = stencil_at<Eq>(primitives, line, x);
      centred_terms<Eq, true>(s, factors, times(place.geometry(Geometric::over_width, line, x), factors.over_2h),
                              own_field(s), factors.zeta, velocity_differences(s, place, line),
                              store_in(central, line, x), store_in(local, line, x));
    };
    const auto fluxes = [&](int line, auto x) MCMHD_INLINED {
      const auto over_distance = place.geometry(Geometric::over_distance, line, x);
      first_order_fluxes<Eq>(stencil_at<Eq>(primitives, line, x), factors, over_distance, store_in(local, line, x));
    };
    loops().within(1, centred, fluxes);
    loops().wrap(central, 0, false, [](int) { return true; });
    wrap_fluxes(local);
  }

  template <int Order>
  MCMHD_ONE_COPY void find_centred(int layer) const {
    Constant<Factors<Real>, Order> factors = constants_.factors;
    const auto primitives =
        found_once_on_cpu(layer, [&](int own) MCMHD_INLINED { return primitives_about<Order - 1>(own); });
    const auto dissipation = data_.dissipation[layer];
    const auto central = central_[layer];
    const auto local = local_[layer];
    const LayerWeights<Order> weights(*this, layer);
    loops().within(term_reach(loops().grid, Order), [&](int line, auto x) MCMHD_INLINED {
      const auto find_from = [&](const auto& s, const auto& over_2h, const auto& carried,
                                 const auto& velocity_difference) MCMHD_INLINED {
        centred_terms<Eq, false>(s, factors, over_2h, carried,
                                 total_resistivity(cell_in(dissipation, line, x), factors), velocity_difference,
                                 store_in(central, line, x), store_in(local, line, x));
      };
      const auto nearest = stencil_at<Eq>(primitives(), line, x);
      if constexpr (Order == 2) {
        find_from(nearest, times(weights.geometry(Geometric::over_width, line, x), factors.over_2h),
                  with_less_lag<Eq>(nearest, cell_in(dissipation, line, x), factors),
                  velocity_differences(nearest, weights, line));
      } else {
        Differenced<decltype(nearest), Eq::axes, Eq::primitives> s{nearest};
        for_each_axis<Eq>([&](auto axis) MCMHD_INLINED {
          weights.along(axis, line, x, [&](const auto& own) MCMHD_INLINED {
            s.find(Eq::u + axis, axis, own, Operator::normal_u);
            MCMHD_UNROLL
            for (int i = 0; i < (Eq::has_energy ? +Eq::axes : 0); ++i) {
              if (i != axis) s.find(Eq::u + i, axis, own, Operator::stress);
            }
            MCMHD_UNROLL
            for (int i = 0; i < Eq::B_components; ++i) s.find(Eq::B + i, axis, own, Operator::tangential_B);
          });
        });
        find_from(s, factors.over_2h, own_field(nearest),
                  [&](int i, int axis) MCMHD_INLINED { return central_difference(s, Eq::u + i, axis); });
      }
    });
    loops().wrap(central, 0, Order == 4, [](int) { return true; });
  }

  template <int Order>
  MCMHD_ONE_COPY void find_fluxes(int layer) const {
    Constant<Factors<Real>, Order> factors = constants_.factors;
    const auto primitives =
        found_once_on_cpu(layer, [&](int own) MCMHD_INLINED { return primitives_about<Order / 2 + 1>(own); });
    const auto dissipation = found_once_on_cpu(layer, [&](int own) MCMHD_INLINED {
      return window_of<1>([&](int k) { return data_.dissipation[own + smaller(k, 0)]; });
    });
    const auto local = local_[layer];
    const LayerWeights<Order> weights(*this, layer);
    // A 1D mesh has no use for fluxes along y. A GPU has no register for knowing that.
    const bool is_line = on_cpu && loops().layer_step() == 0;
    loops().on_faces([&](int line, auto x) MCMHD_INLINED {
      const auto s = stencil_at<Eq>(primitives(), line, x);
      for_each_axis<Eq>([&](auto axis) MCMHD_INLINED {
        if (axis == 1 && is_line) {
          MCMHD_UNROLL
          for (int field = 0; field < Eq::advected; ++field)
            local.set(Local<Eq>::flux(1, field), line, x, x.all(Real{}));
          return;
        }
        weights.along(axis, line, x, [&](const auto& own) MCMHD_INLINED {
          high_order_fluxes<Eq, Order>(s, stencil_at<Eq>(dissipation(), line, x), axis, own, factors,
                                       store_in(local, line, x));
        });
      });
    });
    wrap_fluxes(local);
  }

  const SweepConstants<Real>& constants_;
  const HighOrderData<Eq, Real>& data_;
  Primitives<Eq, Model> primitives_;
  Ring<Eq, Real, Central<Eq>::count> central_;
  Ring<Eq, Real, Local<Eq>::count> local_;
};

}  // namespace mcmhd
