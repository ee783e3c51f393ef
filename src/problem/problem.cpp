#include "src/problem/problem.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "kernels/reductions/component_layout.hpp"
#include "kernels/scheme/stencil_weights.hpp"
#include "kernels/stepper/sizes.hpp"
#include "mcmhd/error.hpp"
#include "src/problem/readers.hpp"
#include "src/random/wide_draws.hpp"

namespace mcmhd {
namespace {

/// "needs at least ...", if the mesh is too small for its order.
std::optional<std::string> lack_of_cells(const Grid& grid) {
  for (int axis = 0; axis < grid.dim; ++axis) {
    if (grid.cells_along(axis) < fewest_cells(grid, axis))
      return fmt::format("needs at least {} cells between the boundaries along {}", fewest_cells(grid, axis),
                         "xyz"[axis]);
  }
  return std::nullopt;
}

bool any_reads_time(const Problem& problem, const std::vector<Formula>& formulas) {
  return std::any_of(formulas.begin(), formulas.end(), [&](const Formula& f) { return problem.reads_time(f); });
}

bool all_vanish(const std::vector<Formula>& formulas) {
  return std::all_of(formulas.begin(), formulas.end(), [](const Formula& f) { return f.expression.vanishes(); });
}

void read_order(const Entry& order, Grid& grid) {
  grid.order = static_cast<int>(order.whole(1, 4));
  if (grid.order == 3) order.refuse("is 3; it must be 1, 2 or 4");
  if (const auto lack = lack_of_cells(grid)) order.refuse("is 4, which " + *lack);
}

void set_highest_order(Grid& grid) {
  grid.order = 4;
  if (lack_of_cells(grid)) grid.order = 2;
}

void read_scheme_and_solver(const Entry& scheme, const Entry& solver, Problem& problem) {
  scheme.table(keys_of("scheme"));
  problem.epsilon = scheme["epsilon"].present() ? scheme["epsilon"].above(-1) : 0.6;
  if (scheme["order"].present()) read_order(scheme["order"], problem.grid);
  if (scheme["length"].present()) problem.length = scheme["length"].above(0);
  if (scheme["speed"].present()) problem.speed = scheme["speed"].above(0);
  if (const double diffusion = problem.scheme().diffusion; !is_finite(diffusion))
    scheme.refuse(fmt::format("gives an artificial diffusion, speed (h / length)^epsilon, of {}", diffusion));
  const Entry tolerance = solver.table(keys_of("solver"))["tolerance"];
  constexpr double usual = 1e-8;
  problem.has_auto_tolerance = tolerance.is_text() && tolerance.text() == "auto";
  problem.tolerance = problem.has_auto_tolerance ? usual : tolerance.real_or(usual);
  if (problem.tolerance < 1e-15 || problem.tolerance >= 1) {
    tolerance.refuse(fmt::format("is {}; it must be at least 1e-15 and below 1, or \"auto\"", problem.tolerance));
  }
}

}  // namespace

Problem Problem::coarsened(int ratio) const {
  Problem coarse = *this;
  coarse.coarsening *= ratio;
  coarse.grid.width /= ratio;
  if (grid.dim > 1) coarse.grid.layers /= ratio;
  if (grid.dim > 2) coarse.grid.lines /= ratio;
  if (const auto lack = lack_of_cells(coarse.grid)) {
    throw InputError(fmt::format("{}: scheme.order = 4 {}, also on the level of {} cells", name, *lack,
                                 fmt::join(coarse.cells(), " x ")));
  }
  set_sides(coarse);
  if (time.rule.key == StepRule::Key::cfl) {
    // A coarse mesh may have no cell centre at which the data are defined.
    if (const InitialScales own = measure_initial_scales(coarse); own.fastest > 0) coarse.scales = own;
  }
  coarse.time.set_steps(time.rule.longest(coarse.grid.h, coarse.scales.fastest));
  if (revision.interpolates_outputs()) {
    coarse.time.set_outputs(time.output_times());
  } else {
    std::vector<double> nearest = time.outputs;
    for (double& step : nearest) step = std::round(step * coarse.time.steps / time.steps);
    coarse.time.set_output_steps(nearest);
  }
  return coarse;
}

Problem Problem::in_revision(Revision other) const {
  DataSets located = data;
  for (auto& [key, set] : located) set.arrays.clear();
  return parse_problem(text, name, overrides, located, other);
}

int Problem::multilevel_levels() const {
  const std::vector<int> counts = cells();
  int possible = 1;
  while (std::all_of(counts.begin(), counts.end(), [&](int count) { return count % (1 << possible) == 0; })) ++possible;
  // A mesh that is too coarse for the flow says nothing of the next.
  const int longest = *std::max_element(counts.begin(), counts.end());
  int useful = 2;
  while (longest >> useful >= (useful < 3 ? 8 : 16)) ++useful;
  for (int axis = 0; axis < grid.dim && grid.order == 4; ++axis) {
    while (useful > 2 && counts[axis] >> (useful - 1) < fewest_cells(grid, axis)) --useful;
  }
  const int levels = sampling.levels.value_or(std::clamp(possible, 2, useful));
  if (levels > possible) {
    throw InputError(
        fmt::format("{}: mesh.cells is [{}], but a multilevel run on {} levels (sampling.levels) needs multiples of {}",
                    name, fmt::join(counts, ", "), levels, 1 << (levels - 1)));
  }
  return levels;
}

bool Problem::drives_magnetic_field() const {
  for (const auto& [lower, upper] : physics.ends) {
    if (!all_vanish(lower.B) || !all_vanish(upper.B)) return true;
  }
  return forcing && !all_vanish(forcing->f);
}

bool Problem::forcing_reads_time() const { return forcing && any_reads_time(*this, forcing->all()); }

bool Problem::boundaries_read_time() const {
  return std::any_of(physics.ends.begin(), physics.ends.end(), [&](const auto& pair) {
    return any_reads_time(*this, joined({pair[0].all(), pair[1].all()}));
  });
}

bool Problem::has_magnetic_field() const {
  return drives_magnetic_field() || !all_vanish(initial.A.empty() ? initial.B : initial.A);
}

Grid Problem::stepped_grid() const {
  const Grid fluid = grid.without_magnetic_field();
  return !has_magnetic_field() && revision.drops_zero_field() && has_stepper(fluid) ? fluid : grid;
}

std::vector<std::string> Problem::beyond_theory() const {
  std::vector<std::string> found;
  if (grid.layout.has_energy) return {"an ideal gas"};
  if (median_of(physics[&Parameters::mu]) == 0) found.emplace_back("mu = 0");
  if (median_of(physics[&Parameters::zeta]) == 0 && has_magnetic_field()) found.emplace_back("zeta = 0");
  if (median_of(physics[&Parameters::gamma]) == 1) found.emplace_back("gamma = 1");
  return found;
}

bool Problem::has_wide_draws() const {
  return sampling.method == Method::chaos && sampling.wide_draws && revision.widens_draws() &&
         WideDraws::has_tails(variables);
}

std::vector<double> Problem::observed_times() const {
  std::vector<double> times = time.output_times();
  times.insert(times.end(), series_times.begin(), series_times.end());
  times.insert(times.end(), probe_times.begin(), probe_times.end());
  return times;
}

std::vector<int> Problem::operands_of(const ObservableFormula& observable) const {
  std::set<int> operands;
  const auto first = static_cast<int>(variables.size()) + 1;
  std::vector<const Expression*> left{&observable.formula.expression};
  while (!left.empty() && observable.derivation != Derivation::none) {
    const Expression& part = *left.back();
    left.pop_back();
    if (part.op() == Op::parameter && part.number() >= first) operands.insert(part.number() - first);
    for (const Expression& operand : part.operands()) left.push_back(&operand);
  }
  return {operands.begin(), operands.end()};
}

int Problem::first_path_parameter() const {
  return static_cast<int>(variables.size()) + 1 + components_of(grid).count();
}

Range Problem::changing_parameters() const {
  Range all{static_cast<int>(variables.size()), first_path_parameter()};
  for (const RandomField& field : fields) all.end += field.changes_in_time() ? static_cast<int>(field.modes.size()) : 0;
  return all;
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

Problem parse_problem(const std::string& text, const std::string& name, const std::vector<std::string>& overrides,
                      const DataSets& loaded, Revision revision) {
  const Document document(text, name, overrides);
  const Entry root = Entry(document).table(top_table_names());
  Problem problem;
  problem.name = name;
  problem.toml = document.toml();
  problem.text = text;
  problem.overrides = overrides;
  problem.revision = revision;
  check_definition_names(root);
  read_mesh(root["mesh"], problem);
  const Entry gas = root["physics"]["gas"];
  problem.grid.layout.has_energy = gas.present() && gas.choice({"barotropic", "ideal"}) == "ideal";
  read_boundary_types(root, problem.grid);
  const bool has_accuracy = root["accuracy"].is_table() && !root["accuracy"].keys().empty();
  if (has_accuracy) set_highest_order(problem.grid);
  read_scheme_and_solver(root["scheme"], root["solver"], problem);
  read_spacing(root["mesh"]["spacing"], problem);
  read_random(root["random"], problem);
  read_data(root["data"], loaded, problem);
  read_formulas(root, problem);
  complete_boundaries(problem);
  problem.time.rule = read_step_rule(root["time"]);
  if (has_accuracy && problem.time.rule.key == StepRule::Key::none) problem.time.rule = {StepRule::Key::cfl, 1};
  problem.time.end = root["time"]["end"].above(0);
  problem.scales = measure_initial_scales(problem);
  read_time(root["time"], problem);
  warn_of_units(root, problem);
  check_correlation_times(root["random"], problem);
  problem.stopping = read_stopping(root["stopping"]);
  problem.sampling = read_sampling(root["sampling"], has_accuracy, problem.warnings);
  read_points(root["sampling"], loaded, problem);
  problem.study = read_study(root["study"], problem.cells(), problem.sampling.method);
  read_output(root["output"], problem);
  read_accuracy(root, problem);
  return problem;
}

Problem load_problem(const std::string& path, const std::vector<std::string>& overrides) {
  return parse_problem(read_case_file(path), path, overrides);
}

}  // namespace mcmhd
