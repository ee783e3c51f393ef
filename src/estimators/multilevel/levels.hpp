// Joins the levels' statistics into those of the finest mesh, and says how many samples each level should have.
#pragma once

#include "kernels/mesh/grid.hpp"
#include "src/statistics/intervals.hpp"

namespace mcmhd {

/// Of the samples of one level that count. Level 0 has no coarse twins, and its differences are its samples.
struct LevelStatistics {
  Grid grid;
  std::vector<Component> fine, coarse, differences;
};

/// Empty if any level is.
std::vector<Component> joined(const std::vector<LevelStatistics>& levels);

/// The root mean square by which the mean on the level's mesh, averaged onto the coarser one, differs from the mean
/// there.
double correction_of(const LevelStatistics& level, const Grid& coarse);

/// What all finer meshes would still add to the corrections.
double discretisation_error(const std::vector<Level>& levels, int order);

/// Of the mean, over cells and (rho, m, B) at the last output. One sample of each level may differ by its unseen step.
PooledVariance variance_of_estimate(const std::vector<Level>& levels, const std::vector<double>& unseen_steps,
                                    int scrambles);

/// The samples of each level after the next round, which spends about a tenth more where it gains the most.
std::vector<Index> next_round(const std::vector<Level>& levels, const std::vector<double>& unseen_steps);

/// The same for Sobol points, which stay balanced only if a level doubles.
std::vector<Index> next_doubling(const std::vector<Level>& levels, const std::vector<double>& unseen_steps,
                                 int scrambles);
/// The next larger count that is balanced.
Index doubled(Index samples, int scrambles);

}  // namespace mcmhd
