// A forcing as nested sums. Free of Kokkos, for host-only code.
//
//   forcing = sum X(x) (sum Y(y) (sum Z(z) constant amplitude(t)))
//
// Waves share their factors, so a cell takes only as many operations as there are different X. A factor in several
// coordinates counts as one of its first.
#pragma once

#include "kernels/expressions/projection_plan.hpp"

namespace mcmhd {

struct ForcingPlan {
  struct Term {
    int factor;
    int operand;  ///< A sum of the next axis, or after z an amplitude
    double constant;
  };

  ProjectionPlan factors;
  bool has_changing_factors = false;  ///< Some factor depends on the time too
  std::vector<Term> terms;
  /// The terms of each sum, by axis. Those of x are the forcing's fields: rho, an ideal gas's E, m and the emf.
  std::array<std::vector<Range>, 3> sums;
  int amplitudes = 0;
};

}  // namespace mcmhd
