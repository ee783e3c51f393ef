#include "src/sampling/samples.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "mcmhd/error.hpp"
#include "src/sampling/sobol.hpp"

namespace mcmhd {

Samples Samples::drawn(const Problem& problem, Index first, Index count) {
  const Sampling& sampling = problem.sampling;
  if (sampling.method == Method::sobol)
    return {problem, first, count, SobolDraws(problem.variables, sampling.seed, sampling.scrambles)};
  return {problem, first, count, [&problem](Index number) {
            std::vector<double> values;
            values.reserve(problem.variables.size());
            for (const RandomVariable& v : problem.variables) values.push_back(v.draw(problem.sampling.seed, number));
            return values;
          }};
}

Samples Samples::drawn_in_runs(const Problem& problem, Index first, Index runs, Index length, Index stride) {
  Samples samples = drawn(problem, first, runs * length);
  samples.length_ = length;
  samples.stride_ = stride;
  return samples;
}

Samples Samples::median(const Problem& problem) {
  return {problem, -1, 1, [&problem](Index) { return medians_of(problem.variables); }};
}

Samples Samples::given(const Problem& problem, std::vector<std::vector<double>> values) {
  const auto count = static_cast<Index>(values.size());
  Samples samples(problem, 0, count, [rows = std::move(values)](Index sample) { return rows[sample]; });
  samples.drawn_ = false;
  return samples;
}

Samples Samples::leading(Index most) const {
  Samples samples = *this;
  samples.count_ = smaller(count_, most);
  return samples;
}

std::string describe_sample(const Problem& problem, Index number, const double* values) {
  constexpr std::size_t most_shown = 8;
  std::vector<std::string> shown;
  for (std::size_t k = 0; k < std::min(problem.variables.size(), most_shown); ++k)
    shown.push_back(fmt::format("{} = {:.6g}", problem.variables[k].name, values[k]));
  if (problem.variables.size() > most_shown) shown.emplace_back("...");
  const std::string name = number < 0 ? "the median sample" : fmt::format("sample {}", number);
  return shown.empty() ? name : fmt::format("{} ({})", name, fmt::join(shown, ", "));
}

Coefficients Samples::coefficients(Index sample) const {
  const std::vector<double> drawn = values(sample);
  for (std::size_t k = 0; k < drawn.size(); ++k) {
    if (is_finite(drawn[k])) continue;
    throw InputError(fmt::format("{}: {}: the draw of random.{} overflows; narrow its distribution", problem_->name,
                                 describe(sample), problem_->variables[k].name));
  }
  const auto require = [&](bool holds, const Formula& formula, const char* rule, const Formula* partner = nullptr) {
    if (holds) return;
    const bool random =
        formula.expression.has_parameters() || (partner != nullptr && partner->expression.has_parameters());
    throw InputError(fmt::format("{}: {}{} is {:g}; {}", formula.place, random ? describe(sample) + ": " : "",
                                 formula.key, formula.expression.evaluate(drawn), rule));
  };
  const auto value = [&](const Formula& formula) {
    const double result = formula.expression.evaluate(drawn);
    require(is_finite(result), formula, "it must be finite");
    return result;
  };
  const Physics& physics = problem_->physics;
  Coefficients c{value(physics.mu), value(physics.lambda), value(physics.zeta), value(physics.a), value(physics.b)};
  require(c.mu > 0, physics.mu, "it must be positive");
  // The allowance admits Stokes's hypothesis, lambda = -2 mu / 3, however it was rounded.
  require(c.lambda + 2 * c.mu / 3 >= -1e-14 * c.mu, physics.lambda, "lambda + 2 mu / 3 must not be negative",
          &physics.mu);
  require(c.zeta > 0, physics.zeta, "it must be positive");
  require(c.a >= 0, physics.a, "it must not be negative");
  require(c.b >= 0, physics.b, "it must not be negative");
  require(c.a + c.b > 0, physics.a, "a + b must be positive", &physics.b);
  for (int i = 0; i < static_cast<int>(physics.gravity.size()); ++i) c.gravity[i] = value(physics.gravity[i]);
  for (int wall = 0; wall < 2; ++wall) {
    const std::vector<Formula>& B = physics.wall_B.at(wall);
    for (int i = 0; i < static_cast<int>(B.size()); ++i) c.wall_B[wall][i] = value(B[i]);
  }
  return c;
}

}  // namespace mcmhd
