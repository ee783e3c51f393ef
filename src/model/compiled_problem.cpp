#include "src/model/compiled_problem.hpp"

#include "kernels/reductions/records.hpp"
#include "kernels/scheme/stencil_weights.hpp"
#include "kernels/scheme/terms.hpp"
#include "src/model/boundary_plan.hpp"
#include "src/model/fine_arrays.hpp"
#include "src/problem/expression/assembler.hpp"
#include "src/problem/expression/compile.hpp"
#include "src/problem/interpolation.hpp"

namespace mcmhd {
namespace {

/// What to integrate over the box to interpolate between so many centres about a point. Past the last centre of a
/// closed axis the polynomial goes on.
Expression weighted_to_point(Expression value, const Point& point, const Grid& grid, int cells) {
  const std::vector<double> weights = stencil_weights(grid);
  for (int axis = 0; axis < grid.dim; ++axis) {
    const Interpolation interpolation(grid, axis, point.at(axis), cells);
    std::vector<Expression> shares;
    for (std::size_t k = 0; k < interpolation.cells.size(); ++k) {
      const int cell = interpolation.cells[k];
      const double side = grid.side(axis);
      const Expression offset(Op::subtract, {Expression::coordinate(axis), Expression(grid.metric(axis).centre(cell))});
      shares.push_back({Op::multiply,
                        {Expression(interpolation.weights[k] / (side * weight_along(weights.data(), grid, axis, cell))),
                         {Op::less, {{Op::abs, {offset}}, Expression(side / 2)}}}});
    }
    const Expression weight = sum_of(shares);
    // The value need not be defined elsewhere.
    value = Expression(Op::where, {weight, {Op::multiply, {weight, value}}, Expression()});
  }
  return value;
}

Expression integrand_of(const ObservableFormula& observable, const Problem& problem) {
  if (observable.derivation != Derivation::none) return {};
  const Grid& grid = problem.grid;
  const Expression& given = observable.formula.expression;
  const Expression value = problem.revision.fits_arrays_to_mesh() ? with_fine_arrays_averaged(given, problem) : given;
  if (observable.at)
    return weighted_to_point(value, *observable.at, grid, observable.cells_about.value_or(larger(grid.order, 2)));
  return observable.reduction == BoxReduction::minimum ? Expression(Op::negate, {value}) : value;
}

}  // namespace

Expression jump_of_potential(const Problem& problem, int component, int axis) {
  const Grid& grid = problem.grid;
  const auto place = [&](int along, double share) {
    return Expression(grid.metric(along).lower() + share * grid.metric(along).extent());
  };
  const Plane plane = plane_among(grid.components(), component);
  const int other = plane.i + plane.j - axis;
  // No feature of a case is likely to lie at this share of the box.
  const Expression line = problem.initial.A[component].expression.at(other, place(other, 0.381966));
  return {Op::subtract, {line.at(axis, place(axis, 1)), line.at(axis, place(axis, 0))}};
}

ProjectionPlan plan_initial_data(const Problem& problem, int refinement) {
  const InitialData& initial = problem.initial;
  const Grid& grid = problem.grid;
  const int components_of_A = static_cast<int>(initial.A.size());
  std::vector<Averaged> fields;
  const auto add_means = [&](const Expression& e, bool as_data) {
    fields.push_back({e, as_data ? region_for_data(e, grid) : Averaged::whole_cell});
  };
  for (const Formula& formula : initial.fluid()) add_means(formula.expression, formula.expression.reads_data());
  for (int i = 0; i < grid.components() && components_of_A == 0; ++i) {
    if (initial.B_is_from_data()) {
      add_means(initial.B[i].expression, true);
    } else {
      fields.push_back({initial.B[i].expression, i});
    }
  }
  const auto add_potential = [&](const Expression& e, int component) {
    fields.push_back(grid.order == 4 ? Averaged{e, Averaged::centre}
                                     : Averaged{e, grid.components() == 2 ? 2 : component, true});
  };
  for (int k = 0; k < components_of_A; ++k) add_potential(initial.A[k].expression, k);
  for (int field = 0; field < grid.layout.first(Role::magnetic_field) && grid.order == 4; ++field) {
    const Expression e = fields[field].expression;
    add_means(e, true);
  }
  for (int k = 0; k < components_of_A; ++k) {
    const Plane plane = plane_among(grid.components(), k);
    for (const int axis : {plane.i, plane.j}) add_potential(jump_of_potential(problem, k, axis), k);
  }
  return compile(fields, grid, static_cast<int>(problem.variables.size()), refinement);
}

CompiledProblem::CompiledProblem(Problem problem)
    : Problem(std::move(problem)),
      initial_plan(plan_initial_data(*this)),
      boundary_plan(plan_boundary_values(*this)),
      forcing_plan(*this) {
  integrands.variables = static_cast<int>(variables.size());
  const int first_component = integrands.variables + 1;
  const Range grad_u = components_of(grid).components(Quantity::grad_u);
  // The code knows its arrays by their addresses, so all must last until it is complete.
  std::vector<Expression> all;
  for (const ObservableFormula& observable : observables) {
    const Expression integrand = all.emplace_back(integrand_of(observable, *this));
    integrands.programs.push_back(assemble(integrand, integrands.code));
    integrands.reductions.push_back(observable.reduction);
    const auto reads = [&](Range components) {
      return integrand.reads({first_component + components.begin, first_component + components.end});
    };
    int& face_axes = integrands.face_axes.emplace_back(0);
    for (int k = grad_u.begin; k < grad_u.end; ++k)
      face_axes |= reads({k, k + 1}) ? 1 << components_of(grid).face_axis(k) : 0;
    integrands.read_faces = integrands.read_faces || face_axes != 0;
    integrands.read_curl = integrands.read_curl || reads(components_of(grid).components(Quantity::curl_B));
  }
}

}  // namespace mcmhd
