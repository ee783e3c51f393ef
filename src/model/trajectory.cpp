#include "src/model/trajectory.hpp"

#include <algorithm>

namespace mcmhd {
namespace {

bool has_summary_over_time(const Problem& problem) {
  return std::any_of(problem.observables.begin(), problem.observables.end(),
                     [](const ObservableFormula& observable) { return observable.is_summary_over_time(); });
}

}  // namespace

void Trajectory::add(double time, const double* values) {
  times_.push_back(time);
  values_.insert(values_.end(), values, values + width_);
}

/// The cubic through four nodes is the straight line between the two nearest, plus (t - a)(t - b) times this.
double Trajectory::curvature(std::size_t before, std::size_t nodes, double time, int observable) const {
  const auto slope = [&](std::size_t k) {
    return (value(k + 1, observable) - value(k, observable)) / (times_[k + 1] - times_[k]);
  };
  const auto second_difference = [&](std::size_t k) { return (slope(k + 1) - slope(k)) / (times_[k + 2] - times_[k]); };
  if (nodes < 4) return nodes == 3 ? second_difference(0) : 0;
  const std::size_t first = smaller(larger<std::size_t>(before, 1) - 1, nodes - 4);
  const double earlier = second_difference(first), later = second_difference(first + 1);
  const double third = (later - earlier) / (times_[first + 3] - times_[first]);
  const double cubic = before == first + 2 ? later + third * (time - times_[first + 1])
                                           : earlier + third * (time - times_[before == first ? first + 2 : first]);
  // Beside a jump or a kink one of the two differences is far the larger, and a cubic would overshoot.
  const double most = 3 * smaller(std::abs(earlier), std::abs(later));
  return is_finite(cubic) ? clamped(cubic, -most, most) : 0;
}

void Trajectory::interpolate(double time, const std::vector<int>& observables, double* values) const {
  const auto nodes_until = [&](double end) {
    return static_cast<std::size_t>(std::upper_bound(times_.begin(), times_.end(), end) - times_.begin());
  };
  const std::size_t before = nodes_until(time) - 1, nodes = nodes_until(stop_);
  for (const int k : observables) {
    values[k] = time >= stop_ && is_zero_after_stop_ ? 0 : value(before, k);
    if (before + 1 >= nodes || time == times_[before]) continue;
    const double since = time - times_[before], until = times_[before + 1] - time;
    values[k] += since / (since + until) * (value(before + 1, k) - value(before, k));
    if (is_cubic_) values[k] -= since * until * curvature(before, nodes, time, k);
  }
}

std::vector<double> trajectory_times(const Problem& problem) {
  const TimeSteps& steps = problem.time;
  const std::vector<double> all = problem.observed_times();
  if (problem.observables.empty() || (all.size() == steps.outputs.size() && !has_summary_over_time(problem))) return {};
  std::vector<double> times{0};
  const auto add_steps_about = [&](double from, double to) {
    // An adaptive step may be far longer than the case's, so any of those may be the last before a time.
    const double reach = problem.grid.order == 1 ? 0 : 1, first = steps.adaptive ? 0 : std::floor(from) - reach;
    for (auto step = static_cast<Index>(larger(first, 0.0));
         static_cast<double>(step) <= smaller<double>(std::ceil(to) + reach, steps.steps); ++step)
      times.push_back(static_cast<double>(step));
  };
  double latest = 0;
  for (std::size_t k = steps.outputs.size(); k < all.size(); ++k) {
    const double place = times.emplace_back(steps.place_of(all[k]));
    latest = larger(latest, place);
    if (!steps.adaptive) add_steps_about(place, place);
  }
  if (steps.adaptive) add_steps_about(0, latest);
  for (const ObservableFormula& observable : problem.observables) {
    if (observable.is_summary_over_time())
      add_steps_about(steps.place_of(observable.between[0]), steps.place_of(observable.between[1]));
  }
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

double most_trajectory_times(const Problem& problem) {
  const auto series = static_cast<double>(problem.observed_times().size() - problem.time.outputs.size());
  const double steps = problem.time.steps + 1.0;
  return has_summary_over_time(problem) || (problem.time.adaptive && series > 0) ? steps + series : 6 * series;
}

}  // namespace mcmhd
