// The names and shapes of the statistics' components.
#pragma once

#include <utility>

#include "kernels/base/grid.hpp"
#include "mcmhd/result.hpp"

namespace mcmhd {

/// Each statistic's group in the result file.
inline constexpr std::array statistic_groups{
    std::pair{"mean", &Component::mean}, std::pair{"deviation", &Component::deviation},
    std::pair{"variance", &Component::variance}, std::pair{"standard_error", &Component::standard_error}};

/// In the order in which the device holds them, with no values yet. The first are the fields of the state.
std::vector<Component> empty_components(const Grid& grid, std::size_t outputs);

/// The values of one statistic at one output, as the device holds them.
Index statistic_entries(const Grid& grid);

/// Appends a component's values at one output, from the order of the device to that of its shape.
void append_places(const Grid& grid, int face_axis, const double* places, std::vector<double>& values);

/// Which of rho, m and B it is derived from.
int block_of(const Component& component);

/// The mean square of a statistic over the cells and (rho, m, B), at the last output. Zero with no components.
double mean_square(const Grid& grid, const std::vector<Component>& components,
                   std::vector<double> Component::*statistic);
/// The mean of the variance in the same way, with a weight for each of rho, m and B.
double mean_variance(const Grid& grid, const std::vector<Component>& components,
                     const Array<double, field_blocks>& weights = {{1, 1, 1}});

/// Also sets what the summary says of them.
void set_statistics(Result& result, const Grid& grid, std::vector<Component> components);

}  // namespace mcmhd
