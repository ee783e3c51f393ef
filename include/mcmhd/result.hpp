#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace mcmhd {

/// Sobol's indices from a chaos expansion. Each array is shaped like the mean that it belongs to.
struct Sensitivity {
  /// Where the expansion explains less of the variance than this, the indices are NaN.
  static constexpr double least_explained = 0.8;

  std::vector<std::vector<double>> first, total;  ///< For each of `Expansion::variables`
  std::vector<double> error;                      ///< How far each index's 95% interval reaches each way
  std::vector<double> explained;                  ///< That share. NaN where nothing varies
};

/// The statistics of one scalar component, such as "rho" or "grad_u12". Each array has the given shape, x fastest.
struct Component {
  std::string name;
  std::vector<std::size_t> shape;  ///< [time, (z,) (y,) x]
  int face_axis = -1;              ///< The axis on whose lower faces the values lie (0 is x); -1 for cell centres
  std::vector<double> mean;
  std::vector<double> deviation;  ///< The mean absolute deviation. Empty with `output.deviation = false`
  std::vector<double> variance;   ///< With divisor N - 1, and zero for one sample
  std::vector<double> standard_error;
  /// With `output.moments = 4`. A normal distribution has 0 and 3. NaN where nothing varies.
  std::vector<double> skewness{}, kurtosis{};

  /// Of a chaos expansion: its root mean square error on solves that it has not seen, and [term, time, ...].
  std::vector<double> validation_error{}, coefficients{};
  Sensitivity sensitivity{};
};

enum class Status : std::int8_t { finished = 0, stopped = 1, failed = 2 };

struct Summary {
  std::int64_t samples = 0, failed = 0, stopped = 0;
  std::int64_t split_samples = 0, split_steps = 0;  ///< Steps that had to be taken in smaller pieces
  int batch = 0;
  double seconds = 0;
  double seconds_initial_data = 0, seconds_stepping = 0, seconds_statistics = 0;
  double newton_per_step = 0, krylov_per_step = 0;
  /// The worst of any sample that did not fail, at the outputs and the end; with a history, at every step.
  double mass_drift = 0, div_B = 0;
  /// The root mean squares, over cells and (rho, m, B) at the last output, of the standard error and of the mean.
  double sampling_error = 0, mean_size = 0;
  std::string method;  ///< `sampling.method`
  /// The mean's 95% interval reaches so many standard errors each way. NaN with a single sample.
  double confidence_factor = 0;
  bool ended_at_cap = false;  ///< `sampling.max_samples` ended the run before it had reached its error
  /// If the run has looked at other meshes: the estimated distance of this mesh's mean from the true one,
  /// measured like the sampling error.
  double discretisation_error = 0;
  std::int64_t first_order_steps = 0;  ///< At which a higher order fell back
  bool ended_early = false;            ///< It was finished on request, at the samples that it had
  bool overflowed = false;             ///< A statistic did; a warning names it
  int scrambles = 1, ranks = 1;
  std::int64_t cap = 0;                         ///< `sampling.max_samples`, if it has ended the run
  std::int64_t earlier_samples = 0;             ///< That a checkpoint or a smaller run had solved
  bool spread_unknown = false;                  ///< The samples are all alike, though they need not be
  std::int64_t mesh_error_samples = 0;          ///< That other meshes have repeated; zero with no such estimate
  std::string advice{};                         ///< With one: whether to spend on the mesh or on samples
  bool given_points = false, weighted = false;  ///< The samples were not drawn; they have weights, and so no error
  /// The largest that any sample has met, at the start or after a step. NaN if the run has not recorded it.
  double largest_courant_number = 0;
  std::int64_t steps_taken = 0;    ///< By the samples that did not fail, on all meshes
  double sweeps_per_step = 0;      ///< Residuals, Jacobian products and explicit stages
  double explicit_share = 0;       ///< The share of the samples' own steps that were explicit
  std::int64_t retaken_steps = 0;  ///< Explicit steps that were rejected, and taken again
  bool fields_converge = true;     ///< False if the meshes behind `discretisation_error` have not begun to converge
  bool has_energy = false;  ///< The gas is ideal, so E counts with rho, m and B wherever those are named together
  double energy_drift = 0;  ///< Like `mass_drift`, of the total energy less all that was supplied
};

/// A share of the samples that did not fail, with its 95% confidence interval (Wilson's).
struct Fraction {
  double value = 0, lower = 0, upper = 0;
};

/// One level of a multilevel run. Its samples are the differences from the next coarser mesh, if there is one.
struct Level {
  std::vector<int> cells;
  double h = 0;
  std::int64_t samples = 0, failed = 0;
  double cost = 0;  ///< Of one sample, in cell-steps
  /// Over cells and (rho, m, B) at the last output: the mean variance, and the root mean square of the mean.
  double variance = 0, correction = 0;
  double variance_of_mean = 0;  ///< What it adds to the squared sampling error
};

/// An entry of `[observables]`: an integral over the box, an extreme, a value at a point, or one made from others.
struct Observable {
  static constexpr std::array<double, 7> quantile_levels{0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975};

  std::string name;
  std::vector<double> values;                          ///< [sample, time]. NaN for a sample that failed
  std::vector<double> mean, variance, standard_error;  ///< [time]
  std::vector<double> lower, upper;                    ///< [time]: the mean's 95% interval, or NaN if that is unknown
  std::vector<double> quantiles;                       ///< [time, level]. Empty in a multilevel run
  double discretisation_error = 0;  ///< Of the mean at the last output, if `Summary::mesh_error_samples` is not zero
  bool is_probability = false;
  std::vector<double> skewness{}, kurtosis{};  ///< [time], with `output.moments = 4`

  /// Of its own chaos expansion, if it has one: [time], [term, time] and [term, input].
  std::vector<double> validation_error{}, coefficients{};
  std::vector<std::int32_t> degrees{};
  Sensitivity sensitivity{};

  /// [time]: the best value for the exact equations, and the half width of its 95% interval, the mesh's error included.
  /// Empty if the run has not looked at other meshes, and NaN where those have not begun to converge.
  std::vector<double> estimate{}, total_error{};
};

/// Of a run with `[accuracy]`: see docs/accuracy.md.
struct AccuracyReached {
  struct Mesh {
    std::vector<int> cells;
    std::int64_t steps = 0, samples = 0;
    double share_of_work = 0;
  };

  bool is_met = false;
  double relative = 0, absolute = 0;             ///< The target; zero where the case gives none
  std::vector<std::string> choices, shortfalls;  ///< What was chosen and why; what is missing, and what that needs
  std::vector<Mesh> meshes;                      ///< From the coarsest
  int base = 0;                                  ///< The one of them whose fields and samples the result has
  double error_of_fields = 0;                    ///< The total error of the mean, measured like the sampling error
};

/// Of a run with `sampling.method = "chaos"`: see docs/chaos.md. It has no variables if no expansion was fitted.
struct Expansion {
  std::vector<std::string> variables;  ///< That have indices. A vector or a field counts as one
  std::vector<std::string> inputs;     ///< The independent ones, in which the terms are polynomials
  std::vector<std::int32_t> degrees;   ///< [term, input], of the fields
  std::vector<double> points;          ///< [point, input]: an even sample of the inputs, as the polynomials take them
  std::int64_t terms = 0, highest_degree = 0;
  /// Measured like the sampling error: the error on unseen solves, the standard deviation, and the standard error that
  /// the same solves would have as plain samples.
  double validation_error = 0, spread = 0, plain_error = 0;

  static constexpr std::array<const char*, 3> overall_names{"rho", "m", "B"};
  std::array<Sensitivity, 3> overall{};  ///< [time]: of their variances, summed over the box
  Sensitivity overall_energy{};          ///< The same for the E of an ideal gas; empty otherwise
};

/// The means for u or B along one periodic axis, with their standard errors: see docs/outputs.md.
struct Spectra {
  static constexpr std::array<int, 3> orders{2, 3, 4};

  struct Curves {
    std::vector<double> mean, standard_error;
  };

  std::string vector;
  int axis = 0;
  std::vector<double> wave_numbers, separations;
  Curves energy;                    ///< [time, wave number]
  Curves longitudinal, transverse;  ///< [time, order, separation]
};

/// The mean energies of u and B in shells of the wave number, where every axis is periodic.
struct SpectraByShells {
  std::vector<double> wave_numbers;
  Spectra::Curves u, B;  ///< [time, shell]
};

/// The errors of a study on one mesh with growing N, or on finer and finer meshes: see docs/studies.md.
struct StudyErrors {
  static constexpr std::array<const char*, 6> quantity_names{"rho", "m", "B", "u", "grad_u", "curl_B"};
  /// For E1 and E2, of each quantity.
  using Table = std::array<std::array<double, 6>, 2>;
  /// The further quantities of an ideal gas.
  static constexpr std::array<const char*, 3> thermal_names{"E", "p", "T"};
  using ThermalTable = std::array<std::array<double, 3>, 2>;

  struct Row {
    std::int64_t samples = 0, repeats = 0;  ///< N, and the repeats that count
    double h = 0;
    Table mean{}, standard_error{};  ///< NaN with too few repeats
    ThermalTable thermal_mean{}, thermal_standard_error{};
  };

  std::vector<Row> rows;
  Table rates{};  ///< The least-squares r in N^-r, or for total errors in h^r. NaN if the rows do not fix it
  bool bootstrap = false;
  std::int64_t repeats = 0, failed = 0, split_steps = 0;
  /// With `study.surrogate`: the solves behind each row's expansion, and the largest ratio of an expansion's validated
  /// error to an error that it has measured. Empty if the samples were solved.
  std::vector<std::int64_t> surrogate_solves{};
  double surrogate_error = 0;
  bool has_thermal = false;  ///< The thermal tables are filled
  ThermalTable thermal_rates{};
};

struct Progress {
  double fraction = 0;  ///< Of all the work, from 0 to 1
  std::int64_t samples_done = 0, samples = 0;
  double seconds = 0;
};

/// A run that was `complete_already` has only its counts and warnings; the rest is in its file.
enum class RunEnd : std::int8_t { complete, complete_already, stopped_on_request, stopped_at_wall_time };

struct Result {
  std::vector<double> times;
  std::vector<Component>
      components;  ///< Those of `output.fields`, over the samples that did not fail; empty if all did

  std::vector<std::string> variables;
  std::vector<double> draws;  ///< [sample, variable]
  std::vector<Status> status;
  std::vector<double> stop_time;  ///< The time that each sample reached
  std::vector<std::int32_t> split_steps;
  std::vector<Fraction> stopped;  ///< At each output time, with `stopping.bound`

  /// With `output.samples`: [sample, time, field, (z,) y, x], the fields being `field_names`. NaN after a failure.
  std::vector<double> fields;
  std::vector<std::string> field_names;

  Summary summary;
  std::vector<std::string> warnings;

  std::vector<std::int64_t>
      numbers;                ///< Of the samples. In a multilevel run, a sample's level is this modulo the levels
  std::vector<Level> levels;  ///< Of a multilevel run, from the coarsest
  std::vector<Observable> observables;

  static constexpr std::array<const char*, 9> history_names{
      "mass",     "energy",    "numerical_dissipation", "energy_defect",    "min_rho",
      "div_B_l1", "div_B_max", "newton_iterations",     "krylov_iterations"};
  std::vector<double> history;  ///< With `output.history`: [sample, step, name], from step 0

  StudyErrors statistical, total;  ///< Of a study
  RunEnd end = RunEnd::complete;
  Progress progress;       ///< At its end, of all that it solves
  std::string checkpoint;  ///< Of a run that has stopped
  Expansion expansion{};
  std::vector<Spectra> spectra{};  ///< With `output.spectra`
  /// With `output.series`: its times, and the observables that vary in time at those.
  std::vector<double> series_times{};
  std::vector<Observable> series{};
  std::optional<AccuracyReached> accuracy{};
  static constexpr std::array<const char*, 2> thermal_history_names{"energy_drift", "min_p"};
  std::vector<double> thermal_history{};  ///< As `history` is, for an ideal gas
  SpectraByShells shells{};               ///< With `output.spectra`

  /// The repeats of a study count too.
  std::int64_t failed_solves() const { return summary.failed + statistical.failed + total.failed; }

  /// Throws InputError if there is none of that name.
  const Component& component(const std::string& name) const;
  /// One kept field, [(z,) y, x]. Throws InputError if there is none such.
  std::vector<double> field(const std::string& name, std::size_t sample, std::size_t output) const;
};

}  // namespace mcmhd
