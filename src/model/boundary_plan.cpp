#include "src/model/boundary_plan.hpp"

#include "src/problem/expression/compile.hpp"

namespace mcmhd {
namespace {

using EndExpressions = std::array<Expression, BoundaryFields::count>;

bool may_jump_along(const Expression& e, int axis) {
  if ((e.axes() >> axis & 1U) == 0) return false;
  return is_discontinuous(e.op()) || std::any_of(e.operands().begin(), e.operands().end(),
                                                 [&](const Expression& own) { return may_jump_along(own, axis); });
}

EndExpressions expressions_of(const EndFormulas& formulas) {
  EndExpressions all;
  const auto put = [&](int first, const std::vector<Formula>& list) {
    for (const Formula& formula : list) all.at(first++) = formula.expression;
  };
  put(BoundaryFields::u, formulas.u);
  put(BoundaryFields::B, formulas.B);
  put(BoundaryFields::T, formulas.T);
  put(BoundaryFields::rho, formulas.rho);
  put(BoundaryFields::p, formulas.p);
  return all;
}

/// What the initial data gain from just inside an end to just beyond it. A field from a potential counts as continuous.
EndExpressions jumps_across(const Problem& problem, int axis, int upper) {
  const InitialData& initial = problem.initial;
  EndExpressions all =
      expressions_of({initial.u, initial.A.empty() ? initial.B : std::vector<Formula>(), {}, {initial.rho}, initial.p});
  const AxisMetric metric = problem.grid.metric(axis);
  const double end = metric.end(upper), outward = (2 * upper - 1) * 1e-12 * larger(metric.extent(), std::abs(end));
  for (Expression& e : all) {
    e = may_jump_along(e, axis)
            ? Expression(Op::subtract, {e.at(axis, Expression(end + outward)), e.at(axis, Expression(end - outward))})
            : Expression();
  }
  return all;
}

}  // namespace

ProjectionPlan plan_boundary_values(const Problem& problem) {
  const Grid& grid = problem.grid;
  std::vector<Averaged> fields;
  for (int k = 0; k < 2 * grid.dim; ++k) {
    const int axis = k / 2, upper = k % 2;
    const Boundary end = grid.end(axis, upper);
    const EndExpressions expressions = !end.is_tabulated  ? EndExpressions{}
                                       : end.is_outflow() ? jumps_across(problem, axis, upper)
                                                          : expressions_of(problem.physics.ends.at(axis).at(upper));
    for (const Expression& e : expressions)
      fields.push_back({e, grid.order == 4 ? Averaged::centre : Averaged::whole_cell});
  }
  return compile(fields, grid, static_cast<int>(problem.variables.size()) + 1);
}

}  // namespace mcmhd
