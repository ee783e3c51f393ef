#include "src/io/identity.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "src/problem/components.hpp"
#include "src/util/checksum.hpp"

namespace mcmhd {
namespace {

// The keys of the settings that are not just one key of the case. They are part of the seal, and so of a stored format.
constexpr const char *command_key = "the command", *step_key = "the step (time.dt_over_h or time.dt)",
                     *scheme_revision_key = "the scheme's revision",
                     *reference_method_key = "study.reference_method (or sampling.method)",
                     *repeat_method_key = "study.repeat_method (or sampling.method)";

/// What messages call a setting. This wording is free to change.
std::string label_of(const std::string& key) {
  static const std::map<std::string, std::string> labels{
      {command_key, "the command"},
      {step_key, "the step (time.dt_over_h, time.dt or time.cfl)"},
      {scheme_revision_key, "the scheme's revision"},
      {reference_method_key, "study.reference_method (or sampling.method)"},
      {repeat_method_key, "study.repeat_method (or sampling.method)"}};
  const auto found = labels.find(key);
  return found == labels.end() ? key : found->second;
}

/// Not for people: a text with a '(' is never shown.
std::string spelled(const Expression& expression, const std::vector<std::string>& parameters) {
  if (expression.op() == Op::constant) return fmt::to_string(expression.constant());
  if (expression.op() == Op::coordinate) return {"xyz"[expression.number()]};
  if (expression.op() == Op::parameter) return parameters.at(expression.number());
  std::string text = fmt::format("{}(", static_cast<int>(expression.op()));
  if (expression.op() == Op::data) text += expression.array().name;
  for (const Expression& operand : expression.operands()) text += spelled(operand, parameters) + ',';
  return text + ')';
}

template <class List>
std::string listed(const List& values) {
  return fmt::format("[{}]", fmt::join(values, ", "));
}

/// Those are the only walls that released seals know.
bool is_as_in_walls_table(const Problem& problem, int axis) {
  const auto is_plain = [&](int upper) {
    const Boundary end = problem.grid.end(axis, upper);
    return end.type == Boundary::wall && !end.conducting && !end.has_temperature &&
           !problem.physics.ends.at(axis).at(upper).moves();
  };
  return axis == problem.grid.dim - 1 && is_plain(0) && is_plain(1);
}

}  // namespace

template <class Value>
void Identity::add(const std::string& key, const Value& value) {
  places_.emplace(key, settings_.size());
  settings_.emplace_back(key, fmt::to_string(value));
}

Identity::Identity(const std::string& command, const Problem& problem) {
  add(command_key, command);
  add_case(problem);
  add_formulas(problem);
  if (command != "solve") add("sampling.seed", problem.sampling.seed);
  add("output.samples", problem.output.samples);
  add("output.history", problem.output.history.value_or(command.rfind("solve", 0) == 0));
  if (problem.output.fields) add("output.fields", listed(*problem.output.fields));
  if (!problem.series_times.empty()) add("output.series", fmt::format("({})", listed(problem.series_times)));
  if (command != "study") add("output.deviation", problem.output.deviation);
  if (problem.output.higher_moments) add("output.moments", 4);
  if (problem.output.spectra) add("output.spectra", true);
  if (command == "study" && problem.study) add_study(*problem.study, problem.sampling);
  if (command != "study" && command != "solve")
    add_method("sampling.method", problem.sampling.method, problem.sampling);

  if (command != "study" && command != "solve" && problem.has_wide_draws()) add("sampling.wide_draws", true);

  if (command == "run" && problem.accuracy) {
    add("[accuracy]", "given");
    if (problem.accuracy->has_method) add("sampling.method", name_of(problem.sampling.method));
  }

  settings_in_seal_ = settings_.size();
  for (const ObservableFormula& observable : problem.observables) {
    if (observable.reduction != BoxReduction::integral) add("the kind of " + observable.formula.key, observable.kind());
  }
  if (command == "run" && !problem.accuracy && is_multilevel(problem.sampling.method)) {
    for (int halvings = 1; halvings < problem.multilevel_levels(); ++halvings)
      add_step(problem.coarsened(1 << halvings));
  }
  if (command == "study" && problem.study) {
    for (const StudyLevel& level : problem.study->levels)
      add_step(problem.coarsened(problem.grid.width / level.cells.front()));
  }
}

void Identity::add_step(const Problem& coarse) {
  add(fmt::format("the step on the mesh of {} cells (time.dt_over_h, time.dt or time.cfl)",
                  fmt::join(coarse.cells(), " x ")),
      coarse.time.dt);
}

void Identity::add_case(const Problem& problem) {
  const Grid& grid = problem.grid;
  add("mesh.cells", listed(problem.cells()));
  add("mesh.lower", listed(std::vector(grid.lower.entries, grid.lower.entries + grid.dim)));
  const double *sides = grid.sides.entries, *end = sides + grid.dim;
  add("mesh.upper",
      fmt::format("({})", fmt::join(sides, std::count(sides, end, grid.h) == grid.dim ? sides + 1 : end, " ")));
  for (const std::optional<Formula>& spacing : problem.spacing) {
    if (spacing) add(spacing->key, fmt::format("({} {})", spelled(spacing->expression, {}), listed(problem.extents)));
  }
  if (grid.components() != larger(grid.dim, 2)) add("mesh.components", grid.components());
  for (const auto& [name, set] : problem.data) {
    add(key_of_data(name), problem.revision.checksums_values() ? fmt::format("({})", set.values_checksum)
                                                               : fmt::format("({} {})", set.checksum, set.dataset));
  }
  add("time.end", problem.time.end);
  add(step_key, problem.time.dt);
  if (problem.time.integrator != TimeIntegrator::implicit_steps)
    add("time.integrator", integrator_names.at(static_cast<std::size_t>(problem.time.integrator)));
  // Any Courant number between two that give the same dt gives other adaptive steps.
  if (problem.time.adaptive) add("time.adaptive", fmt::format("true, with time.cfl = {}", problem.time.rule.value));
  add("time.outputs", fmt::format("({})", listed(problem.time.outputs)));
  if (grid.layout.has_energy) add("physics.gas", "ideal");
  add("physics.gamma", spelled(problem.physics[&Parameters::gamma].expression, problem.variable_names()));
  add("scheme.epsilon", problem.epsilon);
  if (problem.grid.order != 1) add("scheme.order", problem.grid.order);
  if (problem.scheme_revision() != 1) add(scheme_revision_key, problem.scheme_revision());
  if (problem.length != 1) add("scheme.length", problem.length);
  if (problem.speed != 1) add("scheme.speed", problem.speed);
  add("solver.tolerance", problem.has_auto_tolerance ? "auto" : fmt::to_string(problem.tolerance));
  std::map<std::string, std::string> distributions;
  for (const RandomVariable& v : problem.variables) {
    distributions[base_name(v.name)] +=
        (v.index > 1 ? " " : "") +
        (v.distribution == Distribution::fixed
             ? fmt::to_string(v.location)
             : fmt::format("({} {} {} {} {})", static_cast<int>(v.distribution), v.location, v.scale, v.min, v.max));
    if (v.alpha != 1 || v.beta != 1 || !v.loadings.empty())
      distributions[base_name(v.name)] += fmt::format("({} {} {} {})", v.alpha, v.beta, v.mean, listed(v.loadings));
  }
  for (const RandomField& field : problem.fields) {
    distributions[field.name] += fmt::format("({} {} {})", field.mean, field.deviation, field.variance_kept);
    if (field.changes_in_time()) distributions[field.name] += fmt::format("({})", field.correlation_time);
  }
  for (const auto& [name, distribution] : distributions) add("random." + name, distribution);
  if (problem.stopping) {
    add("stopping.bound", problem.stopping->bound);
    add("stopping.after", problem.stopping->zero_after ? "zero" : "freeze");
  }
}

void Identity::add_formulas(const Problem& problem) {
  std::vector<std::string> parameters = problem.variable_names();
  parameters.emplace_back("t");
  for (const Component& component : empty_components(problem.grid, 0)) parameters.push_back(component.name);
  for (const RandomField& field : problem.fields) {
    for (std::size_t k = 1; k <= field.modes.size() && field.changes_in_time(); ++k)
      parameters.push_back(fmt::format("{}[{}]", field.name, k));
  }
  const auto add_all = [&](const std::string& key, const std::vector<Formula>& formulas) {
    std::vector<std::string> texts(formulas.size());
    std::transform(formulas.begin(), formulas.end(), texts.begin(),
                   [&](const Formula& f) { return spelled(f.expression, parameters); });
    if (!texts.empty()) add(key, texts.size() == 1 ? texts.front() : listed(texts));
  };
  for (const auto& [name, formula] : problem.definitions) add_all(formula.key, {formula});
  const Physics& physics = problem.physics;
  for (const Parameter& parameter : parameter_table) {
    // The seal has gamma among the case's plain numbers.
    if (parameter.member != &Parameters::gamma && parameter.suits(problem.grid.layout))
      add_all(fmt::format("physics.{}", parameter.name), {physics[parameter.member]});
  }
  add_all("physics.gravity",
          physics.gravity.empty() ? std::vector<Formula>(problem.grid.components()) : physics.gravity);
  for (int k = 0; k < 2 * problem.grid.dim; ++k) {
    const int axis = k / 2, upper = k % 2;
    const Boundary end = problem.grid.end(axis, upper);
    if (end.type == Boundary::periodic) continue;
    const EndFormulas& wall = physics.ends.at(axis).at(upper);
    std::vector<Formula> tangential_B = wall.B;
    tangential_B.erase(tangential_B.begin() + axis);
    if (is_as_in_walls_table(problem, axis)) {
      add_all(upper == 0 ? "walls.B_lower" : "walls.B_upper", tangential_B);
      continue;
    }
    const std::string key = "boundary." + end_name(axis, upper);
    add(key, fmt::format("{}{}", end.conducting ? "conducting " : "", boundary_types.at(end.type)));
    add_all(key + ".u", wall.u);
    add_all(key + ".B", end.type == Boundary::inflow ? wall.B : tangential_B);
    add_all(key + ".T", wall.T);
    add_all(key + ".rho", wall.rho);
    add_all(key + ".p", wall.p);
  }
  add_all("initial.rho", {problem.initial.rho});
  add_all("initial.p", problem.initial.p);
  add_all("initial.u", problem.initial.u);
  if (problem.initial.A.empty()) add_all("initial.B", problem.initial.B);
  add_all("initial.A", problem.initial.A);
  std::vector<std::string> of_conditions(parameters.begin(),
                                         parameters.begin() + static_cast<Index>(problem.variables.size()) + 1);
  for (const ObservableFormula& observable : problem.observables) of_conditions.push_back(observable.name);
  for (const ObservableFormula& observable : problem.observables) {
    if (observable.derivation != Derivation::none) {
      add(observable.formula.key + "." + observable.kind(), spelled(observable.formula.expression, of_conditions));
      if (observable.is_summary_over_time()) add(observable.formula.key + ".between", listed(observable.between));
      continue;
    }
    add_all(observable.formula.key, {observable.formula});
    if (observable.at)
      add("observables." + observable.name + ".at",
          listed(std::vector(observable.at->begin(), observable.at->begin() + problem.grid.dim)));
  }
  if (!problem.forcing) return;
  add_all("forcing.rho", {problem.forcing->rho});
  add_all("forcing.E", problem.forcing->E);
  add_all("forcing.m", problem.forcing->m);
  add_all("forcing.f", problem.forcing->f);
}

void Identity::add_method(const std::string& key, Method method, const Sampling& sampling) {
  if (method != Method::monte_carlo) add(key, name_of(method));
  if (has_sobol_points(method)) add("sampling.scrambles", sampling.scrambles);
  if (is_multilevel(method) && sampling.levels) add("sampling.levels", *sampling.levels);
}

void Identity::add_study(const StudyOptions& study, const Sampling& sampling) {
  add_method(reference_method_key, study.reference_method, sampling);
  add_method(repeat_method_key, study.repeat_method, sampling);
  add("study.repeats", study.repeats);
  add("study.reference_samples", study.reference_samples);
  add("study.sizes", listed(study.sizes));
  add("study.resample", study.resample);
  if (study.resample_levels) add("study.resample_levels", true);
  if (study.surrogate) add("study.surrogate", true);
  std::string levels;
  for (const StudyLevel& level : study.levels) levels += fmt::format("({} {})", level.cells.front(), level.samples);
  add("study.levels", levels + "()");
}

std::string Identity::value_of(const std::string& key) const {
  const auto found = places_.find(key);
  return found == places_.end() ? "the default" : settings_[found->second].second;
}

std::string Identity::difference_from(const Identity& earlier) const {
  std::vector<std::string> keys;
  std::set<std::string> listed_keys;
  for (const Identity* side : {this, &earlier}) {
    for (const auto& [key, value] : side->settings_) {
      if (value_of(key) != earlier.value_of(key) && listed_keys.insert(key).second) keys.push_back(key);
    }
  }
  if (keys.empty()) return "";
  // The scheme's revision follows from other settings, which are the ones to name.
  std::stable_partition(keys.begin(), keys.end(), [](const std::string& key) { return key != scheme_revision_key; });
  const std::string now = value_of(keys.front()), before = earlier.value_of(keys.front());
  std::vector<std::string> labels(keys.size());
  std::transform(keys.begin(), keys.end(), labels.begin(), label_of);
  std::string text =
      labels.front() +
      ((now + before).find('(') == std::string::npos ? fmt::format(" is {}, but was {}", now, before) : " has changed");
  // Another mesh or command changes more than the user did.
  if (keys.size() > 1 && keys.front() != command_key && keys.front() != "mesh.cells")
    text += fmt::format(" (also changed: {})", fmt::join(labels.begin() + 1, labels.end(), "; "));
  return text;
}

Goals compare_goals(const Sampling& now, const Sampling& earlier, std::optional<Index> samples_if_unfinished) {
  Goals goals;
  const auto compare = [&](const char* key, auto value, auto before, bool rises) {
    if (value == before) return;
    goals.raised = true;
    if ((value > before) != rises)
      goals.refusal =
          fmt::format("sampling.{} is {}, but was {}, and can only {}", key, value, before, rises ? "grow" : "shrink");
  };
  // An unfinished run has done nothing that a smaller one would not have, unless its levels have moved on.
  const auto compare_count = [&](const char* key, Index value, Index before) {
    if (value >= before || !samples_if_unfinished || is_multilevel(now.method))
      return compare(key, value, before, true);
    if (value < *samples_if_unfinished)
      goals.refusal =
          fmt::format("sampling.{} is {}, but the run has {} samples already", key, value, *samples_if_unfinished);
  };
  if (now.target_error.has_value() != earlier.target_error.has_value())
    return {false, fmt::format("sampling.target_error was {}set", now.target_error ? "not " : "")};
  if (now.target_error && earlier.target_error) {
    compare("target_error", *now.target_error, *earlier.target_error, false);
    compare("min_samples", now.least(), earlier.least(), true);
    // A result may be older than the default.
    goals.raised = goals.raised || now.min_samples != earlier.min_samples;
  } else {
    compare_count("samples", now.samples.value_or(0), earlier.samples.value_or(0));
  }
  if (now.target_error || is_multilevel(now.method)) compare_count("max_samples", now.cap(), earlier.cap());
  return goals;
}

Goals compare_goals(const Problem& now, const Problem& earlier, std::optional<Index> samples_if_unfinished) {
  if (!now.accuracy || !earlier.accuracy) return compare_goals(now.sampling, earlier.sampling, samples_if_unfinished);
  // A search goes on from wherever it is, so any other target will do.
  const auto goals = [](const Problem& problem) {
    const Accuracy& own = *problem.accuracy;
    return std::tie(own.observables, own.of_fields, own.relative, own.absolute, own.max_cells,
                    problem.sampling.min_samples, problem.sampling.max_samples);
  };
  return {goals(now) != goals(earlier), ""};
}

std::string Identity::text() const {
  std::string lines;
  for (const auto& [key, value] : settings_) lines += fmt::format("{} = {}\n", label_of(key), value);
  return lines;
}

std::uint32_t Identity::seal() const {
  std::string sealed;
  for (std::size_t k = 0; k < settings_in_seal_; ++k) sealed += settings_[k].first + " = " + settings_[k].second + '\n';
  return checksum(sealed);
}

}  // namespace mcmhd
