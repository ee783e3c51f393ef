// Random functions of time: see docs/turbulence.md.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

namespace mcmhd {

/// Independent paths with mean 0, variance 1 and the correlation exp(-|lag| / correlation_time). They depend on their
/// key alone, and not on the times at which they are read.
///
/// Each is a cubic spline over exact values of an Ornstein-Uhlenbeck process, so a time step keeps its order on it.
class OrnsteinUhlenbeckPaths {
 public:
  static constexpr int nodes_per_correlation_time = 32;

  /// `key` is any number. The least change of it, or another name, gives other paths.
  OrnsteinUhlenbeckPaths(const std::string& name, std::size_t count, double correlation_time, double key);

  std::size_t count() const { return count_; }

  /// Writes each path's value at a time from 0 on. It forgets what lies before `earliest`, and is slow to return there.
  void find(double time, double earliest, double* values);

 private:
  void add_node();

  std::size_t count_;
  double spacing_;
  std::uint64_t key_ = 0;
  std::int64_t first_node_ = 0;
  std::deque<std::vector<double>> nodes_;
};

}  // namespace mcmhd
