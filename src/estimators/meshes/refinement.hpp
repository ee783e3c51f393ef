// A case on finer and coarser meshes, and how its fields differ between them.
#pragma once

#include "src/estimators/meshes/convergence.hpp"
#include "src/problem/problem.hpp"

namespace mcmhd {

/// The cells of a mesh over those of the case's, so many meshes finer: ... 1/2, 3/4, 1, 3/2, 2, 3 ...
/// Halving each time would often leave the range in which errors follow a power.
double refinement_at(int meshes_finer);

/// The meshes that a judgement of convergence needs.
constexpr int meshes_compared = 4;

/// With so many times the cells along each axis that has several. Its steps and its artificial diffusion follow the
/// cells, however the case sets them. Values at a point are interpolated more closely than any scheme's error.
Problem refined_by(double refinement, const Problem& problem);

/// The cells along the axis that has the most.
int most_cells(const Grid& grid);

/// The mean of rho, m and B over some samples at the last output.
struct MeanState {
  Grid grid;
  std::vector<double> values;  ///< [field][cell]

  /// This less a finer one, at its own centres, and weighted.
  std::vector<double> minus(const MeanState& finer) const;
  /// The values times the roots of their cells' relative volumes, so that plain means of products are over the box.
  std::vector<double> weighted() const;
};

double mean_product(const std::vector<double>& a, const std::vector<double>& b);

/// Of the mean fields, from the root mean squares of their changes and of themselves.
Convergence judge_fields(const std::vector<double>& cells, const std::vector<double>& changes, double size, int order);

/// It is a maximum or a minimum over the box, or is made from one.
bool reads_extreme(const Problem& problem, const ObservableFormula& observable);

/// The fastest rate at which an observable's error can be expected to fall. With a shock in the fields that is 1.
double highest_rate_of(const Problem& problem, const ObservableFormula& observable, const Convergence& fields);

/// Changes of a number below this share of its terms' size are round-off.
constexpr double round_off_share = 1e-13;

}  // namespace mcmhd
