#include "src/model/derived_observables.hpp"

#include <algorithm>

namespace mcmhd {
namespace {

/// The observables of one sample at any time. Times count the case's steps.
class ObservedSample {
 public:
  ObservedSample(const Problem& problem, const double* variables, const Trajectory& trajectory)
      : problem_(problem),
        trajectory_(trajectory),
        parameters_(variables, variables + problem.variables.size()),
        first_observable_(parameters_.size() + 1) {
    parameters_.resize(first_observable_ + problem.observables.size());
    for (int k = 0; k < static_cast<int>(problem.observables.size()); ++k) {
      if (problem.observables[k].derivation == Derivation::none) of_box_.push_back(k);
    }
    for (const int k : problem.derivation_order) {
      if (problem.observables[k].is_summary_over_time()) {
        const double summary = summarise(problem.observables[k]);
        values()[k] = summary;
      } else {
        formulas_.push_back(k);
      }
    }
  }

  /// Completes a row that has the observables of the box.
  void complete(double time, double* row) {
    for (const int k : of_box_) values()[k] = row[k];
    evaluate_formulas(time);
    std::copy_n(values(), problem_.observables.size(), row);
  }

  void interpolate(double place, double* row) const { trajectory_.interpolate(place, of_box_, row); }

 private:
  double* values() { return parameters_.data() + first_observable_; }

  void evaluate_formulas(double time) {
    parameters_[first_observable_ - 1] = time;
    for (const int k : formulas_) values()[k] = derived_value(problem_.observables[k], parameters_);
  }

  double operand(const ObservableFormula& summary, double place) {
    interpolate(place, values());
    evaluate_formulas(problem_.time.time_at(place));
    return summary.formula.expression.evaluate(parameters_);
  }

  double summarise(const ObservableFormula& summary) {
    std::vector<double> places{problem_.time.place_of(summary.between[0])};
    const double end = problem_.time.place_of(summary.between[1]);
    for (const double place : trajectory_.times()) {
      if (place > places.front() && place < end) places.push_back(place);
    }
    places.push_back(end);
    if (summary.derivation == Derivation::peak) return peak(summary, places);
    if (summary.derivation == Derivation::first_time) return first_time(summary, places);
    if (summary.derivation == Derivation::growth_rate) return growth_rate(summary, places);
    return mean_over(places, [&](double place) { return operand(summary, place); });
  }

  /// Gauss's rule of two points on each step.
  template <class Function>
  static double mean_over(const std::vector<double>& places, const Function& function) {
    double sum = 0;
    for (std::size_t k = 1; k < places.size(); ++k) {
      const double middle = (places[k - 1] + places[k]) / 2, half = (places[k] - places[k - 1]) / 2;
      sum += half * (function(middle - half / std::sqrt(3.0)) + function(middle + half / std::sqrt(3.0)));
    }
    return sum / (places.back() - places.front());
  }

  /// The slope of the least-squares line through the logarithm. NaN if the operand has a zero.
  double growth_rate(const ObservableFormula& summary, const std::vector<double>& places) {
    const double middle = (places.front() + places.back()) / 2, length = places.back() - places.front();
    const double unit = operand(summary, middle);
    const double moment =
        mean_over(places, [&](double place) { return (place - middle) * std::log(operand(summary, place) / unit); });
    return 12 * moment / (square(length) * problem_.time.dt);
  }

  double peak(const ObservableFormula& summary, const std::vector<double>& places) {
    std::vector<double> heights;
    for (const double place : places) {
      if (std::isnan(heights.emplace_back(operand(summary, place)))) return heights.back();
    }
    const auto is_local_maximum = [&](std::size_t k) {
      return (k == 0 || heights[k] >= heights[k - 1]) && (k + 1 == heights.size() || heights[k] >= heights[k + 1]);
    };
    double highest = *std::max_element(heights.begin(), heights.end());
    for (std::size_t k = 1; k < places.size(); ++k) {
      if (!is_local_maximum(k - 1) && !is_local_maximum(k)) continue;
      // The top of the parabola through the step's ends and middle
      const double middle = (places[k - 1] + places[k]) / 2, half = (places[k] - places[k - 1]) / 2;
      const double arch = 2 * operand(summary, middle) - heights[k - 1] - heights[k];
      if (!(arch > 0)) continue;
      const double top = middle + half * clamped((heights[k] - heights[k - 1]) / (2 * arch), -1.0, 1.0);
      highest = std::fmax(highest, operand(summary, top));
    }
    return highest;
  }

  /// Infinite if the condition never holds. It does not hold where it is undefined.
  double first_time(const ObservableFormula& summary, const std::vector<double>& places) {
    const auto holds = [&](double place) { return std::abs(operand(summary, place)) > 0; };
    const auto first = std::find_if(places.begin(), places.end(), holds);
    if (first == places.end()) return HUGE_VAL;
    if (first == places.begin()) return summary.between[0];
    double early = first[-1], late = first[0];
    constexpr int halvings = 48;
    for (int k = 0; k < halvings; ++k) (holds((early + late) / 2) ? late : early) = (early + late) / 2;
    return problem_.time.time_at(late);
  }

  const Problem& problem_;
  const Trajectory& trajectory_;
  std::vector<double> parameters_;
  std::size_t first_observable_;
  std::vector<int> of_box_, formulas_;  // The second are in an order in which they can be evaluated
};

}  // namespace

double derived_value(const ObservableFormula& observable, const std::vector<double>& parameters) {
  const double value = observable.formula.expression.evaluate(parameters);
  return observable.is_probability() ? apply(Op::not_equal, value, 0) : value;
}

void complete_observables(const Problem& problem, const double* variables, const Trajectory& trajectory,
                          double* observed) {
  const std::vector<double> times = problem.observed_times();
  const std::vector<double>& outputs = problem.time.output_times();
  const std::size_t width = problem.observables.size();
  ObservedSample sample(problem, variables, trajectory);
  for (std::size_t k = 0; k < times.size(); ++k) {
    double* row = observed + k * width;
    if (k >= outputs.size()) {
      const double rounding = TimeSteps::rounding * problem.time.dt;
      const auto output = std::lower_bound(outputs.begin(), outputs.end(), times[k] - rounding);
      if (output != outputs.end() && *output <= times[k] + rounding) {
        std::copy_n(observed + (output - outputs.begin()) * width, width, row);
        continue;
      }
      sample.interpolate(problem.time.place_of(times[k]), row);
    }
    sample.complete(times[k], row);
  }
}

}  // namespace mcmhd
