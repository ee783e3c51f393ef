#include "src/estimators/multilevel/levels.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/reductions/transfer.hpp"
#include "src/problem/components.hpp"

namespace mcmhd {
namespace {

using MeshValues = std::vector<double>;

/// Interpolates values shaped as the component onto the next finer mesh, an axis at a time.
MeshValues refined(MeshValues values, const Component& component, const Grid& grid) {
  std::size_t run = 1;
  for (int axis = 0; axis < grid.dim; ++axis) {
    const std::size_t count = component.shape[grid.dim - axis], fine_count = count + grid.cells_along(axis);
    MeshValues finer;
    finer.reserve(values.size() / count * fine_count);
    for (const double* block = values.data(); block != values.data() + values.size(); block += count * run) {
      for (std::size_t i = 0; i < fine_count; ++i) {
        const Parents parents = Parents::of(grid, axis, static_cast<int>(i));
        const double share = parents.far_share(axis == component.face_axis);
        const double *near = block + parents.near * run, *far = share > 0 ? block + parents.far * run : near;
        for (std::size_t k = 0; k < run; ++k) finer.push_back(near[k] + share * (far[k] - near[k]));
      }
    }
    values = std::move(finer);
    run *= fine_count;
  }
  return values;
}

double counted(const Level& level) { return static_cast<double>(larger<Index>(level.samples - level.failed, 1)); }

}  // namespace

std::vector<Component> joined(const std::vector<LevelStatistics>& levels) {
  if (std::any_of(levels.begin(), levels.end(), [](const LevelStatistics& level) { return level.fine.empty(); }))
    return {};
  std::vector<Component> result = levels.back().fine;
  for (std::size_t k = 0; k < result.size(); ++k) {
    const auto refine = [&](MeshValues values, std::size_t level) {
      return refined(std::move(values), levels[level].fine[k], levels[level].grid);
    };
    for (const auto statistic : {&Component::mean, &Component::variance}) {
      MeshValues sum = levels.front().fine[k].*statistic;
      for (std::size_t level = 1; level < levels.size(); ++level) {
        std::transform(sum.begin(), sum.end(), (levels[level].coarse[k].*statistic).begin(), sum.begin(),
                       std::minus<>());
        sum = refine(std::move(sum), level - 1);
        std::transform(sum.begin(), sum.end(), (levels[level].fine[k].*statistic).begin(), sum.begin(), std::plus<>());
      }
      result[k].*statistic = std::move(sum);
    }
    for (double& variance : result[k].variance) variance = larger(variance, 0.0);

    // An interpolated standard error bounds that of the interpolated values, and equals it where they move together.
    MeshValues& total = result[k].standard_error;
    total.assign(total.size(), 0);
    for (std::size_t level = 0; level < levels.size(); ++level) {
      MeshValues own = levels[level].differences[k].standard_error;
      for (std::size_t from = level; from + 1 < levels.size(); ++from) own = refine(std::move(own), from);
      std::transform(total.begin(), total.end(), own.begin(), total.begin(),
                     [](double a, double b) { return std::sqrt(a * a + b * b); });
    }
  }
  return result;
}

double correction_of(const LevelStatistics& level, const Grid& coarse) {
  std::vector<Component> gaps = level.coarse;
  const Grid& fine = level.grid;
  for (int field = 0; field < fine.fields() && !gaps.empty(); ++field) {
    const auto from = level.fine[field].mean.end() - fine.cells();
    const auto to = gaps[field].mean.end() - coarse.cells();
    for (Index number = 0; number < fine.cells(); ++number) {
      const Cell cell = cell_at(fine, number);
      const Index parent = number_of(coarse, {cell.layer / 2, cell.line / 2, cell.x / 2});
      to[parent] -= from[number] * (relative_volume(fine, number) / relative_volume(coarse, parent)) / (1 << fine.dim);
    }
  }
  return std::sqrt(mean_square(coarse, gaps, &Component::mean));
}

double discretisation_error(const std::vector<Level>& levels, int order) {
  const double last = levels.back().correction;
  // The corrections are taken to fall on as they do, but no faster than the scheme's order allows.
  const double fastest = 1 << order,
               measured = levels.size() > 2 && last > 0 ? levels[levels.size() - 2].correction / last : fastest;
  return last / (std::clamp(measured, std::sqrt(2.0), fastest) - 1);
}

PooledVariance variance_of_estimate(const std::vector<Level>& levels, const std::vector<double>& unseen_steps,
                                    int scrambles) {
  PooledVariance pooled;
  for (const Level& level : levels)
    pooled.add(level.variance_of_mean,
               (scrambles > 1 ? smaller<double>(counted(level), scrambles) : counted(level)) - 1);
  for (std::size_t k = 0; k < levels.size(); ++k) pooled.add_known(square(unseen_steps[k] / counted(levels[k])));
  return pooled;
}

Index doubled(Index samples, int scrambles) {
  Index balanced = scrambles;
  while (balanced <= samples) balanced *= 2;
  return balanced;
}

std::vector<Index> next_doubling(const std::vector<Level>& levels, const std::vector<double>& unseen_steps,
                                 int scrambles) {
  const auto gain = [&](std::size_t k) {
    const Level& level = levels[k];
    return (level.variance_of_mean + square(unseen_steps[k] / counted(level))) /
           (static_cast<double>(level.samples) * level.cost);
  };
  std::vector<Index> samples(levels.size());
  std::size_t best = 0;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    samples[k] = levels[k].samples;
    best = gain(k) > gain(best) ? k : best;
  }
  samples[best] = doubled(samples[best], scrambles);
  return samples;
}

std::vector<Index> next_round(const std::vector<Level>& levels, const std::vector<double>& unseen_steps) {
  std::vector<Index> samples(levels.size());
  double spent = 0;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    samples[k] = levels[k].samples;
    spent += static_cast<double>(samples[k]) * levels[k].cost;
  }
  // It does not depend on the target, so a run that is extended to a smaller one ends as if it had begun so.
  const double variance_before = variance_of_estimate(levels, unseen_steps, 1).variance();
  if (!(variance_before > 0)) samples.front() += divide_up<Index>(samples.front(), 4);
  for (double budget = spent / 10, variance = variance_before; budget > 0 && variance > variance_before / 1.1;) {
    const auto share = [&](std::size_t k) {
      const double count = counted(levels[k]) + static_cast<double>(samples[k] - levels[k].samples);
      return levels[k].variance / count + square(unseen_steps[k] / count);
    };
    const auto gain = [&](std::size_t k) { return share(k) / (static_cast<double>(samples[k]) * levels[k].cost); };
    std::size_t best = 0;
    for (std::size_t k = 1; k < levels.size(); ++k) best = gain(k) > gain(best) ? k : best;
    // A sample that comes alone would leave threads idle.
    const Index more = 2 * divide_up<Index>(samples[best], 128);
    variance -= share(best);
    samples[best] += more;
    variance += share(best);
    budget -= static_cast<double>(more) * levels[best].cost;
  }
  return samples;
}

}  // namespace mcmhd
