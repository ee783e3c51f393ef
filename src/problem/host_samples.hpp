// A few values of a case's data, found on the host before any solve.
#pragma once

#include <numeric>

#include "kernels/equations/barotropic_gas.hpp"
#include "kernels/equations/ideal_gas.hpp"
#include "src/problem/problem.hpp"

namespace mcmhd {

/// A stride over the cells that visits about so many. It has no factor in common with a layer's cells, so it visits
/// every column.
inline Index stride_for(const Grid& grid, Index most_cells) {
  Index stride = divide_up(grid.cells(), most_cells);
  while (std::gcd(stride, grid.cells() / grid.layers) != 1) ++stride;
  return stride;
}

inline std::vector<Point> some_centres(const Grid& grid, Index most_cells) {
  std::vector<Point> centres;
  for (Index number = 0, stride = stride_for(grid, most_cells); number < grid.cells(); number += stride)
    centres.push_back(centre_of(grid, cell_at(grid, number)));
  return centres;
}

/// Gives bulk_modulus(rho, point) of the initial data, at those values of the random variables.
inline auto initial_bulk_modulus(const Problem& problem, const std::vector<double>& values) {
  const auto value = [&](double Parameters::*member) { return problem.physics[member].expression.evaluate(values); };
  const BarotropicGas barotropic{value(&Parameters::a), value(&Parameters::b), value(&Parameters::gamma)};
  return [&p = problem.initial.p, &values, barotropic](double rho, const Point& point) {
    if (p.empty()) return barotropic.bulk_modulus(rho);
    const IdealGas ideal{barotropic.gamma};
    return ideal.bulk_modulus(ideal.internal_energy(p.front().expression.evaluate(values, point)));
  };
}

}  // namespace mcmhd
