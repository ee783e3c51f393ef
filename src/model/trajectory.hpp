// One sample's observables over time, from their values after some of its own steps: see docs/observables.md.
#pragma once

#include <vector>

#include "src/problem/problem.hpp"

namespace mcmhd {

/// Times count the case's steps.
class Trajectory {
 public:
  explicit Trajectory(const Problem& problem)
      : width_(problem.observables.size()),
        is_cubic_(problem.grid.order > 1),
        is_zero_after_stop_(problem.stopping && problem.stopping->zero_after) {}

  /// The time must be later than the last. `values` has an entry for each observable.
  void add(double time, const double* values);
  /// The sample has stopped then, so nothing is interpolated across that time.
  void stop_at(double time) { stop_ = time; }

  const std::vector<double>& times() const { return times_; }
  /// Sets the entries of `values` that are listed.
  void interpolate(double time, const std::vector<int>& observables, double* values) const;

  template <class Visit>
  void fields(Visit& visit) {
    visit(times_, values_);
  }

 private:
  double value(std::size_t node, int observable) const { return values_[node * width_ + observable]; }
  double curvature(std::size_t before, std::size_t nodes, double time, int observable) const;

  std::size_t width_;
  bool is_cubic_, is_zero_after_stop_;
  double stop_ = HUGE_VAL;
  std::vector<double> times_, values_;
};

/// The times, rising, at which or just after which each sample's observables are found for its Trajectory. None if the
/// outputs are all that the case needs.
std::vector<double> trajectory_times(const Problem& problem);
/// At least their number.
double most_trajectory_times(const Problem& problem);

}  // namespace mcmhd
