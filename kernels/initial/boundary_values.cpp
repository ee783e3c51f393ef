#include "kernels/initial/boundary_values.hpp"

#include "kernels/mesh/dispatch.hpp"

namespace mcmhd {

MCMHD_INLINE BoundaryEvaluator::Entry BoundaryEvaluator::entry(Index item) const {
  const auto sample = static_cast<int>(item / tables_.per_sample()),
             place = static_cast<int>(item % tables_.per_sample());
  int end = 0, start = 0;
  MCMHD_UNROLL
  for (int k = 1; k < 6; ++k) {
    end = place >= tables_.starts[k] ? k : end;
    start = place >= tables_.starts[k] ? tables_.starts[k] : start;
  }
  return {sample, end / 2, end % 2, BoundaryData::cell_of_place(per_thread(grid_), place - start, end / 2, end % 2),
          tables_.cells(sample, place)};
}

MCMHD_INLINE double BoundaryEvaluator::value(const Entry& entry, int field) const {
  return projection_.value((2 * entry.axis + entry.upper) * BoundaryFields::count + field, entry.sample, entry.cell);
}

struct BoundaryEvaluator::SetGivenValues {
  BoundaryEvaluator evaluator;

  MCMHD_INLINE void operator()(Index item) const { set(item); }

  MCMHD_ONE_COPY void set(Index item) const {
    const Entry at = evaluator.entry(item);
    const Boundary end = evaluator.grid_.end(at.axis, at.upper);
    if (end.is_outflow()) return;
    BoundaryCell& to = at.values;
    MCMHD_KEEP_ROLLED
    for (int field = 0; field < BoundaryFields::count; ++field)
      BoundaryFields::of(to, field) = evaluator.value(at, field);
    const bool is_inflow = end.type == Boundary::inflow;
    if (is_inflow && end.has_temperature) to.T = to.p / to.rho;
    // The host has looked at some places and times only. A bad value at another must fail the sample.
    const double largest = evaluator.coefficients_(at.sample).boundaries.at(at.axis, at.upper).u[at.axis];
    const bool leaves = (2 * at.upper - 1) * to.u[at.axis] > least_outward_share * std::fabs(largest);
    if ((end.has_temperature && !(to.T > 0)) || (is_inflow && (!(to.rho > 0) || leaves))) to.u[at.axis] = NAN;
  }
};

template <class Eq>
struct BoundaryEvaluator::SetExteriorStates {
  BoundaryEvaluator evaluator;
  Batch batch;

  MCMHD_INLINE void operator()(Index item) const {
    const Entry at = evaluator.entry(item);
    const Grid& grid = per_thread(evaluator.grid_);
    if (grid.end(at.axis, at.upper).type != Boundary::outflow) return;
    const typename Eq::Gas gas = Eq::Gas::of(batch.coefficients(at.sample));
    const CellValues<Eq> last = primitives(at, gas, 0), second = primitives(at, gas, 1), third = primitives(at, gas, 2);
    // A jump has no slope, and a smooth profile has that of its parabola.
    const auto slope = [&](int field) MCMHD_INLINED {
      const double outer = last(field) - second(field), inner = second(field) - third(field);
      const double sign = outer > 0 ? 1 : -1;
      return sign * positive_part(smaller(sign * (3 * outer - inner) / 2, 2 * smaller(sign * outer, sign * inner)));
    };
    BoundaryCell& to = at.values;
    to = {};
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) {
      to.u[i] = last(Eq::u + i);
      to.B[i] = last(Eq::B + i);
      to.slopes.u[i] = slope(Eq::u + i);
      to.slopes.B[i] = slope(Eq::B + i);
    }
    to.rho = last(Eq::rho);
    to.p = last(Eq::p);
    if constexpr (Eq::has_energy) to.slopes.T = slope(Eq::T);
    add_jumps(at);
    if constexpr (!Eq::has_energy) to.p = gas.pressure(to.rho);
    to.T = to.p / to.rho;
    to.steepness = std::fabs(to.slopes.T) / to.T;
    to.sound_speed_squared = gas.template sound_speed_squared<double>(to.rho, to.p);
  }

  MCMHD_INLINE CellValues<Eq> primitives(const Entry& at, const typename Eq::Gas& gas, int depth) const {
    const Grid& grid = per_thread(evaluator.grid_);
    const Cell cell =
        grid.moved(at.cell, at.axis, grid.image(at.axis, grid.position(at.cell, at.axis) + (1 - 2 * at.upper) * depth));
    CellValues<Eq> result{};
    MCMHD_UNROLL
    for (int field = 0; field < Eq::unknowns; ++field)
      result.set(field, values_of(batch.state, at.sample)[grid.offset(field, cell.layer, cell.line, cell.x)]);
    Eq::set_primitives(result, gas);
    return result;
  }

  /// The initial data need have no meaning beyond the box. Then they count as continuous.
  MCMHD_INLINE void add_jumps(const Entry& at) const {
    BoundaryCell& to = at.values;
    MCMHD_KEEP_ROLLED
    for (int field = 0; field < BoundaryFields::count; ++field) {
      double& own = BoundaryFields::of(to, field);
      const double beyond = own + evaluator.value(at, field);
      if (is_finite(beyond) && (field < BoundaryFields::T || beyond > 0)) own = beyond;
    }
  }
};

BoundaryEvaluator::BoundaryEvaluator(const Space& space, const Grid& grid, const ProjectionPlan& plan,
                                     const BoundaryTables& tables, const DeviceArray<Coefficients*>& coefficients)
    : grid_(grid),
      projection_(space, grid, plan, static_cast<int>(tables.cells.extent(0))),
      tables_(tables),
      coefficients_(coefficients) {}

void BoundaryEvaluator::set_given_values(const Space& space, const std::vector<double>& parameters, int samples) const {
  projection_.tabulate(space, parameters, samples);
  Kokkos::parallel_for("mcmhd::set_given_values", RangePolicy(space, 0, Index{samples} * tables_.per_sample()),
                       SetGivenValues{*this});
}

void BoundaryEvaluator::set_given_values_on_cpu(int sample, const double* parameters) const {
  projection_.tabulate_on_cpu(sample, parameters);
  const SetGivenValues set{*this};
  for (int place = 0; place < tables_.per_sample(); ++place) set(Index{sample} * tables_.per_sample() + place);
}

void BoundaryEvaluator::set_exterior_states(const Space& space, const Batch& batch) const {
  if (!grid_.has_outflow()) return;
  with_mhd_equations(grid_, [&](auto equations) {
    Kokkos::parallel_for("mcmhd::set_exterior_states", RangePolicy(space, 0, Index{batch.size} * tables_.per_sample()),
                         SetExteriorStates<decltype(equations)>{*this, batch});
  });
}

}  // namespace mcmhd
