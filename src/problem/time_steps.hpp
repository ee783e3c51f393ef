// The steps of a run, and where its outputs lie among them.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "kernels/solver/settings.hpp"

namespace mcmhd {

/// How the case sets the longest step.
struct StepRule {
  enum class Key { none, dt_over_h, dt, cfl };
  Key key = Key::none;
  double value = 0.5;

  double longest(double h, double fastest_speed) const {
    return key == Key::dt ? value : key == Key::cfl ? value * h / fastest_speed : h * value;
  }
};

/// The solver's Jacobian is in single precision, which rounds its terms by 6e-8 times the Courant number.
constexpr double most_precise_courant_number = 2e6;

/// "the Courant number ... is beyond ...", if it is.
std::optional<std::string> precision_warning(double courant_number);

/// The values of `time.integrator`, in the order of TimeIntegrator.
inline const std::vector<std::string> integrator_names{"implicit", "explicit", "auto"};

/// The times, in steps, at which all samples' states are needed, each with the outputs that it completes.
using Stops = std::map<double, std::vector<int>>;

class TimeSteps {
 public:
  static constexpr double most_steps = 2e9;
  /// An output that is within this share of a step from one lies on it.
  static constexpr double rounding = 1e-9;

  StepRule rule;
  TimeIntegrator integrator = TimeIntegrator::implicit_steps;
  bool adaptive = false;  ///< Each sample has steps of its own, and `dt` is only the unit in which its clock counts
  double end = 0, dt = 0;
  int steps = 0;
  /// In steps from the start, rising. One that is no whole number is interpolated, unless the steps are adaptive.
  std::vector<double> outputs;

  /// Shortens the step to divide `end`.
  void set_steps(double longest);
  double time_at(double step) const { return step == steps ? end : step * dt; }
  /// The steps from the start to a time. It is a whole number if rounding alone would keep it from one.
  double place_of(double time) const;

  /// The times must rise.
  void set_outputs(std::vector<double> times);
  /// Moves each output to the step that has this number.
  void set_output_steps(const std::vector<double>& numbers);
  const std::vector<double>& output_times() const { return output_times_; }

  /// The steps whose states give an output for a scheme of that order: its own, or else two or four about it.
  Range steps_for_output(std::size_t output, int order) const;
  /// The most that any interpolated output needs; zero if all lie on steps.
  int states_to_keep(int order) const;
  /// The end is among them.
  Stops stops(int order) const;

 private:
  std::vector<double> output_times_;
};

}  // namespace mcmhd
