// Whether a case is still defined far out in the tails of its random variables, where no plain draw would go.
#pragma once

#include "src/problem/problem.hpp"

namespace mcmhd {

class AdmissibleDraws {
 public:
  explicit AdmissibleDraws(const Problem& problem);

  /// The coefficients are valid, the density keeps clear of zero, and all formulas that are finite for the median
  /// sample are so. It looks at the cells' centres; on a large mesh, at an even spread of them.
  bool operator()(const std::vector<double>& values) const;

 private:
  /// The density, and then the values of all other formulas.
  std::vector<double> formulas_at(std::vector<double> values, const Point& point) const;

  Problem problem_;
  std::size_t components_;
  std::vector<Formula> sources_;
  std::vector<Point> points_;
  std::vector<std::vector<double>> of_median_;  // At each of those
};

}  // namespace mcmhd
