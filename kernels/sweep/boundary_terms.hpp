// A sweep's work at the boundaries: the ghosts of the central terms, and the fluxes through open ends.
//
// The loops over the ends stay rolled, so that this rare work takes little of a GPU's code and registers.
#pragma once

#include "kernels/scheme/energy_inflow.hpp"
#include "kernels/scheme/outflow_flux.hpp"
#include "kernels/sweep/layer_terms.hpp"

namespace mcmhd {

template <class Eq, class Model>
class BoundaryTerms {
 public:
  using Real = typename Model::Real;

  MCMHD_INLINE explicit BoundaryTerms(const LayerTerms<Eq, Model>& terms) : terms_(terms) {}

  /// Beyond first order what an inflow carries does not depend on the state, and so is not in a product.
  MCMHD_INLINE bool has_inflows() const {
    return (is_state || loops().order == 1) && loops().own_grid().inflow_ends() != 0;
  }

  /// Adds what the inflows carry to the fluxes of a layer that have just been found.
  MCMHD_ONE_COPY void add_inflows(int layer) const {
    const Grid& grid = loops().own_grid();
    const Range own = per_thread(loops().tile.layers);
    const int depths = loops().order == 4 ? +extrapolated_cells : 1;
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < 2 * Eq::axes * depths; ++k) {
      const int depth = per_thread(k) % depths, axis = per_thread(k) / depths / 2, upper = per_thread(k) / depths % 2;
      const int cells = grid.cells_along(axis), face = upper == 0 ? depth : cells - depth;
      const bool has_face =
          axis == last_axis ? layer == face && layer >= own.begin && layer <= own.end : own.contains(layer);
      if (grid.end(axis, upper).type != Boundary::inflow || depth >= cells || !has_face) continue;
      loops().at_position(axis, face, 1, 0, [&](int line, auto x) MCMHD_INLINED {
        for_each_lane(x, [&](Lanes<1> one) MCMHD_INLINED { add_inflow({axis, upper, layer, line, one}, face, depth); });
      });
    }
  }

  /// Whether complete() has work for this layer.
  MCMHD_INLINE bool has_work_for(int layer) const {
    const Grid& grid = loops().own_grid();
    return grid.closed(0) || (Eq::axes == 3 && grid.closed(1)) ||
           (grid.closed(last_axis) && (layer == 0 || layer == upper_trigger()));
  }

  /// Sets the ghosts and the outflows' fluxes that the losses of this layer are the first to read.
  MCMHD_ONE_COPY void complete(int layer) const {
    forget_loads();
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < 2 * Eq::axes; ++k) {
      const int axis = per_thread(k) / 2, upper = per_thread(k) % 2;
      const Grid& grid = loops().own_grid();
      const int last_cell = upper * (grid.cells_along(axis) - 1), own_layer = axis == last_axis ? last_cell : layer;
      if (!grid.closed(axis) || (axis == last_axis && layer != (upper == 0 ? 0 : upper_trigger()))) continue;
      const Boundary end = grid.end(axis, upper);
      loops().at_position(axis, last_cell, ghost_reach() - 1, 0, [&](int line, auto x) MCMHD_INLINED {
        with_given_values(Place<decltype(x)::count>{axis, upper, unhoisted(own_layer), line, x},
                          [&](const auto& at, const auto& given) MCMHD_INLINED { set_ghosts(at, given.u); });
        if (!end.is_open() && !end.field_varies) return;
        forget_loads();
        for_each_lane(x, [&](Lanes<1> one) MCMHD_INLINED {
          const Place<1> at{axis, upper, own_layer, line, one};
          if (end.type == Boundary::outflow && loops().owns(own_layer, line, one)) set_outflow(at);
          if (Eq::magnetic && end.field_varies && end.holds_field()) mend_emf_of_given_field(at);
          if constexpr (Eq::magnetic && !Eq::has_energy) {
            if (loops().order == 1 && end.type == Boundary::copying_outflow) hold_copied_inflow(at);
          }
        });
      });
    }
  }

  /// Adds what crosses the boundaries to the energy that the layer's cells are supplied with. The ghosts are set.
  MCMHD_ONE_COPY void count_energy(int layer) const {
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < 2 * Eq::axes; ++k) {
      const Grid& grid = loops().own_grid();
      const int axis = per_thread(k) / 2, upper = per_thread(k) % 2, cells = grid.cells_along(axis);
      const int depths = grid.closed(axis) ? EndOfAxis::depths(grid, loops().order, axis, upper) : 0;
      MCMHD_KEEP_ROLLED
      for (int depth = 0; depth < depths; ++depth) {
        const int position = upper == 0 ? depth : cells - 1 - depth;
        if (axis == last_axis && layer != position) continue;
        const EndOfAxis end(loops().own_grid(), loops().order, terms_.data().weights, per_thread(axis),
                            per_thread(upper), depth);
        loops().at_position(per_thread(axis), position, 0, 0, [&](int line, auto x) MCMHD_INLINED {
          with_given_values(Place<decltype(x)::count>{per_thread(axis), per_thread(upper), layer, line, x},
                            [&](const auto& at, const auto& given)
                                MCMHD_INLINED { count_energy_inflow(per_thread(end), at, given); });
        });
      }
    }
  }

 private:
  static constexpr int last_axis = Eq::axes - 1;
  static constexpr bool is_state = sizeof(Real) == 8;

  /// N cells along x, near one end of an axis.
  template <int N>
  struct Place {
    int axis, upper, layer, line;
    Lanes<N> x;

    MCMHD_INLINE int side() const { return 2 * upper - 1; }

    /// The cells so many further out, in the layers that layer_at() gives.
    template <class LayerAt>
    MCMHD_INLINE auto in(const LayerAt& layer_at, int outward) const {
      const int by = side() * outward;
      const bool last = axis == last_axis;
      return cell_in(layer_at(layer + (last ? by : 0)), line + (axis == 0 || last ? 0 : by), x + (axis == 0 ? by : 0));
    }
  };

  MCMHD_INLINE const TileLoops<Eq, Real>& loops() const { return terms_.loops(); }
  MCMHD_INLINE const SweepConstants<Real>& constants() const { return terms_.constants(); }

  /// The cells from which a ghost is read.
  MCMHD_INLINE int ghost_reach() const { return loops().order == 4 ? +extrapolated_cells : 1; }
  MCMHD_INLINE int upper_trigger() const {
    return larger(unhoisted(loops().grid.layers) - ghost_reach(), per_thread(loops().tile.layers.begin));
  }

  // In a product the plain primitives are their changes, and the view has their values too.
  template <int N>
  MCMHD_INLINE auto primitives(const Place<N>& at, int outward = 0) const {
    return at.in([&](int layer) { return terms_.primitives()[layer]; }, outward);
  }
  MCMHD_INLINE auto view(const Place<1>& at, int outward = 0) const {
    return at.in([&](int layer) { return terms_.primitives().view(layer); }, outward);
  }
  template <int N>
  MCMHD_INLINE auto central(const Place<N>& at, int outward = 0) const {
    return at.in([&](int layer) { return terms_.central(layer); }, outward);
  }
  template <int N>
  MCMHD_INLINE auto local(const Place<N>& at, int outward = 0) const {
    return at.in([&](int layer) { return terms_.local(layer); }, outward);
  }
  MCMHD_INLINE auto dissipation(const Place<1>& at, int outward = 0) const {
    return at.in([&](int layer) { return terms_.data().dissipation[layer]; }, outward);
  }

  /// Null unless the end is tabulated.
  MCMHD_INLINE BoundaryCell* entry(const Place<1>& at) const {
    return loops().template table_entry<false>(constants().coefficients->boundaries, at.axis, at.upper, at.layer,
                                               at.line, at.x);
  }

  /// Calls body(place, values), for each cell alone if their values differ.
  template <int N, class Body>
  MCMHD_INLINE void with_given_values(const Place<N>& at, const Body& body) const {
    loops().template with_given_values<false>(
        constants().coefficients->boundaries, at.axis, at.upper, at.layer, at.line, at.x,
        [&](auto x, const BoundaryValues<double>& given) MCMHD_INLINED {
          body(Place<decltype(x)::count>{at.axis, at.upper, at.layer, at.line, x}, given);
        });
  }

  MCMHD_INLINE Real speed_of(double u) const { return static_cast<Real>(constants().over.speed * u); }

  /// An operator of the table, on value(outward) of the cells inside. It acts at the last cell, or on its outer face.
  template <int N, class Value>
  MCMHD_INLINE auto at_end(Operator op, const Place<N>& at, const Value& value) const {
    const int cells = loops().own_grid().cells_along(at.axis), last = at.upper * (cells - 1);
    const int position = is_derivative(op) ? last : at.upper * cells;
    const CellWeights<const Real> weights(terms_.data().weights, loops().own_grid(), at.axis, position);
    decltype(value(0)) sum{};
    const int depths = smaller(cells, is_derivative(op) ? closure_depth(4) : loops().order / 2 + 1);
    MCMHD_KEEP_ROLLED
    for (int depth = 0; depth < depths; ++depth)
      sum += weights.weight(op, last - at.side() * depth - position) * value(-depth);
    return sum;
  }

  template <int N>
  MCMHD_INLINE auto on_end_face(const Place<N>& at, int field) const {
    return at_end(Operator::pressure, at, [&](int outward) MCMHD_INLINED { return primitives(at, outward)(field); });
  }

  template <int N>
  MCMHD_INLINE void set_ghosts(const Place<N>& at, const Array<double, 3>& wall_u) const {
    const auto own = central(at), ghost = central(at, 1);
    const Boundary end = loops().own_grid().end(at.axis, at.upper);
    ghost.set(Central<Eq>::stress, own(Central<Eq>::stress));
    if constexpr (Eq::magnetic) {
      // A value extrapolated to the wall would be more accurate, but is unstable under a moving conductor.
      const auto normal_B = primitives(at)(Eq::B + at.axis);
      const Array<Real, 3> u = scaled<Real>(wall_u, constants().over.speed);
      MCMHD_UNROLL
      for (int k = 0; k < Eq::emf_components; ++k)
        ghost.set(Central<Eq>::emf + k, ghost_emf(Eq::plane(k), own(Central<Eq>::emf + k), normal_B, at.axis, end, u));
    }
  }

  /// An inflow brings its own B. And where the given B changes, the emf has a slope that the second order needs.
  MCMHD_INLINE void mend_emf_of_given_field(const Place<1>& at) const {
    const BoundaryCell* tabulated = entry(at);
    const BoundaryValues<double>& given =
        tabulated == nullptr ? constants().coefficients->boundaries.at(at.axis, at.upper) : *tabulated;
    const bool continues = loops().order == 2 && loops().own_grid().cells_along(at.axis) > 1;
    MCMHD_KEEP_ROLLED
    for (int i = 0; i < Eq::B_components; ++i) {
      if (i == at.axis) continue;
      const auto [term, sign] = emf_of_flux<Eq>(at.axis, i);
      const Real inner_B = loops().order == 1 ? primitives(at)(Eq::B + i) : on_end_face(at, Eq::B + i);
      const Real own = central(at)(term), given_B = is_state ? static_cast<Real>(given.B[i]) : 0;
      central(at, 1).set(term, own + (continues ? own - central(at, -1)(term) : 0) +
                                   static_cast<Real>(2 * sign) * speed_of(given.u[at.axis]) * (given_B - inner_B));
    }
  }

  /// `at` is the cell whose lower face is that face, at that depth from the inflow.
  MCMHD_INLINE void add_inflow(const Place<1>& at, int face, int depth) const {
    const BoundaryCell* given = entry(at);
    const Real u =
        speed_of((given == nullptr ? constants().coefficients->boundaries.at(at.axis, at.upper) : *given).u[at.axis]);
    Real share = 1;
    if (is_state && depth > 0) {
      // The upwind flux, which reads the two cells alone, takes its share from the central one.
      const CellWeights<const Real> weights(terms_.data().weights, loops().own_grid(), at.axis, face);
      share = weights.weight(Operator::carried, weights.lower_wall + at.upper) *
              (1 - dissipation(at)(Dissipation::upwinding)) * (1 - dissipation(at, -at.side())(Dissipation::upwinding));
    }
    MCMHD_UNROLL
    for (int field = 0; field < Eq::advected; ++field) {
      Real carried = 0;
      if constexpr (is_state) carried = share * carried_by_inflow(*given, field);
      // The first order has carried in a copy of the cell inside.
      if (loops().order == 1) carried -= primitives(at)(Eq::role(field) == Role::energy ? +Eq::H : field);
      local(at).set(Local<Eq>::flux(at.axis, field), local(at)(Local<Eq>::flux(at.axis, field)) + u * carried);
    }
  }

  /// rho, m, or the fluid's enthalpy.
  MCMHD_INLINE double carried_by_inflow(const BoundaryCell& given, int field) const {
    if (Eq::role(field) == Role::density) return given.rho;
    if (Eq::role(field) == Role::momentum) return given.rho * given.u[Eq::component(field)];
    return (1 + constants().factors.energy_per_pressure) * given.p +
           given.rho * Eq::speed_squared([&](int velocity) { return given.u[Eq::component(velocity)]; }) / 2;
  }

  /// Up to order 2 the last cell counts as half a cell that ends at its centre. So what is set beyond it continues the
  /// straight line from its inner face through that centre.
  MCMHD_INLINE void set_outflow(const Place<1>& at) const {
    const int axis = at.axis, order = loops().order, cells = loops().own_grid().cells_along(axis);
    const bool is_halved = order < 4 && cells > 1;
    const Factors<Real>& factors = constants().factors;
    const Grid& grid = loops().own_grid();
    const Real over_width = grid.is_stretched(axis)
                                ? CellWeights<const Real>(terms_.data().weights, grid, axis, at.upper * (cells - 1))
                                      .geometry(Geometric::over_width)
                                : 1;
    const auto slope = [&](int field) MCMHD_INLINED -> Real {
      const auto value = [&](int outward) MCMHD_INLINED { return primitives(at, outward)(field); };
      if (order == 4) return static_cast<Real>(0.5 * at.side()) * at_end(Operator::stress, at, value) / over_width;
      return is_halved ? value(0) - value(-1) : 0;
    };
    const auto set_flux = [&](int field, Real flux) MCMHD_INLINED {
      const int term = Local<Eq>::flux(axis, field);
      if (is_halved) flux = 2 * flux - local(at, at.upper - 1)(term);
      local(at, at.upper).set(term, flux);
    };
    const auto set_ghost = [&](int term, Real excess) MCMHD_INLINED {
      const Real own = central(at)(term);
      central(at, 1).set(term, is_halved ? own + (own - central(at, -1)(term)) + 4 * excess : own + 2 * excess);
    };
    set_ghost(Central<Eq>::stress, 0);
    const auto set_emf = [&](int i, Real flux) MCMHD_INLINED {
      const auto [term, sign] = emf_of_flux<Eq>(axis, i);
      set_ghost(term, static_cast<Real>(sign) * flux);
    };
    const OutflowFlux<Eq, Real> outflow({axis, at.side()}, cells, over_width, entry(at), factors);
    outflow.find(view(at), waves(at), order > 1, slope, set_flux, set_emf);
  }

  MCMHD_INLINE decltype(auto) waves(const Place<1>& at) const {
    if constexpr (is_state) {
      return static_cast<const WaveFluxes<double>&>(entry(at)->waves);
    } else {
      const auto cell = view(at);
      return waves_at_outflow<Eq>(
          {at.axis, at.side()}, entry(at), constants().over, [&](int field) MCMHD_INLINED { return cell(field).value; },
          primitives(at), terms_.primitives().model().sound_speed_squared(cell),
          constants().factors.energy_per_pressure, constants().factors.lorentz);
    }
  }

  MCMHD_INLINE void hold_copied_inflow(const Place<1>& at) const {
    if (loops().own_grid().cells_along(at.axis) == 1) return;
    hold_inflow<Eq>(view(at), view(at, -1), central(at), central(at, -1), central(at, 1), local(at), at.axis, at.side(),
                    terms_.primitives().model().sound_speed_squared(view(at)), constants().factors);
  }

  template <int N>
  MCMHD_INLINE void count_energy_inflow(const EndOfAxis& end, const Place<N>& at,
                                        const BoundaryValues<double>& given) const {
    const auto inflow = energy_inflow<Eq>(
        end, given, [&](int outward) MCMHD_INLINED { return primitives(per_thread(at), outward); },
        [&](int outward) MCMHD_INLINED { return central(per_thread(at), outward); }, local(at, at.upper));
    local(at).set(Local<Eq>::supplied,
                  local(at)(Local<Eq>::supplied) + 2 * constants().factors.over_2h[at.axis] * inflow);
  }

  const LayerTerms<Eq, Model>& terms_;
};

}  // namespace mcmhd
