// Which samples a job solves, and the values of the random variables in each.
#pragma once

#include <functional>

#include "src/case/problem.hpp"

namespace mcmhd {

/// "sample 37 (Y1 = -0.93, Y2 = 0.2)"
std::string describe_sample(const Problem& problem, Index number, const double* values);

/// A job's samples count from 0. Their numbers, which draws and messages use, may start elsewhere.
class Samples {
 public:
  /// The samples of the case's method with the numbers from `first` on.
  static Samples drawn(const Problem& problem, Index first, Index count);
  /// `runs` runs of `length` of them, which start `stride` numbers apart.
  static Samples drawn_in_runs(const Problem& problem, Index first, Index runs, Index length, Index stride);
  /// Every variable at its median.
  static Samples median(const Problem& problem);
  /// values[sample][variable]
  static Samples given(const Problem& problem, std::vector<std::vector<double>> values);

  /// The first `most` of them.
  Samples leading(Index most) const;

  Index count() const { return count_; }
  /// -1 for the median.
  Index number(Index sample) const { return first_ + sample / length_ * stride_ + sample % length_; }
  std::vector<double> values(Index sample) const { return values_(number(sample)); }

  /// False if their values were given.
  bool are_drawn() const { return drawn_; }

  std::string describe(Index sample) const { return describe_sample(*problem_, number(sample), values(sample).data()); }

  /// Throws InputError if they are not valid.
  Coefficients coefficients(Index sample) const;

 private:
  /// From a sample's number.
  using Values = std::function<std::vector<double>(Index)>;

  Samples(const Problem& problem, Index first, Index count, Values values)
      : problem_(&problem), first_(first), count_(count), length_(count), values_(std::move(values)) {}

  const Problem* problem_;
  Index first_, count_, length_, stride_ = 0;
  Values values_;
  bool drawn_ = true;
};

}  // namespace mcmhd
