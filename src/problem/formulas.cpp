#include <fmt/format.h>

#include "kernels/scheme/terms.hpp"
#include "src/problem/components.hpp"
#include "src/problem/readers.hpp"

namespace mcmhd {
namespace {

std::vector<Formula> curl_by_differences(const std::vector<Formula>& A, const Grid& grid) {
  std::vector<Formula> B(grid.dim, {Expression(), A.front().place, ""});
  const auto add_derivative = [&](int to, const Expression& of, int axis, double sign) {
    const double step = 1e-6 * grid.h * grid.cells_along(axis);
    const auto shifted = [&](double by) {
      return of.at(axis, {Op::add, {Expression::coordinate(axis), Expression(by)}});
    };
    const Expression difference(Op::subtract, {shifted(step), shifted(-step)});
    B[to].expression = sum_of({B[to].expression, {Op::multiply, {Expression(sign / (2 * step)), difference}}});
    B[to].key = fmt::format("B{} of initial.A", to + 1);
  };
  for (int k = 0; k < static_cast<int>(A.size()); ++k) {
    const Plane plane = plane_in(grid.dim, k);
    add_derivative(plane.i, A[k].expression, plane.j, 1);
    add_derivative(plane.j, A[k].expression, plane.i, -1);
  }
  return B;
}

/// Reads the tables that hold expressions, and notes which random variables they use.
class FormulaReader {
 public:
  FormulaReader(const std::vector<RandomVariable>& variables, const Grid& grid) : grid_(grid), dim_(grid.dim) {
    for (std::size_t k = 0; k < variables.size(); ++k) {
      const RandomVariable& variable = variables[k];
      (variable.index == 0 ? coefficients_.names[variable.name]
                           : coefficients_.vectors[base_name(variable.name)].emplace_back()) =
          Expression::parameter(static_cast<int>(k));
      if (variable.index == 0 && variable.distribution == Distribution::fixed)
        coefficients_.fixed.insert(variable.name);
    }
    fields_ = coefficients_;
    for (int axis = 0; axis < 3; ++axis) {
      const std::string name(1, "xyz"[axis]);
      coefficients_.refused[name] = fmt::format("'{}' is a coordinate, and this value must be constant in space", name);
      if (axis < dim_) fields_.names[name] = Expression::coordinate(axis);
    }
    fields_.refused["z"] = "there is no 'z' on a 2D mesh";
    sources_ = fields_;
    sources_.names["t"] = Expression::parameter(static_cast<int>(variables.size()));
    fields_.refused["t"] = coefficients_.refused["t"] = "this value cannot depend on the time 't'";
    all_names_ = solution_ = sources_;
    auto number = static_cast<int>(variables.size());
    for (const Component& component : empty_components(grid, 0)) {
      all_names_.names[component.name] = solution_.names[component.name] = Expression::parameter(++number);
      if (sources_.names.count(component.name) != 0) {
        solution_.names.erase(component.name);
        solution_.refused[component.name] =
            fmt::format("'{0}' is both a random variable and a component of the solution; give random.{0} another name",
                        component.name);
      }
      for (Vocabulary* other : {&coefficients_, &fields_, &sources_})
        other->refused[component.name] =
            fmt::format("'{}' is part of the solution, which only observables can use", component.name);
    }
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
    initial.table({"rho", "u", "B", "A"});
    InitialData result{initial["rho"].formula(fields_, &used_), vector(initial["u"], fields_), {}, {}};
    if (initial["A"].present() && initial["B"].present())
      initial["A"].refuse("and initial.B both set the field; give only one");
    if (initial["A"].present()) result.A = normal_components(initial["A"], fields_);
    result.B = result.A.empty() ? vector(initial["B"], fields_) : curl_by_differences(result.A, grid_);
    return result;
  }

  std::optional<Forcing> forcing(const Entry& forcing) {
    if (forcing.table({"rho", "m", "f"}).keys().empty()) return std::nullopt;
    Forcing result{{}, std::vector<Formula>(dim_), std::vector<Formula>(dim_ == 2 ? 1 : 3)};
    if (forcing["rho"].present()) result.rho = forcing["rho"].formula(sources_, &used_);
    if (forcing["m"].present()) result.m = vector(forcing["m"], sources_);
    if (forcing["f"].present()) result.f = normal_components(forcing["f"], sources_);
    return result;
  }

  std::vector<NamedFormula> observables(const Entry& table, const Entry& definitions,
                                        std::vector<std::string>& warnings) {
    std::vector<NamedFormula> result;
    for (const std::string& name : table.keys()) {
      if (!is_identifier(name)) table[name].refuse("needs a name of letters, digits and '_' that starts with a letter");
      std::set<std::string> used;
      result.push_back({name, table[name].formula(solution_, &used)});
      for (const std::string& word : used) {
        used_.insert(word);
        if (solution_.names.count(word) == 0 || !definitions[word].present()) continue;
        warnings.push_back(table[name].message(fmt::format(
            "reads '{0}' as the component of the solution, not as define.{0}; give that definition another name",
            word)));
      }
    }
    return result;
  }

  /// Those that the formulas so far use. The others are only checked.
  std::vector<NamedFormula> definitions(const Entry& table) const {
    Vocabulary widest = all_names_;
    for (const std::string& name : table.keys()) widest.names.erase(name);
    std::vector<NamedFormula> result;
    for (const std::string& name : table.keys()) {
      // One that has a component's name may be hidden by it.
      if (all_names_.names.count(name) != 0 && uses(name)) continue;
      const Formula formula = table[name].formula(widest, nullptr);
      if (uses(name)) result.push_back({name, formula});
    }
    return result;
  }

  bool uses(const std::string& name) const { return used_.count(name) != 0; }

 private:
  std::vector<Formula> vector(const Entry& entry, const Vocabulary& vocabulary) {
    return formulas(entry.list(dim_, "one for each axis"), vocabulary);
  }

  /// Of a vector such as a curl, which in 2D has only its third component.
  std::vector<Formula> normal_components(const Entry& entry, const Vocabulary& vocabulary) {
    if (dim_ == 3) return vector(entry, vocabulary);
    return formulas(entry.is_list() ? entry.list(1, "as only the third component exists in 2D") : std::vector{entry},
                    vocabulary);
  }

  std::vector<Formula> formulas(const std::vector<Entry>& entries, const Vocabulary& vocabulary) {
    std::vector<Formula> result;
    result.reserve(entries.size());
    for (const Entry& entry : entries) result.push_back(entry.formula(vocabulary, &used_));
    return result;
  }

  Grid grid_;
  int dim_;
  Vocabulary coefficients_, fields_, sources_, solution_, all_names_;
  std::set<std::string> used_;
};

}  // namespace

void check_definition_names(const Entry& root) {
  for (const std::string& name : root["define"].keys()) {
    check_name(root["define"][name], name);
    if (root["random"][name].present())
      root["define"][name].refuse("needs another name: a random variable has this one");
  }
}

void read_formulas(const Entry& root, Problem& problem) {
  FormulaReader formulas(problem.variables, problem.grid);
  problem.physics = formulas.physics(root["physics"], root["walls"]);
  problem.initial = formulas.initial(root["initial"]);
  problem.forcing = formulas.forcing(root["forcing"]);
  problem.observables = formulas.observables(root["observables"], root["define"], problem.warnings);
  problem.definitions = formulas.definitions(root["define"]);
  for (const std::string& name : root["random"].keys()) {
    if (!formulas.uses(name)) problem.warnings.push_back(root["random"][name].message("is not used by any expression"));
  }
}

}  // namespace mcmhd
