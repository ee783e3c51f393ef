// A case file, read and checked.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "kernels/base/grid.hpp"
#include "kernels/scheme/coefficients.hpp"
#include "src/problem/expression/expression.hpp"
#include "src/random/random_variable.hpp"

namespace mcmhd {

/// An expression, with its origin for error messages.
struct Formula {
  Expression expression;
  std::string place;  ///< "sine.toml:14", or "--set physics.mu"
  std::string key;
};

/// How the case sets the longest step.
struct StepRule {
  enum class Key { none, dt_over_h, dt, cfl };
  Key key = Key::none;
  double value = 0.5;

  double longest(double h, double fastest_speed) const {
    return key == Key::dt ? value : key == Key::cfl ? value * h / fastest_speed : h * value;
  }
};

/// Of the median sample at time 0. Zero if its data are not valid.
struct InitialScales {
  double fastest = 0, flow = 0;    ///< The largest |u| + fast speed, and the largest |u|
  double kinematic_viscosity = 0;  ///< mu over the mean density
};

struct TimeSteps {
  static constexpr double most_steps = 2e9;

  StepRule rule;
  double end = 0, dt = 0;
  int steps = 0;
  std::vector<int> outputs;  ///< Step numbers, rising

  /// Shortens the step to divide `end`.
  void set_steps(double longest);
  double time_at(int step) const { return step == steps ? end : step * dt; }
  std::vector<double> output_times() const;
};

struct Physics {
  Formula mu, lambda, zeta, a, b;
  std::vector<Formula> gravity;
  double gamma = 0;
  std::array<std::vector<Formula>, 2> wall_B;
};

struct InitialData {
  Formula rho;
  std::vector<Formula> u, B;
  std::vector<Formula> A;  ///< If it is given, B is only a difference quotient of it, for checks and messages
};

struct NamedFormula {
  std::string name;
  Formula formula;
};

/// Sources at the cell centres. The time is the parameter after the random variables.
struct Forcing {
  Formula rho;
  std::vector<Formula> m, f;
};

struct Stopping {
  double bound = 0;
  bool zero_after = false;
};

/// The values of `sampling.method`. For each NAME, src/estimators defines make_NAME.
#define MCMHD_METHODS(EACH) EACH(monte_carlo) EACH(sobol) EACH(multilevel)

#define MCMHD_ENUMERATOR(name) name,
enum class Method { MCMHD_METHODS(MCMHD_ENUMERATOR) };
#define MCMHD_SPELLING(name) #name,
constexpr std::array method_names{MCMHD_METHODS(MCMHD_SPELLING)};
inline std::string name_of(Method method) { return method_names.at(static_cast<std::size_t>(method)); }

struct Sampling {
  Method method = Method::monte_carlo;
  int scrambles = 8;
  std::optional<int> levels;
  std::optional<double> target_error;
  std::optional<Index> min_samples, max_samples;
  std::optional<Index> samples;
  std::uint64_t seed = 0;
  std::optional<int> batch;
  std::optional<double> store_bytes, disk_bytes;
  std::string store_folder;

  /// So many samples miss an event of probability 0.02 in one run of 170.
  static constexpr Index default_min_samples = 256;
  Index least() const { return min_samples.value_or(+default_min_samples); }

  /// The most samples that a run may take, if it finds their number on the way.
  Index cap() const {
    return max_samples.value_or(target_error ? larger<Index>(100'000, least()) : std::numeric_limits<Index>::max());
  }
};

struct OutputOptions {
  bool samples = false, deviation = true;
  std::optional<bool> history;
};

struct StudyLevel {
  std::vector<int> cells;
  Index samples = 0;
};

struct StudyOptions {
  Index repeats = 40, reference_samples = 500;
  std::vector<Index> sizes;  ///< Rising
  std::vector<StudyLevel> levels;
  bool resample = false;
  Method reference_method = Method::monte_carlo, repeat_method = Method::monte_carlo;
};

struct Problem {
  std::string name;  ///< Of the case file, as errors give it
  std::string toml;  ///< After the overrides
  Grid grid;
  double extent = 0;  ///< Of the box along x
  InitialScales scales;
  TimeSteps time;
  Physics physics;
  double epsilon = 0, tolerance = 0;
  double length = 1, speed = 1;  ///< `scheme.length` and `scheme.speed`
  int order = 1;
  /// Variable k is parameter k of the expressions.
  std::vector<RandomVariable> variables;
  InitialData initial;
  std::optional<Forcing> forcing;
  std::vector<NamedFormula> definitions;
  /// After the random variables their parameters are the time, and then the components.
  std::vector<NamedFormula> observables;
  std::optional<Stopping> stopping;
  Sampling sampling;
  OutputOptions output;
  std::optional<StudyOptions> study;
  std::vector<std::string> warnings;

  /// Only of the steps that the second-order scheme takes at first order, which a run may never need.
  std::optional<std::string> fallback_warning;

  Scheme scheme() const { return {physics.gamma, time.dt, speed * std::pow(grid.h / length, epsilon), order}; }
  double courant_number() const { return time.dt * scales.fastest / grid.h; }
  /// To compare with the kinematic viscosity.
  double artificial_diffusivity() const { return scheme().diffusion * grid.h; }

  /// With cells `ratio` times as large. Each output is at that mesh's own nearest step, which several may share.
  Problem coarsened(int ratio) const;
  /// The levels of a multilevel run: `sampling.levels`, or else as many as are of use.
  int multilevel_levels() const;

  std::vector<int> cells() const;
  std::vector<std::string> variable_names() const;
};

inline Point centre_of(const Grid& grid, const Cell& cell) {
  return {grid.centre(0, cell.x), grid.centre(1, grid.dim == 2 ? cell.layer : cell.line), grid.centre(2, cell.layer)};
}

/// Each override is "table.key=VALUE". Both throw InputError.
Problem parse_problem(const std::string& text, const std::string& name, const std::vector<std::string>& overrides = {});
Problem load_problem(const std::string& path, const std::vector<std::string>& overrides = {});

}  // namespace mcmhd
