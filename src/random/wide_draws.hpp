// Draws that reach further into the tails than plain ones, with the weights that make up for it: see docs/chaos-fit.md.
#pragma once

#include <functional>
#include <map>

#include "src/random/sobol.hpp"

namespace mcmhd {

class WideDraws {
 public:
  struct Point {
    std::vector<double> values;
    double weight;  ///< The variables' density over that of these draws, divided by the largest that this can be
  };
  using Test = std::function<bool(const std::vector<double>& values)>;

  /// False if plain draws fill the whole range of every variable.
  static bool has_tails(const std::vector<RandomVariable>& variables);

  /// A point that is not `admissible` gives way to the plain draw from which it was moved out.
  WideDraws(std::vector<RandomVariable> variables, std::uint64_t seed, Test admissible);

  const Point& operator()(std::int64_t number) const;

  /// The standard normal distribution, of which a share is spread evenly over some way into each tail.
  struct Widening {
    double share = 0, below = 0, above = 0;

    /// The normal score at which it has the same probability below as the standard one has at `score`.
    double moved_out(double score) const;
    /// Over the standard one's.
    double relative_density(double score) const;
  };

 private:
  Point draw(std::int64_t number) const;
  std::vector<double> moved_out(std::vector<double> scores) const;
  std::vector<double> values_at(const std::vector<double>& scores, std::int64_t number) const;

  std::vector<RandomVariable> variables_;
  std::uint64_t seed_;
  Test admissible_;
  std::vector<Widening> widenings_;  // By variable
  SobolDraws scores_;
  double largest_weight_ = 1;
  mutable std::map<std::int64_t, Point> known_;  // The test may take milliseconds
};

}  // namespace mcmhd
