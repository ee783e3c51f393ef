#include "src/model/compiled_problem.hpp"

#include "kernels/scheme/terms.hpp"
#include "src/problem/expression/assembler.hpp"
#include "src/problem/expression/compile.hpp"

namespace mcmhd {

Expression jump_of_potential(const Problem& problem, int component, int axis) {
  const Grid& grid = problem.grid;
  const auto place = [&](int along, double share) {
    return Expression(grid.lower[along] + share * grid.h * grid.cells_along(along));
  };
  const Plane plane = plane_in(grid.dim, component);
  const int other = plane.i + plane.j - axis;
  // No feature of a case is likely to lie at this share of the box.
  const Expression line = problem.initial.A[component].expression.at(other, place(other, 0.381966));
  return {Op::subtract, {line.at(axis, place(axis, 1)), line.at(axis, place(axis, 0))}};
}

ProjectionPlan plan_initial_data(const Problem& problem, int refinement) {
  const InitialData& initial = problem.initial;
  const int dim = problem.grid.dim, components_of_A = static_cast<int>(initial.A.size());
  std::vector<Averaged> fields{{initial.rho.expression}};
  for (const Formula& u : initial.u) fields.push_back({u.expression});
  for (int i = 0; i < dim && components_of_A == 0; ++i) fields.push_back({initial.B[i].expression, i});
  const auto add_along_edges = [&](const Expression& e, int component) {
    fields.push_back({e, dim == 2 ? 2 : component, true});
  };
  for (int k = 0; k < components_of_A; ++k) add_along_edges(initial.A[k].expression, k);
  for (int k = 0; k < components_of_A; ++k) {
    for (const int axis : {plane_in(dim, k).i, plane_in(dim, k).j})
      add_along_edges(jump_of_potential(problem, k, axis), k);
  }
  return compile(fields, problem.grid, static_cast<int>(problem.variables.size()), refinement);
}

CompiledProblem::CompiledProblem(Problem problem)
    : Problem(std::move(problem)), initial_plan(plan_initial_data(*this)) {
  integrands.variables = static_cast<int>(variables.size());
  const int grad_u = integrands.variables + 1 + grid.fields() + grid.dim;
  for (const auto& [observable, formula] : observables) {
    integrands.programs.push_back(assemble(formula.expression, integrands.instructions));
    integrands.read_faces = integrands.read_faces || formula.expression.reads({grad_u, grad_u + grid.dim * grid.dim});
  }
  if (!forcing) return;
  std::vector<Averaged> fields;
  for (const auto& formulas : {{forcing->rho}, forcing->m, forcing->f}) {
    for (const Formula& formula : formulas) fields.push_back({formula.expression, Averaged::centre});
  }
  forcing_plan = compile(fields, grid, integrands.variables + 1);
}

}  // namespace mcmhd
