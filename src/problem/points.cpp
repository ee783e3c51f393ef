#include "src/problem/points.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "mcmhd/error.hpp"
#include "src/problem/admissible_draws.hpp"
#include "src/problem/boundary_samples.hpp"

namespace mcmhd {
namespace {

Coefficients coefficients_at(const Problem& problem, const Design& design, Index sample,
                             const std::vector<double>& drawn) {
  for (std::size_t k = 0; k < drawn.size(); ++k) {
    if (is_finite(drawn[k])) continue;
    throw InputError(fmt::format("{}: {}: the draw of random.{} overflows; narrow its distribution", problem.name,
                                 describe_sample(problem, design, sample), problem.variables[k].name));
  }
  const auto refuse_value = [&](const Formula& formula, bool random, double found, const std::string& where,
                                const char* rule) {
    throw InputError(fmt::format("{}: {}{} is {:g}{}; {}", formula.place,
                                 random ? describe_sample(problem, design, sample) + ": " : "", formula.key, found,
                                 where, rule));
  };
  const auto require = [&](bool holds, const Formula& formula, const char* rule, const Formula* partner = nullptr) {
    if (holds) return;
    const bool random =
        formula.expression.has_parameters() || (partner != nullptr && partner->expression.has_parameters());
    refuse_value(formula, random, formula.expression.evaluate(drawn), "", rule);
  };
  const auto value = [&](const Formula& formula) {
    const double result = formula.expression.evaluate(drawn);
    require(is_finite(result), formula, "it must be finite");
    return result;
  };
  const Physics& physics = problem.physics;
  Coefficients c;
  for (const Parameter& parameter : parameter_table) {
    const Formula& formula = physics[parameter.member];
    c.*parameter.member = value(formula);
    require(c.*parameter.member >= parameter.least, formula, parameter.requirement);
  }
  // The allowance admits Stokes's hypothesis, lambda = -2 mu / 3, however it was rounded.
  require(c.lambda + 2 * c.mu / 3 >= -1e-14 * c.mu, physics[&Parameters::lambda],
          "lambda + 2 mu / 3 must not be negative", &physics[&Parameters::mu]);
  require(c.a + c.b > 0, physics[&Parameters::a], "a + b must be positive", &physics[&Parameters::b]);
  require(c.gamma > 1 || !problem.grid.layout.has_energy, physics[&Parameters::gamma],
          "an ideal gas needs more than 1. An isothermal gas is barotropic");
  // The potential of the adiabatic part has a pole there.
  if (c.gamma == 1) c.b += std::exchange(c.a, 0);
  for (int i = 0; i < static_cast<int>(physics.gravity.size()); ++i) c.gravity[i] = value(physics.gravity[i]);
  const auto refuse = [&](const Formula& formula, const BoundaryPoint& point, const char* rule) {
    const bool random = formula.expression.reads({0, static_cast<int>(drawn.size())});
    refuse_value(formula, random, point(formula), point.describe(formula), rule);
  };
  for (int k = 0; k < 2 * problem.grid.dim; ++k) {
    if (!problem.grid.closed(k / 2)) continue;
    const auto largest_at = [&](int points) {
      return largest_given_values(problem, k / 2, k % 2,
                                  points_on_end(problem, drawn, k / 2, k % 2, points, problem.time.end), refuse);
    };
    // Every sample pays for its points, so only the first is checked at many.
    constexpr int few = 64, many = 4096;
    if (sample == 0) largest_at(many);
    c.boundaries.at(k / 2, k % 2) = largest_at(few);
  }
  return c;
}

}  // namespace

Design drawn_design(const Problem& problem, Index first, Index count) {
  const Sampling& sampling = problem.sampling;
  if (problem.has_wide_draws())
    return Design::wide({problem.variables, sampling.seed, AdmissibleDraws(problem)}, first, count);
  // A sample of one level may be solved alone, on a mesh that cannot be halved so often.
  const int levels = sampling.method != Method::multilevel_sobol ? 1
                     : sampling.levels                           ? *sampling.levels
                                                                 : problem.multilevel_levels();
  return Design::drawn(problem.variables, sampling.seed, has_sobol_points(sampling.method) ? sampling.scrambles : 1,
                       first, count, levels);
}

Design case_design(const Problem& problem, Index count) {
  const std::shared_ptr<const PointTable> table = problem.points();
  if (!table) return drawn_design(problem, 0, count);
  return Design::given(table->values, table->weights).with_origins([table](Index number) {
    return fmt::format("{}:{}", table->path, table->lines[number]);
  });
}

Design design_of_sample(const Problem& problem, Index number) {
  if (problem.has_wide_draws()) return drawn_design(problem, number, 1).only(number);
  if (!problem.points()) return drawn_design(problem, number, 1);
  const Design all = case_design(problem, 0);
  if (number >= all.count()) {
    throw InputError(fmt::format("{} has {} points, which count from 0, so there is no sample {}",
                                 problem.points()->path, all.count(), number));
  }
  return all.only(number);
}

Points::Points(const Problem& problem, const Design& design, const std::vector<Index>& samples) {
  for (const Index sample : samples) {
    const std::vector<double> drawn = design.values(sample);
    values.insert(values.end(), drawn.begin(), drawn.end());
    coefficients.push_back(coefficients_at(problem, design, sample, drawn));
  }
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

std::string describe_sample(const Problem& problem, const Design& design, Index sample) {
  const std::string origin = design.is_drawn() && design.has_weights()
                                 ? "the wide draws, which sampling.wide_draws = false makes plain"
                                 : design.origin(sample);
  return describe_sample(problem, design.number(sample), design.values(sample).data()) +
         (origin.empty() ? "" : " from " + origin);
}

}  // namespace mcmhd
