// Boundaries with values at random, for comparing the sweeps with the references.
#pragma once

#include <cmath>
#include <random>

#include "tests/kernels/sweep_probe.hpp"

namespace mcmhd::test {

/// Each kind of end at that order. The last few give values that differ from cell to cell.
inline std::vector<Boundary> closed_ends(int order) {
  constexpr bool conducting = true, tabulated = true, field_varies = true;
  std::vector<Boundary> all{{Boundary::wall},
                            {Boundary::wall, conducting},
                            {Boundary::slip},
                            {Boundary::slip, conducting},
                            {Boundary::outflow, false, false, tabulated},
                            {Boundary::inflow, false, false, tabulated, field_varies},
                            {Boundary::wall, false, false, tabulated, field_varies},
                            {Boundary::wall, conducting, false, tabulated, order == 2}};
  if (order == 1) all.push_back({Boundary::copying_outflow});
  return all;
}

inline void give_values_at_random(SweepInput& input, std::mt19937_64& generator) {
  const Grid grid = input.grid;
  const Parameters gas = input.coefficients;
  const auto values_of = [grid, gas, seed = generator()](int axis, int upper, Index place) {
    std::minstd_rand own(1 + (seed + 7919 * (6 * place + Index{2} * axis + upper)) % 1'000'003);
    own.discard(2);
    const auto uniform = [&] { return std::uniform_real_distribution(-1.0, 1.0)(own); };
    const Boundary end = grid.end(axis, upper);
    BoundaryCell cell;
    for (int i = 0; i < grid.components(); ++i) {
      if (end.is_open() || (i != axis && end.type == Boundary::wall)) cell.u[i] = uniform();
      if (grid.layout.magnetic && (end.is_open() || (i != axis && end.holds_field()))) cell.B[i] = uniform();
      cell.slopes.u[i] = uniform();
      cell.slopes.B[i] = grid.layout.magnetic ? uniform() : 0;
    }
    if (end.type == Boundary::inflow) cell.u[axis] = (1 - 2 * upper) * std::abs(cell.u[axis]);
    cell.rho = 1.5 + uniform();
    cell.p = gas.a * std::pow(cell.rho, gas.gamma) + gas.b * cell.rho;
    cell.T = cell.p / cell.rho;
    cell.sound_speed_squared = gas.a * gas.gamma * std::pow(cell.rho, gas.gamma - 1) + gas.b;
    return cell;
  };
  for (int k = 0; k < 2 * grid.dim; ++k) {
    if (grid.closed(k / 2)) input.coefficients.boundaries.at(k / 2, k % 2) = values_of(k / 2, k % 2, 0);
  }
  input.tabulated = [grid, values_of](int axis, int upper, const Cell& cell) {
    return values_of(axis, upper, number_of(grid, grid.moved(cell, axis, 0)));
  };
}

}  // namespace mcmhd::test
