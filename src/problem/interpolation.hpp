// Interpolation between a mesh's centres.
#pragma once

#include <cmath>
#include <numeric>

#include "kernels/mesh/grid.hpp"
#include "src/util/lagrange.hpp"

namespace mcmhd {

/// To a coordinate along one axis, by the polynomial through an even number of cells, or all that a closed axis has.
struct Interpolation {
  std::vector<int> cells;
  std::vector<double> weights;

  Interpolation(const Grid& grid, int axis, double coordinate, int points) {
    const int count = grid.cells_along(axis);
    const double place = grid.metric(axis).place_among_centres(coordinate);
    int first = static_cast<int>(std::floor(place)) + 1 - points / 2;
    if (grid.closed(axis)) {
      points = smaller(points, count);
      first = clamped(first, 0, count - points);
    }
    std::vector<double> nodes(points);
    std::iota(nodes.begin(), nodes.end(), first);
    for (int k = 0; k < points && grid.is_stretched(axis); ++k) nodes[k] = grid.metric(axis).centre(first + k);
    weights = lagrange_weights(nodes, grid.is_stretched(axis) ? coordinate : place);
    for (int k = 0; k < points; ++k) cells.push_back(grid.image(axis, first + k, points));
  }
};

}  // namespace mcmhd
