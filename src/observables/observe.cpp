#include "src/observables/observe.hpp"

#include "kernels/reductions/integrals.hpp"
#include "src/expression/assembler.hpp"

namespace mcmhd {

std::vector<double> observe(const Job& job, const Delivery& delivery) {
  const Problem& problem = job.problem;
  if (problem.observables.empty()) return {};
  Integrands integrands;
  integrands.variables = static_cast<int>(problem.variables.size());
  const int dim = problem.grid.dim, grad_u = integrands.variables + 1 + problem.grid.fields() + dim;
  for (const auto& [name, formula] : problem.observables) {
    integrands.programs.push_back(assemble(formula.expression, integrands.instructions));
    integrands.read_faces = integrands.read_faces || formula.expression.reads({grad_u, grad_u + dim * dim});
  }
  std::vector<double> variables;
  for (int k = 0; k < delivery.count; ++k) {
    for (const double value : job.samples.values(delivery.first + k)) variables.push_back(value);
  }
  return integrate(Space(), integrands, *delivery.snapshots, delivery.count, variables, problem.time.output_times());
}

}  // namespace mcmhd
