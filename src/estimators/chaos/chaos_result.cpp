#include "src/estimators/chaos/chaos_result.hpp"

#include <fmt/format.h>

#include "mcmhd/result_tables.hpp"
#include "src/estimators/chaos/observable_expansion.hpp"
#include "src/estimators/chaos/sensitivity.hpp"
#include "src/problem/components.hpp"
#include "src/problem/rare_events.hpp"
#include "src/statistics/intervals.hpp"

namespace mcmhd {
namespace {

/// The tails, which the quantiles and the higher moments need, take more.
constexpr Index points_for_deviation = 1024, points_for_tails = 4096;

void replace_moments(Result& result, const FieldExpansion& expansion, const FieldExpansion::Moments& moments) {
  const Job& job = expansion.job();
  const Grid& grid = job.problem.grid;
  std::vector<Component> components = empty_components(grid, job.problem.time.outputs.size());
  hand_out(grid, {expansion.coefficients().begin(), expansion.coefficients().begin() + job.entries()}, components,
           &Component::mean);
  hand_out(grid, moments.variances, components, &Component::variance);
  hand_out(grid, moments.standard_errors, components, &Component::standard_error);
  hand_out(grid, moments.validation_errors, components, &Component::validation_error);
  result.expansion.plain_error =
      job.design.has_weights()
          ? std::sqrt(mean_variance(grid, components) / static_cast<double>(result.summary.samples))
          : result.summary.sampling_error;
  result.expansion.validation_error = std::sqrt(mean_square(grid, components, &Component::validation_error));
  result.expansion.spread = std::sqrt(mean_variance(grid, components));
  result.summary.confidence_factor = confidence_factor(expansion.degrees_of_freedom());
  set_statistics(result, grid, std::move(components));
}

/// Sums over the cells of one block of unknowns at one output.
struct BlockSums {
  double variance = 0, missed = 0, squared_mean = 0;

  /// The spread is more than the solver's own error.
  bool varies(const Problem& problem) const {
    return variance > square(clear_of_tolerance * problem.tolerance) * squared_mean;
  }
};

/// [output][block]
std::vector<BlockSums> sums_of_blocks(const std::vector<Component>& components, const Grid& grid) {
  std::vector<BlockSums> all(components.front().shape.front() * grid.layout.blocks());
  for (int field = 0; field < grid.fields(); ++field) {
    const Component& c = components[field];
    for (std::size_t i = 0; i < c.mean.size(); ++i) {
      BlockSums& sums = all[i / grid.cells() * grid.layout.blocks() + grid.layout.block(field)];
      const double volume = relative_volume(grid, static_cast<Index>(i) % grid.cells());
      sums.variance += volume * c.variance[i];
      sums.missed += c.validation_error.empty() ? 0 : volume * square(c.validation_error[i]);
      sums.squared_mean += volume * square(c.mean[i]);
    }
  }
  return all;
}

/// Each is the expansion's own, corrected by how the samples differ from the fits without them.
void add_central_moments(Result& result, const FieldExpansion& expansion, const FieldExpansion::Moments& moments,
                         const BasisValues& even) {
  const Problem& problem = expansion.job().problem;
  const bool higher = problem.output.higher_moments;
  double most_missed = 0;
  for (const BlockSums& sums : sums_of_blocks(result.components, problem.grid))
    most_missed = larger(most_missed, sums.varies(problem) ? sums.missed / sums.variance : 0);
  std::vector<std::vector<double>> all = expansion.surrogate(0).moments(
      expansion.surrogate_basis(even), trusted_weights(even, even.of(expansion.regression().terms), most_missed),
      higher ? moments.over_plain_spreads : std::vector<double>());
  for (int kind = 0; kind < static_cast<int>(all.size()); ++kind) {
    const std::vector<double>& correction = expansion.residual_sums()[ResidualSums::first_moment + kind];
    for (std::size_t i = 0; i < correction.size(); ++i) {
      const double spread = std::sqrt(moments.variances[i]), sum = all[kind][i] + correction[i];
      if (kind == CentralMoment::deviation) {
        all[kind][i] = clamped(sum, 0.0, spread);
      } else {
        const double in_spreads = sum / CentralMoment::of(kind, spread, moments.over_plain_spreads[i]);
        all[kind][i] = kind == CentralMoment::kurtosis ? larger(in_spreads, 1.0) : in_spreads;
      }
    }
  }
  if (problem.output.deviation)
    hand_out(problem.grid, all[CentralMoment::deviation], result.components, &Component::deviation);
  if (!higher) return;
  hand_out(problem.grid, where_spread(all[CentralMoment::skewness], moments.over_plain_spreads), result.components,
           &Component::skewness);
  hand_out(problem.grid, where_spread(all[CentralMoment::kurtosis], moments.over_plain_spreads), result.components,
           &Component::kurtosis);
}

/// The components have their coefficients and their errors already.
void add_indices(Result& result, const FieldExpansion& expansion, const FieldExpansion::Moments& moments) {
  const Problem& problem = expansion.job().problem;
  const VarianceShares shares(problem.variables, expansion.inputs(), expansion.regression());
  const std::size_t terms = expansion.regression().terms.size(), outputs = result.times.size();
  struct Overall {
    std::vector<double> squares;
    double missed = 0, variance = 0;
  };
  std::vector<Overall> overall(problem.grid.layout.blocks() * outputs, {std::vector<double>(terms)});
  std::vector<Component> units = empty_components(problem.grid, outputs);
  hand_out(problem.grid, moments.over_plain_spreads, units, &Component::mean);
  std::vector<double> squares(terms);
  for (std::size_t k = 0; k < result.components.size(); ++k) {
    Component& c = result.components[k];
    for (std::size_t i = 0; i < c.mean.size(); ++i) {
      for (std::size_t j = 0; j < terms; ++j) squares[j] = square(c.coefficients[j * c.mean.size() + i]);
      shares.append(c.sensitivity, squares, c.validation_error[i], units[k].mean[i] > 0);
      if (static_cast<int>(k) >= problem.grid.fields()) continue;
      Overall& sums = overall[problem.grid.layout.block(static_cast<int>(k)) * outputs + i / problem.grid.cells()];
      const double volume = relative_volume(problem.grid, static_cast<Index>(i) % problem.grid.cells());
      add_multiple(sums.squares, volume, squares);
      sums.missed += volume * square(c.validation_error[i]);
      sums.variance += volume * c.variance[i];
    }
  }
  for (std::size_t k = 0; k < overall.size(); ++k) {
    const auto& [sums, missed, variance] = overall[k];
    shares.append(overall_of(result.expansion, k / outputs), sums, std::sqrt(missed),
                  is_signal(std::sqrt(variance), std::sqrt(sums.front())));
  }
}

void describe_expansion(Result& result, const FieldExpansion& fields, const BasisValues& even) {
  const Problem& problem = fields.job().problem;
  const std::vector<Term>& terms = fields.regression().terms;
  Expansion& own = result.expansion;
  own.variables = random_groups(problem.variables);
  for (const ChaosInput& input : fields.inputs()) own.inputs.push_back(problem.variables[input.variable].name);
  own.degrees = degrees_of(terms, own.inputs.size());
  own.terms = static_cast<Index>(terms.size());
  for (const Term& term : terms) own.highest_degree = larger<Index>(own.highest_degree, total_degree(term));
  for (std::size_t i = 0; i < even.points(); ++i) {
    for (int input = 0; input < even.inputs(); ++input) own.points.push_back(even.argument(input)[i]);
  }
  hand_out(problem.grid, fields.coefficients(), result.components, &Component::coefficients);
}

void warn_of_roughness(Result& result, const Problem& problem) {
  std::vector<std::string> rough;
  const auto look_at = [&](const std::string& name, const Sensitivity& of, const BlockSums& sums) {
    if (!of.explained.empty() && of.explained.back() < 1 - rough_share && sums.varies(problem))
      rough.push_back(fmt::format("{:.0f}% of {}", 100 * (1 - of.explained.back()), name));
  };
  const std::vector<BlockSums> blocks = sums_of_blocks(result.components, problem.grid);
  for (int block = 0; block < problem.grid.layout.blocks(); ++block)
    look_at(block_name(block), overall_of(result.expansion, block),
            blocks[blocks.size() - problem.grid.layout.blocks() + block]);
  for (const Observable& o : result.observables) {
    if (!o.is_probability)
      look_at("observables." + o.name, o.sensitivity, {o.variance.back(), 0, square(o.mean.back())});
  }
  if (rough.empty()) return;
  result.warnings.push_back(
      fmt::format("the expansion misses some of the variance ({}), as at a jump or a kink, or with too few samples. "
                  "That limits its gain over plain sampling; its errors allow for it",
                  first_few(rough)));
}

/// The names of the blocks of unknowns whose variance the samples contradict at some output.
std::vector<std::string> contradicted_fields(const Result& result, const std::vector<BlockSums>& plain,
                                             const Problem& problem) {
  const std::vector<BlockSums> fitted = sums_of_blocks(result.components, problem.grid);
  std::vector<std::string> names;
  for (int block = 0; block < problem.grid.layout.blocks(); ++block) {
    for (std::size_t k = block; k < fitted.size(); k += problem.grid.layout.blocks()) {
      if (!fitted[k].varies(problem) || !is_contradicted(fitted[k].variance, fitted[k].missed, plain[k].variance))
        continue;
      names.emplace_back(block_name(block));
      break;
    }
  }
  return names;
}

}  // namespace

void expand_moments(Result& result, const FieldExpansion& expansion) {
  replace_moments(result, expansion, expansion.moments());
}

void expand_result(Result& result, const FieldExpansion& expansion) {
  const Problem& problem = expansion.job().problem;
  const FieldExpansion::Moments moments = expansion.moments();
  const std::vector<BlockSums> plain = sums_of_blocks(result.components, problem.grid);
  replace_moments(result, expansion, moments);
  const bool higher = problem.output.higher_moments;
  const BasisValues even = at_even_points(expansion, points_for_deviation),
                    for_quantiles = at_even_points(expansion, problem.observables.empty() ? 0 : points_for_tails),
                    for_moments = at_points_with_tails(expansion, higher ? points_for_tails : 0);
  if (problem.output.needs_second_pass()) add_central_moments(result, expansion, moments, higher ? for_moments : even);
  describe_expansion(result, expansion, even);
  add_indices(result, expansion, moments);
  std::vector<std::string> contradicted = contradicted_fields(result, plain, problem);
  const ObservableFitting fitting{expansion, expansion.basis(), for_quantiles, for_moments, fields_may_jump(problem)};
  for (std::size_t k = 0; k < result.observables.size(); ++k) {
    if (expand_observable(result.observables[k], problem.observables[k], fitting))
      contradicted.push_back("observables." + problem.observables[k].name);
    if (!result.series.empty()) expand_observable(result.series[k], problem.observables[k], fitting);
  }
  warn_of_roughness(result, problem);
  if (contradicted.empty()) return;
  result.warnings.push_back(
      fmt::format("the expansion's variance of {} is not within a factor of 2 of the solves' own, so it is doubtful: a "
                  "polynomial can swing where no solve lies. Take more samples",
                  first_few(contradicted)));
}

}  // namespace mcmhd
