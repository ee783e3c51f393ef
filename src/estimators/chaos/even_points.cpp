#include "src/estimators/chaos/even_points.hpp"

#include "src/random/sobol.hpp"

namespace mcmhd {

BasisValues at_even_points(const FieldExpansion& expansion, Index count) {
  const Problem& problem = expansion.job().problem;
  return {expansion.inputs(),
          Design::drawn(problem.variables, problem.sampling.seed, 2, SobolDraws::first_private, count),
          consecutive(0, count)};
}

BasisValues at_points_with_tails(const FieldExpansion& expansion, Index count) {
  const Problem& problem = expansion.job().problem;
  if (!expansion.job().design.has_weights()) return at_even_points(expansion, count);
  WideDraws draws(problem.variables, problem.sampling.seed, [](const std::vector<double>&) { return true; });
  return {expansion.inputs(), Design::wide(std::move(draws), SobolDraws::first_private, count), consecutive(0, count)};
}

Column trusted_weights(const BasisValues& points, const std::vector<Column>& terms, double missed) {
  constexpr double in_tail = 0.01, most_of_kurtosis = 0.01;
  Column weights = points.weights();
  for (std::size_t i = 0; i < weights.size(); ++i) {
    double growth = 0;
    for (const Column& term : terms) growth += square(term[i]);
    if (weights[i] < in_tail && !(weights[i] * square(missed * growth) < most_of_kurtosis)) weights[i] = 0;
  }
  return weights;
}

}  // namespace mcmhd
