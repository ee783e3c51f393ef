#include "src/case/problem.hpp"

#include <fmt/format.h>

#include "src/case/tables.hpp"

namespace mcmhd {
namespace {

/// Reads the tables that hold expressions, and notes which random variables they use.
class FormulaReader {
 public:
  FormulaReader(const std::vector<RandomVariable>& variables, int dim) : dim_(dim) {
    for (std::size_t k = 0; k < variables.size(); ++k) {
      coefficients_.names[variables[k].name] = Expression::parameter(static_cast<int>(k));
    }
    fields_ = coefficients_;
    for (int axis = 0; axis < 3; ++axis) {
      const std::string name(1, "xyz"[axis]);
      coefficients_.refused[name] = fmt::format("'{}' is a coordinate, and this value must be constant in space", name);
      if (axis < dim) fields_.names[name] = Expression::coordinate(axis);
    }
    fields_.refused["z"] = "there is no 'z' on a 2D mesh";
    sources_ = fields_;
    sources_.names["t"] = Expression::parameter(static_cast<int>(variables.size()));
    fields_.refused["t"] = coefficients_.refused["t"] = "this value cannot depend on the time 't'";
  }

  Physics physics(const Entry& physics, const Entry& walls) {
    physics.table({"mu", "lambda", "zeta", "gamma", "a", "b", "gravity"});
    const auto optional = [&](const std::string& key, double otherwise) {
      const Entry entry = physics[key];
      return entry.present() ? entry.formula(coefficients_, &used_)
                             : Formula{Expression(otherwise), entry.place(), entry.key()};
    };
    Physics result;
    result.mu = physics["mu"].formula(coefficients_, &used_);
    result.lambda = optional("lambda", 0);
    result.zeta = physics["zeta"].formula(coefficients_, &used_);
    result.gamma = physics["gamma"].above(1);
    result.a = optional("a", 1);
    result.b = optional("b", 0);
    if (physics["gravity"].present()) result.gravity = vector(physics["gravity"], coefficients_);
    if (walls.table({"B_lower", "B_upper"}).present()) {
      const std::string reason = "one for each tangential component";
      result.wall_B = {formulas(walls["B_lower"].list(dim_ - 1, reason), coefficients_),
                       formulas(walls["B_upper"].list(dim_ - 1, reason), coefficients_)};
    }
    return result;
  }

  InitialData initial(const Entry& initial) {
    initial.table({"rho", "u", "B"});
    return {initial["rho"].formula(fields_, &used_), vector(initial["u"], fields_), vector(initial["B"], fields_)};
  }

  std::optional<Forcing> forcing(const Entry& forcing) {
    if (forcing.table({"rho", "m", "f"}).keys().empty()) return std::nullopt;
    Forcing result{{}, std::vector<Formula>(dim_), std::vector<Formula>(dim_ == 2 ? 1 : 3)};
    if (forcing["rho"].present()) result.rho = forcing["rho"].formula(sources_, &used_);
    if (forcing["m"].present()) result.m = vector(forcing["m"], sources_);
    if (const Entry f = forcing["f"]; f.present()) {
      const char* reason = dim_ == 2 ? "as only the third component exists in 2D" : "one for each axis";
      result.f = formulas(dim_ == 2 && !f.is_list() ? std::vector{f} : f.list(result.f.size(), reason), sources_);
    }
    return result;
  }

  bool uses(const std::string& name) const { return used_.count(name) != 0; }

 private:
  std::vector<Formula> vector(const Entry& entry, const Vocabulary& vocabulary) {
    return formulas(entry.list(dim_, "one for each axis"), vocabulary);
  }

  std::vector<Formula> formulas(const std::vector<Entry>& entries, const Vocabulary& vocabulary) {
    std::vector<Formula> result;
    result.reserve(entries.size());
    for (const Entry& entry : entries) result.push_back(entry.formula(vocabulary, &used_));
    return result;
  }

  int dim_;
  Vocabulary coefficients_, fields_, sources_;
  std::set<std::string> used_;
};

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
  const Entry root = Entry(document).table({"mesh", "time", "physics", "scheme", "solver", "random", "initial", "walls",
                                            "forcing", "stopping", "sampling", "output", "study"});
  Problem problem;
  problem.name = name;
  problem.toml = document.toml();
  problem.grid = read_mesh(root["mesh"], root["walls"].present());
  problem.time = read_time(root["time"], problem.grid.h, problem.warnings);
  read_scheme_and_solver(root["scheme"], root["solver"], problem);
  problem.variables = read_random(root["random"]);
  FormulaReader formulas(problem.variables, problem.grid.dim);
  problem.physics = formulas.physics(root["physics"], root["walls"]);
  problem.initial = formulas.initial(root["initial"]);
  problem.forcing = formulas.forcing(root["forcing"]);
  problem.stopping = read_stopping(root["stopping"]);
  problem.sampling = read_sampling(root["sampling"], problem.warnings);
  problem.study = read_study(root["study"], problem.cells(), problem.sampling.method);
  problem.output = read_output(root["output"]);
  for (const RandomVariable& variable : problem.variables) {
    if (!formulas.uses(variable.name))
      problem.warnings.push_back(root["random"][variable.name].message("is not used by any expression"));
  }
  return problem;
}

Problem load_problem(const std::string& path, const std::vector<std::string>& overrides) {
  return parse_problem(read_case_file(path), path, overrides);
}

}  // namespace mcmhd
