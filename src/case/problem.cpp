#include "src/case/problem.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "src/case/formulas.hpp"
#include "src/case/tables.hpp"

namespace mcmhd {
namespace {

void read_scheme_and_solver(const Entry& scheme, const Entry& solver, Problem& problem) {
  scheme.table({"epsilon", "order"});
  problem.epsilon = scheme["epsilon"].present() ? scheme["epsilon"].above(-1) : 0.6;
  if (scheme["order"].present()) problem.order = static_cast<int>(scheme["order"].whole(1, 2));
  const Entry tolerance = solver.table({"tolerance"})["tolerance"];
  problem.tolerance = tolerance.real_or(1e-8);
  if (problem.tolerance < 1e-15 || problem.tolerance >= 1) {
    tolerance.refuse(fmt::format("is {}; it must be at least 1e-15 and below 1", problem.tolerance));
  }
}

}  // namespace

std::vector<double> TimeSteps::output_times() const {
  std::vector<double> times(outputs.size());
  std::transform(outputs.begin(), outputs.end(), times.begin(), [&](int step) { return time_at(step); });
  return times;
}

std::vector<int> Problem::cells() const {
  std::vector<int> counts(grid.dim);
  for (int axis = 0; axis < grid.dim; ++axis) counts[axis] = grid.cells_along(axis);
  return counts;
}

std::vector<std::string> Problem::variable_names() const {
  std::vector<std::string> names;
  names.reserve(variables.size());
  for (const RandomVariable& variable : variables) names.push_back(variable.name);
  return names;
}

Problem parse_problem(const std::string& text, const std::string& name, const std::vector<std::string>& overrides) {
  const Document document(text, name, overrides);
  const Entry root =
      Entry(document).table({"mesh", "time", "physics", "scheme", "solver", "random", "define", "initial", "walls",
                             "forcing", "observables", "stopping", "sampling", "output", "study"});
  Problem problem;
  problem.name = name;
  problem.toml = document.toml();
  check_definition_names(root);
  problem.grid = read_mesh(root["mesh"], root["walls"].present());
  problem.time = read_time(root["time"], problem.grid.h, problem.warnings);
  read_scheme_and_solver(root["scheme"], root["solver"], problem);
  problem.variables = read_random(root["random"]);
  read_formulas(root, problem);
  problem.stopping = read_stopping(root["stopping"]);
  problem.sampling = read_sampling(root["sampling"], problem.warnings);
  problem.study = read_study(root["study"], problem.cells(), problem.sampling.method);
  problem.output = read_output(root["output"]);
  return problem;
}

Problem load_problem(const std::string& path, const std::vector<std::string>& overrides) {
  return parse_problem(read_case_file(path), path, overrides);
}

}  // namespace mcmhd
