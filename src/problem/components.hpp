// The names and shapes of the statistics' components.
#pragma once

#include <functional>
#include <utility>

#include "kernels/mesh/grid.hpp"
#include "mcmhd/result.hpp"

namespace mcmhd {

/// Each statistic's group in the result file. Those after the first few may be NaN without an overflow.
inline constexpr std::array statistic_groups{std::pair{"mean", &Component::mean},
                                             std::pair{"deviation", &Component::deviation},
                                             std::pair{"variance", &Component::variance},
                                             std::pair{"standard_error", &Component::standard_error},
                                             std::pair{"skewness", &Component::skewness},
                                             std::pair{"kurtosis", &Component::kurtosis},
                                             std::pair{"validation_error", &Component::validation_error}};
constexpr int finite_statistics = 4;

/// In the order in which the device holds them, with no values yet. The first are the fields of the state.
std::vector<Component> empty_components(const Grid& grid, std::size_t outputs);

/// "rho", "m1" and so on.
std::vector<std::string> state_field_names(const Grid& grid);
std::vector<double> centres_along(const Grid& grid, int axis);

/// The values of one statistic at one output, as the device holds them.
Index statistic_entries(const Grid& grid);

/// Appends values [...][component][place] to an array of each component, in the order of its shape.
void hand_out(const Grid& grid, const std::vector<double>& all, std::vector<Component>& components,
              const std::function<std::vector<double>&(Component&)>& array);

/// For each entry of some outputs; zero where the spread is round-off of the largest value of its vector.
std::vector<double> over_spreads(const Grid& grid, const std::vector<double>& means,
                                 const std::vector<double>& variances);
/// Makes a moment in units of the spread NaN where there is none.
std::vector<double> where_spread(std::vector<double> moments, const std::vector<double>& over_spreads);

/// The mean square of a statistic over the cells and the unknowns, at the last output. Zero with no components.
double mean_square(const Grid& grid, const std::vector<Component>& components,
                   std::vector<double> Component::*statistic);
/// The mean of the variance in the same way, with a weight for each block of unknowns.
double mean_variance(const Grid& grid, const std::vector<Component>& components,
                     const Array<double, most_blocks>& weights = {{1, 1, 1, 1}});

/// Also sets what the summary says of them.
void set_statistics(Result& result, const Grid& grid, std::vector<Component> components);

}  // namespace mcmhd
