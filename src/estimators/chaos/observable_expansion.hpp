#pragma once

#include "src/estimators/chaos/even_points.hpp"

namespace mcmhd {

/// Above this share of a variance, what an expansion misses shows a jump or a kink, or too few samples.
constexpr double rough_share = 0.01;

/// The solver's own error is rough too, so only a spread of so many tolerances is judged.
constexpr double clear_of_tolerance = 100;

/// What the expansions of all observables share.
struct ObservableFitting {
  const FieldExpansion& fields;
  BasisValues at_samples;
  const BasisValues &for_quantiles, &for_moments;
  bool fields_may_jump;
};

/// Fits terms of its own to an observable, and replaces its plain statistics. True if the samples contradict its
/// variance.
bool expand_observable(Observable& observable, const ObservableFormula& formula, const ObservableFitting& fitting);

}  // namespace mcmhd
