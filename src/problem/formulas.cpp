#include <fmt/format.h>

#include "kernels/reductions/component_layout.hpp"
#include "kernels/scheme/terms.hpp"
#include "src/problem/components.hpp"
#include "src/problem/observables.hpp"
#include "src/problem/readers.hpp"

namespace mcmhd {
namespace {

std::vector<Formula> curl_by_differences(const std::vector<Formula>& A, const Grid& grid) {
  std::vector<Formula> B(grid.components(), {Expression(), A.front().place, ""});
  const auto add_derivative = [&](int to, const Expression& of, int axis, double sign) {
    const double step = 1e-6 * grid.metric(axis).extent();
    const auto shifted = [&](double by) {
      return of.at(axis, {Op::add, {Expression::coordinate(axis), Expression(by)}});
    };
    const Expression difference(Op::subtract, {shifted(step), shifted(-step)});
    B[to].expression = sum_of({B[to].expression, {Op::multiply, {Expression(sign / (2 * step)), difference}}});
    B[to].key = fmt::format("B{} of initial.A", to + 1);
  };
  for (int k = 0; k < static_cast<int>(A.size()); ++k) {
    const Plane plane = plane_among(grid.components(), k);
    add_derivative(plane.i, A[k].expression, plane.j, 1);
    add_derivative(plane.j, A[k].expression, plane.i, -1);
  }
  return B;
}

FieldFunction function_of(const RandomField& field, const std::vector<Expression>& coefficients,
                          const Problem& problem) {
  return {field.components, field.changes_in_time(), [&field, coefficients, &problem](int component, auto point) {
            for (int axis = 0; axis < problem.grid.dim; ++axis) {
              const double middle = problem.grid.metric(axis).lower() + problem.extents.at(axis) / 2;
              point[axis] = Expression(Op::subtract, {point[axis], Expression(middle)});
            }
            return field.value(component, coefficients, point);
          }};
}

/// Reads the tables that hold expressions, and notes which random variables they use.
class FormulaReader {
 public:
  explicit FormulaReader(const Problem& problem)
      : grid_(problem.grid), time_(static_cast<int>(problem.variables.size())) {
    const std::vector<RandomVariable>& variables = problem.variables;
    const Grid& grid = problem.grid;
    for (const auto& [name, set] : problem.data) coefficients_.arrays[name] = set.arrays;
    coefficients_.array_axes = grid.dim;
    coefficients_.refused["p"] = "'p' is the solution's pressure, which only observables can use";
    for (std::size_t k = 0; k < variables.size(); ++k) {
      const RandomVariable& variable = variables[k];
      (variable.index == 0 ? coefficients_.names[variable.name]
                           : coefficients_.vectors[base_name(variable.name)].emplace_back()) =
          Expression::parameter(static_cast<int>(k));
      if (variable.index == 0 && variable.distribution == Distribution::fixed)
        coefficients_.fixed.insert(variable.name);
    }
    for (const RandomField& field : problem.fields) {
      if (field.changes_in_time()) {
        coefficients_.names.erase(field.name);
        coefficients_.refused[field.name] =
            fmt::format("random.{} has a correlation_time, so only a forcing can use it", field.name);
      } else {
        coefficients_.fields[field.name] = function_of(field, coefficients_.vectors.at(field.name), problem);
      }
    }
    fields_ = coefficients_;
    for (int axis = 0; axis < 3; ++axis) {
      const std::string name(1, "xyz"[axis]);
      coefficients_.refused[name] = fmt::format("'{}' is a coordinate, and this value must be constant in space", name);
      if (axis < grid.dim) fields_.names[name] = Expression::coordinate(axis);
      fields_.refused[name] = fmt::format("there is no '{}' on a {}D mesh", name, grid.dim);
    }
    sources_ = fields_;
    sources_.names["t"] = Expression::parameter(time_);
    fields_.refused["t"] = coefficients_.refused["t"] = "this value cannot depend on the time 't'";
    all_names_ = solution_ = sources_;
    int number = time_;
    rho_ = Expression::parameter(number + 1);
    for (const Component& component : empty_components(grid, 0)) {
      const Expression value = Expression::parameter(++number);
      // A case's own E, p or T hides the component.
      const bool is_thermal = components_of(grid).block(number - time_ - 1) == static_cast<int>(Role::energy);
      for (Vocabulary* own : {&all_names_, &solution_})
        (is_thermal ? own->fallbacks : own->names)[component.name] = value;
      if (!is_thermal && sources_.names.count(component.name) != 0) {
        solution_.names.erase(component.name);
        solution_.refused[component.name] =
            fmt::format("'{0}' is both a random variable and a component of the solution; give random.{0} another name",
                        component.name);
      }
      for (Vocabulary* other : {&coefficients_, &fields_, &sources_})
        other->refused[component.name] =
            fmt::format("'{}' is part of the solution, which only observables can use", component.name);
    }
    boundaries_ = sources_;
    add_fields_in_time(problem);
  }

  Physics physics(const Entry& root) {
    const Entry physics = root["physics"].table(keys_of("physics"));
    Physics result;
    for (const Parameter& parameter : parameter_table) {
      const Entry entry = physics[parameter.name];
      if (parameter.gases == Parameter::ideal) require_ideal_gas(entry, grid_);
      if (entry.present() && !parameter.suits(grid_.layout))
        entry.refuse("belongs to a barotropic gas; an ideal gas takes its pressure from initial.p");
      result.scalars.push_back(
          entry.present() || !(parameter.default_value || parameter.is_magnetic)
              ? entry.formula(coefficients_, &used_)
              : Formula{Expression(parameter.default_value.value_or(0)), entry.place(), entry.key()});
    }
    if (const Expression& gamma = result[&Parameters::gamma].expression;
        gamma.op() == Op::constant && gamma.constant() < 1)
      physics["gamma"].refuse(fmt::format("is {}; it must be at least 1", gamma.constant()));
    if (physics["gravity"].present()) result.gravity = vector(physics["gravity"], coefficients_);
    result.ends =
        read_boundary_values(root, grid_, [&](const Entry& entry) { return entry.formula(boundaries_, &used_); });
    if (grid_.layout.has_energy) return result;
    const Expression adiabatic(
        Op::multiply, {result[&Parameters::a].expression, {Op::power, {rho_, result[&Parameters::gamma].expression}}});
    all_names_.fallbacks["p"] = solution_.fallbacks["p"] =
        sum_of({adiabatic, {Op::multiply, {result[&Parameters::b].expression, rho_}}});
    return result;
  }

  InitialData initial(const Entry& initial) {
    initial.table(keys_of("initial"));
    require_ideal_gas(initial["p"], grid_);
    InitialData result{initial["rho"].formula(fields_, &used_), vector(initial["u"], fields_), {}, {}};
    if (grid_.layout.has_energy) result.p = {initial["p"].formula(fields_, &used_)};
    if (initial["A"].present() && initial["B"].present())
      initial["A"].refuse("and initial.B both set the field; give only one");
    if (initial["A"].present()) result.A = normal_components(initial["A"], fields_);
    if (!result.A.empty()) {
      result.B = curl_by_differences(result.A, grid_);
    } else if (initial["B"].present()) {
      result.B = vector(initial["B"], fields_);
    } else {
      result.B.assign(grid_.components(), {Expression(), initial["B"].place(), initial["B"].key()});
    }
    return result;
  }

  std::optional<Forcing> forcing(const Entry& forcing) {
    if (forcing.table(keys_of("forcing")).keys().empty()) return std::nullopt;
    require_ideal_gas(forcing["E"], grid_);
    Forcing result{
        {}, std::vector<Formula>(grid_.components()), std::vector<Formula>(planes_among(grid_.components()))};
    if (forcing["rho"].present()) result.rho = forcing["rho"].formula(sources_, &used_);
    if (grid_.layout.has_energy)
      result.E = {forcing["E"].present() ? forcing["E"].formula(sources_, &used_) : Formula{}};
    if (forcing["m"].present()) result.m = vector(forcing["m"], sources_);
    if (forcing["f"].present()) result.f = normal_components(forcing["f"], sources_);
    return result;
  }

  void observables(const Entry& root, Problem& problem) {
    read_observables(root, {solution_, coefficients_}, used_, problem);
  }

  /// Those that the formulas so far use. The others are only checked.
  std::vector<NamedFormula> definitions(const Entry& table, const Entry& observables) const {
    Vocabulary widest = all_names_;
    // A condition's definitions may name observables. Any parameter stands for one here.
    for (const std::string& name : observables.keys()) widest.fallbacks.emplace(name, rho_);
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
  void add_fields_in_time(const Problem& problem) {
    int number = problem.first_path_parameter();
    for (const RandomField& field : problem.fields) {
      if (!field.changes_in_time()) continue;
      std::vector<Expression> coefficients(field.modes.size());
      for (Expression& coefficient : coefficients) coefficient = Expression::parameter(number++);
      all_names_.fields[field.name] = sources_.fields[field.name] = function_of(field, coefficients, problem);
    }
  }

  std::vector<Formula> vector(const Entry& entry, const Vocabulary& vocabulary) {
    const bool wants_third = grid_.components() == 2 && entry.list().size() == 3;
    return formulas(entry.list(grid_.components(), wants_third                       ? "unless mesh.components = 3"
                                                   : grid_.components() == grid_.dim ? "one for each axis"
                                                                                     : "one for each component"),
                    vocabulary);
  }

  /// Of a vector such as a curl, which may be given by its third component alone below 3D.
  std::vector<Formula> normal_components(const Entry& entry, const Vocabulary& vocabulary) {
    if (grid_.dim == 3 || (grid_.components() == 3 && entry.is_list() && entry.list().size() != 1))
      return vector(entry, vocabulary);
    std::vector<Formula> result =
        formulas(entry.is_list() ? entry.list(1, "as only the third component exists in 2D, unless mesh.components = 3")
                                 : std::vector{entry},
                 vocabulary);
    result.insert(result.begin(), planes_among(grid_.components()) - 1, {Expression(), entry.place(), entry.key()});
    return result;
  }

  std::vector<Formula> formulas(const std::vector<Entry>& entries, const Vocabulary& vocabulary) {
    std::vector<Formula> result;
    result.reserve(entries.size());
    for (const Entry& entry : entries) result.push_back(entry.formula(vocabulary, &used_));
    return result;
  }

  Grid grid_;
  int time_;  // Its number among the parameters
  Expression rho_;
  Vocabulary coefficients_, fields_, boundaries_, sources_, solution_, all_names_;
  std::set<std::string> used_;
};

/// The keys of the magnetic field may be left out only where there is none.
void require_magnetic_keys(const Entry& root, const Problem& problem) {
  const Entry initial = root["initial"];
  if (problem.drives_magnetic_field() && !initial["B"].present() && !initial["A"].present())
    initial["B"].refuse("is missing; it may be left out only if no wall or forcing makes a magnetic field");
  for (int k = 0; k < 2 * problem.grid.dim; ++k) {
    const Entry B = root["boundary"][end_name(k / 2, k % 2)]["B"];
    if (problem.grid.end(k / 2, k % 2).type == Boundary::inflow && !B.present() && problem.has_magnetic_field())
      B.refuse("is missing; it may be left out only if the magnetic field is zero");
  }
  for (const Parameter& parameter : parameter_table) {
    const Entry entry = root["physics"][parameter.name];
    if (parameter.is_magnetic && !parameter.default_value && !entry.present() && problem.has_magnetic_field())
      entry.refuse("is missing; it may be left out only if the magnetic field is zero");
  }
}

}  // namespace

void require_ideal_gas(const Entry& entry, const Grid& grid) {
  if (entry.present() && !grid.layout.has_energy)
    entry.refuse(
        "belongs to an ideal gas, and this one is barotropic; set physics.gas = \"ideal\", or leave the key out");
}

void check_definition_names(const Entry& root) {
  for (const char* table : {"define", "data"}) {
    for (const std::string& name : root[table].keys()) {
      check_name(root[table][name], name);
      if (root["random"][name].present())
        root[table][name].refuse("needs another name: a random variable has this one");
      if (root["data"][name].present() && root["define"][name].present())
        root["data"][name].refuse("needs another name: a definition has this one");
    }
  }
}

void read_formulas(const Entry& root, Problem& problem) {
  FormulaReader formulas(problem);
  problem.physics = formulas.physics(root);
  problem.initial = formulas.initial(root["initial"]);
  problem.forcing = formulas.forcing(root["forcing"]);
  require_magnetic_keys(root, problem);
  formulas.observables(root, problem);
  problem.definitions = formulas.definitions(root["define"], root["observables"]);
  for (const char* table : {"random", "data"}) {
    for (const std::string& name : root[table].keys()) {
      if (!formulas.uses(name)) problem.warnings.push_back(root[table][name].message("is not used by any expression"));
    }
  }
}

}  // namespace mcmhd
