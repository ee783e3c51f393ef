// The `gaussian_field`s of a case: see docs/random-inputs.md and docs/turbulence.md.
#pragma once

#include <string>

#include "src/problem/expression/expression.hpp"
#include "src/random/gaussian_field.hpp"

namespace mcmhd {

/// Its modes' coefficients are the vector of random variables of its name. If it changes in time they are paths, and
/// the one variable of its name is their key.
struct RandomField {
  std::string name;
  double mean, deviation;
  std::vector<FieldMode> modes;
  double variance_kept;         ///< As a share
  int components = 0;           ///< Zero for a scalar
  double correlation_time = 0;  ///< Zero if it is constant in time

  bool changes_in_time() const { return correlation_time > 0; }

  /// One component, or the scalar, at a point that counts from the middle of the box.
  Expression value(int component, const std::vector<Expression>& coefficients,
                   const std::vector<Expression>& from_middle) const;
};

}  // namespace mcmhd
