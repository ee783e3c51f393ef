#include "src/problem/rare_events.hpp"

#include <algorithm>

namespace mcmhd {
namespace {

/// The others have thresholds, or saturate in floating point.
bool is_never_flat(Op op) {
  constexpr std::array ops{Op::negate, Op::sin,      Op::cos,      Op::sqrt,   Op::log,
                           Op::add,    Op::subtract, Op::multiply, Op::divide, Op::power};
  return std::find(ops.begin(), ops.end(), op) != ops.end();
}

bool is_random(const RandomVariable& variable) { return variable.distribution != Distribution::fixed; }

struct Dependence {
  bool random = false, through_threshold = false, through_jump = false;
};

/// After the variables, the parameters are the time and then the components.
Dependence dependence_of(const Expression& e, const std::vector<RandomVariable>& variables,
                         Dependence of_components = {}) {
  if (!e.has_parameters()) return {};
  if (e.op() == Op::parameter) {
    const auto number = static_cast<std::size_t>(e.number());
    return number > variables.size() ? of_components
                                     : Dependence{number < variables.size() && is_random(variables[number]), false};
  }
  Dependence all;
  for (const Expression& operand : e.operands()) {
    const Dependence own = dependence_of(operand, variables, of_components);
    all.random = all.random || own.random;
    all.through_threshold = all.through_threshold || own.through_threshold || (own.random && !is_never_flat(e.op()));
    // The integrals smooth out a jump whose place is random.
    all.through_jump =
        all.through_jump || own.through_jump || (own.random && is_discontinuous(e.op()) && e.axes() == 0);
  }
  return all;
}

Dependence dependence_of(const Problem& problem, const ObservableFormula& observable, Dependence of_fields) {
  Dependence of_operands = of_fields;
  for (const int operand : problem.operands_of(observable)) {
    const Dependence own = dependence_of(problem, problem.observables[operand], of_fields);
    of_operands.through_threshold = of_operands.through_threshold || own.through_threshold;
    of_operands.through_jump = of_operands.through_jump || own.through_jump;
  }
  Dependence all = dependence_of(observable.formula.expression, problem.variables, of_operands);
  // The time at which a threshold is crossed moves smoothly.
  if (observable.derivation == Derivation::first_time) all.through_jump = of_operands.through_jump;
  return all;
}

bool has_random_variable(const Problem& problem) {
  return std::any_of(problem.variables.begin(), problem.variables.end(), is_random);
}

bool fields_depend(const Problem& problem, bool Dependence::*how) {
  if (problem.stopping && has_random_variable(problem)) return true;
  // The paths of a field in time are no continuous function of their key.
  if (how == &Dependence::through_jump && problem.changing_parameters().end > problem.first_path_parameter())
    return true;
  const Physics& physics = problem.physics;
  const InitialData& initial = problem.initial;
  std::vector<std::vector<Formula>> lists{initial.fluid(), initial.A.empty() ? initial.B : initial.A};
  for (const auto& ends : physics.ends) lists.insert(lists.end(), {ends[0].all(), ends[1].all()});
  if (problem.time.outputs.back() > 0) {
    lists.insert(lists.end(), {physics.scalars, physics.gravity});
    if (problem.forcing) lists.push_back(problem.forcing->all());
  }
  return std::any_of(lists.begin(), lists.end(), [&](const std::vector<Formula>& formulas) {
    return std::any_of(formulas.begin(), formulas.end(),
                       [&](const Formula& f) { return dependence_of(f.expression, problem.variables).*how; });
  });
}

}  // namespace

bool fields_may_hide_events(const Problem& problem) { return fields_depend(problem, &Dependence::through_threshold); }

bool fields_may_jump(const Problem& problem) { return fields_depend(problem, &Dependence::through_jump); }

bool observable_may_jump(const Problem& problem, const ObservableFormula& observable, bool fields_may) {
  return dependence_of(problem, observable, {has_random_variable(problem), false, fields_may}).through_jump;
}

bool observable_may_hide_events(const Problem& problem, const ObservableFormula& observable, bool fields_may) {
  return dependence_of(problem, observable, {has_random_variable(problem), fields_may}).through_threshold;
}

}  // namespace mcmhd
