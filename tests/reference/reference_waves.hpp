// The waves that enter through an outflow, from a numerical eigen-decomposition of Roe's matrix for a barotropic gas.
#pragma once

#include <array>

namespace mcmhd::test {

struct GasState {
  double rho, p;
  std::array<double, 3> u, B;
};

/// The changes of the fluxes of rho, m and B along the axis, by the waves that run against `side`.
///
/// The matrix is that between `inside` and `outside`, where `secant` stands for dp/drho. It acts on outside less `own`.
std::array<double, 7> incoming_fluxes(const GasState& inside, const GasState& outside, const GasState& own,
                                      double secant, int axis, int side);

}  // namespace mcmhd::test
