#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>

#include "src/problem/readers.hpp"
#include "src/random/sobol.hpp"

namespace mcmhd {
namespace {

constexpr Index most_cells_along_axis = 100'000'000, most_samples = 1'000'000'000'000;
constexpr Index most_in_study = 1'000'000'000;

/// The choices are in the order of the enumerators.
template <class Enum>
Enum read_choice(const Entry& entry, const std::vector<std::string>& choices, Enum otherwise) {
  if (!entry.present()) return otherwise;
  return static_cast<Enum>(std::find(choices.begin(), choices.end(), entry.choice(choices)) - choices.begin());
}

std::optional<double> read_megabytes(const Entry& entry) {
  if (!entry.present()) return std::nullopt;
  if (entry.real() < 0) entry.refuse("must not be negative");
  return 1e6 * entry.real();
}

/// Its cells are those along x, or a list with all axes.
StudyLevel read_level(const Entry& level, const std::vector<int>& reference) {
  const Entry cells = level.table(keys_of("study.levels"))["cells"];
  const std::vector<Entry> given =
      cells.is_list() ? cells.list(reference.size(), "as mesh.cells has") : std::vector{cells};
  const auto ratio = static_cast<int>(reference.front() / given.front().whole(1, most_cells_along_axis));
  StudyLevel result{reference, level["samples"].whole(1, most_in_study)};
  for (std::size_t axis = 0; axis < reference.size(); ++axis) {
    if (ratio == 0 || reference[axis] % ratio != 0 ||
        (axis < given.size() && given[axis].real() * ratio != reference[axis])) {
      cells.refuse(fmt::format("does not divide the reference mesh, mesh.cells = [{}], by one whole number",
                               fmt::join(reference, ", ")));
    }
    result.cells[axis] /= ratio;
  }
  return result;
}

void read_kind_of_steps(const Entry& time, Problem& problem) {
  TimeSteps& steps = problem.time;
  steps.integrator = read_choice(time["integrator"], integrator_names,
                                 problem.grid.order == 1 ? TimeIntegrator::implicit_steps : TimeIntegrator::cheaper);
  steps.adaptive = time["adaptive"].present() && time["adaptive"].flag();
  if (steps.adaptive && steps.rule.key != StepRule::Key::cfl)
    time["adaptive"].refuse("needs time.cfl, the Courant number that the steps are to have");
}

void read_output_times(const Entry& outputs, Problem& problem) {
  TimeSteps& time = problem.time;
  const bool interpolates = problem.revision.interpolates_outputs();
  std::vector<double> places;  // Times, or else the numbers of their nearest steps
  for (const Entry& output : outputs.list()) {
    const double at = read_time_in_run(output, outputs, time.end);
    places.push_back(interpolates ? at : std::min<double>(std::round(at / time.dt), time.steps));
  }
  if (places.empty()) outputs.refuse("is empty; list at least one time, or leave the key out");
  std::sort(places.begin(), places.end());
  if (const auto twin = std::adjacent_find(places.begin(), places.end()); twin != places.end()) {
    problem.warnings.push_back(outputs.message(
        interpolates ? fmt::format("has t = {:g} several times, which is written once", *twin)
                     : fmt::format("has several times nearest to the same step (t = {:g}), which is written once",
                                   time.time_at(*twin))));
    places.erase(std::unique(twin, places.end()), places.end());
  }
  interpolates ? time.set_outputs(places) : time.set_output_steps(places);
  if (problem.grid.order == 4 && time.states_to_keep(problem.grid.order) == 2) {
    problem.warnings.push_back(
        outputs.message("has a time within the only step, where the state is interpolated linearly; take more steps"));
  }
}

}  // namespace

double read_time_in_run(const Entry& time, const Entry& list, double end) {
  const double at = time.real();
  if (at < 0 || at > end * (1 + 1e-12))
    time.refuse(fmt::format("is {}; it must lie between 0 and time.end ({}){}", at, end, list.comma_hint()));
  return std::min(at, end);
}

void read_mesh(const Entry& mesh, Problem& problem) {
  mesh.table(keys_of("mesh"));
  std::vector<Entry> cells = mesh["cells"].list();
  if (cells.size() != 1 && cells.size() != 3) cells = mesh["cells"].list(2, "or 1 in 1D, or 3 in 3D");
  const std::string reason = "as mesh.cells has";
  const std::vector<Entry> lower = mesh["lower"].list(cells.size(), reason),
                           upper = mesh["upper"].list(cells.size(), reason);
  Grid& grid = problem.grid;
  grid.dim = static_cast<int>(cells.size());
  grid.layout.components = larger(grid.dim, 2);
  if (mesh["components"].present())
    grid.layout.components = static_cast<int>(mesh["components"].whole(grid.components(), 3));
  for (int axis = 0; axis < grid.dim; ++axis) {
    const auto count = static_cast<int>(cells[axis].whole(1, most_cells_along_axis));
    (axis == 0 ? grid.width : axis == grid.layer_axis() ? grid.layers : grid.lines) = count;
    grid.lower[axis] = lower[axis].real();
    problem.extents.at(axis) = upper[axis].above(grid.lower[axis]) - grid.lower[axis];
  }
  set_sides(problem);
  if (!std::isnormal(grid.cell_volume()) || !std::isnormal(grid.h))
    mesh["upper"].refuse(fmt::format("gives cells of side {}, which is out of range", grid.h));
  // Offsets must not overflow before the memory is checked.
  if (1.0 * grid.width * grid.lines * grid.layers > 1e15) {
    mesh["cells"].refuse(
        fmt::format("gives {:.3g} cells, far beyond any memory", 1.0 * grid.width * grid.lines * grid.layers));
  }
}

StepRule read_step_rule(const Entry& time) {
  time.table(keys_of("time"));
  using Key = StepRule::Key;
  StepRule rule;
  std::string given;
  for (const auto& [name, key] : {std::pair{"dt_over_h", Key::dt_over_h}, {"dt", Key::dt}, {"cfl", Key::cfl}}) {
    if (!time[name].present()) continue;
    if (!given.empty()) time[name].refuse(fmt::format("and time.{} both set the step; give only one", given));
    given = name;
    rule = {key, time[name].above(0)};
  }
  return rule;
}

void read_time(const Entry& time, Problem& problem) {
  TimeSteps& result = problem.time;
  read_kind_of_steps(time, problem);
  if (result.rule.key == StepRule::Key::cfl && problem.scales.fastest == 0) {
    time["cfl"].refuse(
        "needs the speeds of the median sample, but its initial data or its pressure are not valid; "
        "`mcmhd check` with time.dt in its place names the cause");
  }
  const double longest = result.rule.longest(problem.grid.h, problem.scales.fastest);
  if (!(result.end / longest <= TimeSteps::most_steps)) {
    time["end"].refuse(fmt::format(
        "needs {:.3g} steps; the limit is {:.0f}{}", result.end / longest, TimeSteps::most_steps,
        result.rule.key == StepRule::Key::none ? ". time.cfl sets a step that suits the case's units" : ""));
  }
  result.set_steps(longest);

  result.set_outputs({result.end});
  if (time["outputs"].present()) read_output_times(time["outputs"], problem);
}

void check_name(const Entry& entry, const std::string& name) {
  if (!is_identifier(name)) entry.refuse("needs a name of letters, digits and '_' that starts with a letter");
  if (is_built_in(name) || name == "x" || name == "y" || name == "z" || name == "t") {
    entry.refuse(fmt::format("needs another name: '{}' already has a meaning in expressions", name));
  }
}

Sampling read_sampling(const Entry& sampling, bool has_accuracy, std::vector<std::string>& warnings) {
  sampling.table(keys_of("sampling"));
  Sampling result;
  if (sampling["samples"].present()) result.samples = sampling["samples"].whole(1, most_samples);
  if (sampling["seed"].present()) result.seed = sampling["seed"].whole(0, std::numeric_limits<Index>::max());
  if (sampling["batch"].present())
    result.batch = static_cast<int>(sampling["batch"].whole(1, std::numeric_limits<int>::max()));
  result.method = read_choice(sampling["method"], {method_names.begin(), method_names.end()}, Method::monte_carlo);
  if (sampling["scrambles"].present()) result.scrambles = static_cast<int>(sampling["scrambles"].whole(2, 1024));
  if (sampling["levels"].present()) result.levels = static_cast<int>(sampling["levels"].whole(2, 20));
  if (sampling["target_error"].present()) result.target_error = sampling["target_error"].above(0);
  if (sampling["max_samples"].present()) result.max_samples = sampling["max_samples"].whole(2, most_samples);
  if (sampling["min_samples"].present()) {
    result.min_samples = sampling["min_samples"].whole(2, most_samples);
    if (!result.target_error && !has_accuracy)
      warnings.push_back(sampling["min_samples"].message("has no effect without sampling.target_error"));
    if (result.target_error && result.least() > result.cap())
      sampling["min_samples"].refuse(
          fmt::format("is {}, above sampling.max_samples ({})", result.least(), result.cap()));
  }
  if (!is_multilevel(result.method) && !result.target_error && result.samples > result.cap())
    warnings.push_back(sampling["max_samples"].message("has no effect without sampling.target_error"));
  if (result.method == Method::sobol && !result.target_error && result.samples && !sampling["points"].present()) {
    if (const auto fault = imbalance(*result.samples, result.scrambles))
      warnings.push_back(sampling["samples"].message("is " + *fault));
  }
  result.store_bytes = read_megabytes(sampling["store_megabytes"]);
  result.disk_bytes = read_megabytes(sampling["disk_megabytes"]);
  if (sampling["store_folder"].present()) result.store_folder = sampling["store_folder"].text();
  if (sampling["wide_draws"].present()) result.wide_draws = sampling["wide_draws"].flag();
  return result;
}

std::optional<Stopping> read_stopping(const Entry& stopping) {
  if (stopping.table(keys_of("stopping")).keys().empty()) return std::nullopt;
  const bool zero_after = stopping["after"].present() && stopping["after"].choice({"freeze", "zero"}) == "zero";
  return Stopping{stopping["bound"].above(0), zero_after};
}

std::optional<StudyOptions> read_study(const Entry& study, const std::vector<int>& reference_cells, Method method) {
  study.table(keys_of("study"));
  // The samples of an expansion are plain ones.
  if (method == Method::chaos) method = Method::monte_carlo;
  StudyOptions result;
  const std::vector<std::string> methods{name_of(Method::monte_carlo), name_of(Method::sobol)};
  result.reference_method = read_choice(study["reference_method"], methods, method);
  result.repeat_method = read_choice(study["repeat_method"], methods, method);
  if (study["repeats"].present()) result.repeats = study["repeats"].whole(1, most_in_study);
  if (study["reference_samples"].present())
    result.reference_samples = study["reference_samples"].whole(1, most_in_study);
  if (study["resample"].present()) result.resample = study["resample"].flag();
  if (study["resample_levels"].present()) result.resample_levels = study["resample_levels"].flag();
  if (study["surrogate"].present()) result.surrogate = study["surrogate"].flag();
  if (study["surrogate_samples"].present())
    result.surrogate_samples = study["surrogate_samples"].whole(StudyOptions::least_surrogate_samples, most_in_study);
  if (study["sizes"].present()) {
    std::set<Index> sizes;
    for (const Entry& size : study["sizes"].list()) sizes.insert(size.whole(1, most_in_study));
    result.sizes.assign(sizes.begin(), sizes.end());
  }
  if (study["levels"].present()) {
    for (const Entry& level : study["levels"].list()) result.levels.push_back(read_level(level, reference_cells));
  }
  return result.sizes.empty() && result.levels.empty() ? std::nullopt : std::optional(result);
}

}  // namespace mcmhd
