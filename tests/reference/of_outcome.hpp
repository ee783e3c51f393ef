// Sets the reference scheme on the samples that a run has kept.
#pragma once

#include "tests/reference/reference_scheme.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {

inline ReferenceScheme::State state_of(const Problem& problem, const Result& result, std::size_t sample,
                                       std::size_t output) {
  const double* first = &result.fields.at((sample * result.times.size() + output) * problem.grid.unknowns());
  return {first, first + problem.grid.unknowns()};
}

inline ReferenceScheme reference_on(const Problem& problem, const Result& result, std::size_t sample,
                                    std::size_t output) {
  const double* draws = result.draws.data() + sample * problem.variables.size();
  const Points one(problem, Design::given({{draws, draws + problem.variables.size()}}), {0});
  return {problem.grid, problem.scheme(), one.coefficients.front(), state_of(problem, result, sample, output)};
}

}  // namespace mcmhd::test
