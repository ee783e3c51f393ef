// A case file, read and checked.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "kernels/equations/parameter_table.hpp"
#include "kernels/mesh/grid.hpp"
#include "kernels/reductions/integrands.hpp"
#include "kernels/reductions/spectra_layout.hpp"
#include "kernels/scheme/coefficients.hpp"
#include "src/problem/expression/parser.hpp"
#include "src/problem/random_fields.hpp"
#include "src/problem/revision.hpp"
#include "src/problem/time_steps.hpp"
#include "src/random/random_variable.hpp"

namespace mcmhd {

/// An expression, with its origin for error messages.
struct Formula {
  Expression expression;
  std::string place;  ///< "sine.toml:14", or "--set physics.mu"
  std::string key;
};

inline std::vector<Formula> joined(std::initializer_list<std::vector<Formula>> lists) {
  std::vector<Formula> all;
  for (const std::vector<Formula>& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

/// Of the median sample at time 0. Zero if its data are not valid.
struct InitialScales {
  double fastest = 0, flow = 0;    ///< The largest |u| + fast speed, and the largest |u| of the fluid or a wall
  double kinematic_viscosity = 0;  ///< mu over the mean density
};

/// Whole vectors, with zero for what the boundary does not set. Empty on a periodic axis. They may read the
/// time, and the coordinates along the end.
struct EndFormulas {
  std::vector<Formula> u, B;
  std::vector<Formula> T;           ///< One formula, or none if it is no wall with a temperature
  std::vector<Formula> rho{}, p{};  ///< One formula each, if an inflow gives it

  std::vector<Formula> all() const { return joined({u, B, T, rho, p}); }

  bool moves() const {
    return std::any_of(u.begin(), u.end(), [](const Formula& f) { return !f.expression.is_zero(); });
  }
};

/// [axis][upper]
using Ends = std::array<std::array<EndFormulas, 2>, 3>;

/// "x_lower"
inline std::string end_name(int axis, int upper) {
  return std::string(1, "xyz"[axis]) + (upper == 0 ? "_lower" : "_upper");
}
/// The values of `type`, in the order of Boundary::Type.
inline constexpr std::array boundary_types{"periodic", "wall", "slip", "outflow", "inflow", "outflow"};

struct Physics {
  std::vector<Formula> scalars;  ///< One for each row of the parameter_table
  std::vector<Formula> gravity;
  Ends ends;

  const Formula& operator[](double Parameters::*member) const { return scalars.at(row_of(member)); }
};

/// The rows of `sampling.points`.
struct PointTable {
  std::string path;
  std::vector<std::vector<double>> values;  ///< [point][variable]
  std::vector<double> weights;              ///< If it has that column
  std::vector<Index> lines;
};

/// An entry of `[data]`, or the points.
struct DataSet {
  std::string file, dataset;
  std::string checksum;  ///< Of the whole file: "crc32 1c291ca3"
  std::vector<Index> shape;
  DataStack arrays;
  std::shared_ptr<const PointTable> points{};
  std::string values_checksum{};  ///< Of the shape and the values, which may have come from other files too
  std::string path{};             ///< Where the file was found, from the root
  bool is_packed = false;         ///< The file holds its values scaled or shifted
};

/// By name. That of the points is their key.
using DataSets = std::map<std::string, DataSet>;
inline constexpr const char* points_key = "sampling.points";
inline std::string key_of_data(const std::string& name) { return name == points_key ? name : "data." + name; }

struct InitialData {
  Formula rho;
  std::vector<Formula> u, B;
  std::vector<Formula> A;    ///< If it is given, B is only a difference quotient of it, for checks and messages
  std::vector<Formula> p{};  ///< One formula for an ideal gas, and else none

  /// rho, p and u: the formulas of the fields before B, in the order of those.
  std::vector<Formula> fluid() const { return joined({{rho}, p, u}); }

  /// Such a field cannot be averaged over windows, so its divergence is removed instead.
  bool B_is_from_data() const {
    return A.empty() && std::any_of(B.begin(), B.end(), [](const Formula& f) { return f.expression.reads_data(); });
  }
};

struct NamedFormula {
  std::string name;
  Formula formula;
};

/// How an observable is made from others. Those from `growth_rate` on summarise an interval of time.
enum class Derivation { none, probability, formula, growth_rate, time_mean, peak, first_time };
inline constexpr std::array derivation_keys{"",          "probability", "formula",   "growth_rate",
                                            "time_mean", "peak",        "first_time"};

struct ObservableFormula : NamedFormula {
  BoxReduction reduction = BoxReduction::integral;
  std::optional<Point> at;
  /// The cells along each axis from which that point is interpolated, if not as the order asks.
  std::optional<int> cells_about{};
  /// The formula of a derived observable has the observables in the components' place.
  Derivation derivation = Derivation::none;
  std::array<double, 2> between{};  ///< The interval that it summarises
  bool varies_in_time = true;

  /// It is 1 where its formula holds, and else 0.
  bool is_probability() const { return derivation == Derivation::probability; }
  bool is_summary_over_time() const { return derivation >= Derivation::growth_rate; }

  /// "integral", or the key that asks for another kind.
  std::string kind() const {
    if (derivation != Derivation::none) return derivation_keys.at(static_cast<std::size_t>(derivation));
    return at ? "at" : std::array{"integral", "max", "min"}.at(static_cast<int>(reduction));
  }
};

/// Sources at the cell centres. They may read Problem::changing_parameters().
struct Forcing {
  Formula rho;
  std::vector<Formula> m, f;
  std::vector<Formula> E{};  ///< The heating: one formula for an ideal gas, and else none

  /// In the order of the fields.
  std::vector<Formula> all() const { return joined({{rho}, E, m, f}); }
};

struct Stopping {
  double bound = 0;
  bool zero_after = false;
};

/// The values of `sampling.method`. For each NAME, src/estimators defines make_NAME.
#define MCMHD_METHODS(EACH) EACH(monte_carlo) EACH(sobol) EACH(multilevel) EACH(multilevel_sobol) EACH(chaos)

#define MCMHD_ENUMERATOR(name) name,
enum class Method { MCMHD_METHODS(MCMHD_ENUMERATOR) };
#define MCMHD_SPELLING(name) #name,
constexpr std::array method_names{MCMHD_METHODS(MCMHD_SPELLING)};
inline std::string name_of(Method method) { return method_names.at(static_cast<std::size_t>(method)); }
inline bool is_multilevel(Method method) { return method == Method::multilevel || method == Method::multilevel_sobol; }
inline bool has_sobol_points(Method method) { return method == Method::sobol || method == Method::multilevel_sobol; }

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
  bool wide_draws = true;  ///< For an expansion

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
  bool higher_moments = false, spectra = false;
  std::optional<bool> resume{};
  /// The components whose statistics the result holds, if not all.
  std::optional<std::vector<std::string>> fields{};

  bool has_fields() const { return !fields || !fields->empty(); }
  /// These need the mean first.
  bool needs_second_pass() const { return deviation || higher_moments; }
};

/// `[accuracy]`. With both errors, the larger is allowed.
struct Accuracy {
  std::vector<int> observables;
  bool of_fields = false;
  std::optional<double> relative, absolute;
  std::optional<int> max_cells;
  bool has_order = false, has_method = false, has_step = false;  ///< The case sets these itself
};

struct StudyLevel {
  std::vector<int> cells;
  Index samples = 0;
};

struct StudyOptions {
  Index repeats = 40, reference_samples = 500;
  std::vector<Index> sizes;  ///< Rising
  std::vector<StudyLevel> levels;
  bool resample = false, resample_levels = false, surrogate = false;
  Index surrogate_samples = 256;  ///< The most solves for one mesh's expansion
  static constexpr Index least_surrogate_samples = 32;
  Method reference_method = Method::monte_carlo, repeat_method = Method::monte_carlo;
};

struct Problem {
  std::string name;  ///< Of the case file, as errors give it
  std::string toml;  ///< After the overrides
  std::string text;  ///< Before them
  std::vector<std::string> overrides;
  Revision revision;
  Grid grid;
  Point extents{};                                ///< Of the box
  std::array<std::optional<Formula>, 3> spacing;  ///< `mesh.spacing`, with s as the first coordinate
  int coarsening = 1;                             ///< The size of its cells, over that of the case's
  DataSets data;
  InitialScales scales;
  TimeSteps time;
  Physics physics;
  double epsilon = 0, tolerance = 0;
  bool has_auto_tolerance = false;  ///< A solve may then end before it has reached `tolerance`
  double length = 1, speed = 1;     ///< `scheme.length` and `scheme.speed`
  /// Variable k is parameter k of the expressions.
  std::vector<RandomVariable> variables;
  std::vector<RandomField> fields;
  InitialData initial;
  std::optional<Forcing> forcing;
  std::vector<NamedFormula> definitions;
  /// After the random variables their parameters are the time, and then the components.
  std::vector<ObservableFormula> observables;
  std::vector<int> derivation_order;  ///< The derived observables, each after those that it reads
  std::vector<double> series_times;   ///< `output.series`
  std::vector<double> probe_times;    ///< At which a run to an accuracy looks at the observables too
  std::optional<Accuracy> accuracy;
  std::optional<Stopping> stopping;
  Sampling sampling;
  OutputOptions output;
  std::optional<StudyOptions> study;
  std::vector<std::string> warnings;

  /// Only of the steps that a higher order takes at first order, which a run may never need.
  std::optional<std::string> fallback_warning;

  Scheme scheme() const { return {time.dt, speed * std::pow(grid.h / length, epsilon)}; }
  /// How many of the initial projection's fields are stored, as their neighbours enter the state.
  int staged_fields() const {
    const auto potentials = static_cast<int>(initial.A.size());
    return grid.order < 4 ? potentials
                          : grid.layout.first(Role::magnetic_field) + (potentials > 0 ? potentials : grid.components());
  }
  /// Rises when a scheme changes, so that no run mixes the samples of two.
  int scheme_revision() const {
    const bool has_exterior = grid.has_end([](Boundary end) { return end.type == Boundary::outflow; });
    return (grid.order == 2 ? 3 : grid.order == 4 ? 2 : 1) + (has_exterior ? 1 : 0);
  }
  double courant_number() const { return time.dt * scales.fastest / grid.h; }
  /// Along the cells' longest side, to compare with the kinematic viscosity.
  double artificial_diffusivity() const {
    double widest = 0;
    for (int axis = 0; axis < grid.dim; ++axis) widest = larger(widest, grid.metric(axis).widest());
    return scheme().diffusion * widest;
  }
  /// At the median of every variable.
  double median_of(const Formula& coefficient) const { return coefficient.expression.evaluate(medians_of(variables)); }
  /// A boundary or a forcing can make a magnetic field where there was none.
  bool drives_magnetic_field() const;
  /// False if the formulas make B zero for all time, in every sample.
  bool has_magnetic_field() const;
  /// The mesh with the unknowns that the steps solve for. `grid` always has B, as the results do.
  Grid stepped_grid() const;

  /// What the case has that the paper's convergence theory does not cover, such as "mu = 0".
  std::vector<std::string> beyond_theory() const;

  /// With cells `ratio` times as large. The outputs keep their times.
  Problem coarsened(int ratio) const;
  /// Read anew, as a run of that revision reads it.
  Problem in_revision(Revision other) const;
  /// The levels of a multilevel run: `sampling.levels`, or else as many as are of use.
  int multilevel_levels() const;

  /// Polynomials are fitted to its samples.
  bool is_expanded() const { return sampling.method == Method::chaos || (study && study->surrogate); }
  /// Its samples reach into the tails of the random variables, and have weights.
  bool has_wide_draws() const;

  /// Null unless the case has `sampling.points`.
  std::shared_ptr<const PointTable> points() const {
    return data.count(points_key) != 0 ? data.at(points_key).points : nullptr;
  }
  /// The times at which the observables are recorded: the outputs, the series and the probes.
  std::vector<double> observed_times() const;
  /// The numbers of the observables that a derived one reads.
  std::vector<int> operands_of(const ObservableFormula& observable) const;

  /// After the random variables, the parameters are the time, the components, and the coefficients of each random
  /// field that changes in time.
  Range changing_parameters() const;
  int first_path_parameter() const;
  bool reads_time(const Formula& formula) const { return formula.expression.reads(changing_parameters()); }
  /// It depends on the place or on the time.
  bool varies(const Formula& formula) const { return formula.expression.axes() != 0 || reads_time(formula); }
  bool forcing_reads_time() const;
  bool boundaries_read_time() const;

  SpectraLayout spectra_layout() const { return {grid, coarsening, revision.has_shell_spectra()}; }

  std::vector<int> cells() const;
  std::vector<std::string> variable_names() const;
};

inline Point centre_of(const Grid& grid, const Cell& cell) {
  return {grid.metric(0).centre(cell.x), grid.metric(1).centre(grid.position(cell, 1)),
          grid.metric(2).centre(cell.layer)};
}

/// Each override is "table.key=VALUE". Both throw InputError.
///
/// The files of `[data]` are looked for beside `name`, and then in the working folder, unless they are `loaded`.
Problem parse_problem(const std::string& text, const std::string& name, const std::vector<std::string>& overrides = {},
                      const DataSets& loaded = {}, Revision revision = {});
Problem load_problem(const std::string& path, const std::vector<std::string>& overrides = {});

}  // namespace mcmhd
