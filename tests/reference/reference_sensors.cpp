#include "tests/reference/reference_sensors.hpp"

#include <algorithm>
#include <cmath>

namespace mcmhd::test {
namespace {

/// Sums of the squares of a quantity's first, central third and fourth differences.
struct Roughness {
  double first = 0, third = 0, fourth = 0;

  void add(const std::array<double, 7>& q) {
    for (std::size_t k = 1; k < 7; ++k) first += std::pow(q[k] - q[k - 1], 2);
    for (std::size_t k = 2; k < 5; ++k) {
      third += std::pow((q[k + 2] - 2 * q[k + 1] + 2 * q[k - 1] - q[k - 2]) / 2, 2);
      fourth += std::pow(q[k + 2] - 4 * q[k + 1] + 6 * q[k] - 4 * q[k - 1] + q[k - 2], 2);
    }
  }
};

/// a / (a + b), and zero if both are.
double share(double a, double b) { return a == 0 ? 0 : a / (a + b); }

}  // namespace

std::array<ReferenceScheme::At, 7> ReferenceSensors::window(At at, int axis) const {
  const int count = grid_.cells_along(axis);
  std::array<At, 7> cells;
  cells.fill(at);
  if (grid_.closed(axis) && count < 7) return cells;
  const int first = grid_.closed(axis) ? std::clamp(at[axis] - 3, 0, count - 7) : at[axis] - 3;
  for (int k = 0; k < 7; ++k) cells[k][axis] = first + k;
  return cells;
}

CellDissipation ReferenceSensors::sensed(At at) const {
  Roughness density, velocity, field;
  double div_u = 0, gradient_squared = 0, u_squared = 0, B_squared = 0;
  for (int axis = 0; axis <= last_; ++axis) {
    const auto values = [&](const auto& value) {
      const std::array<At, 7> cells = window(at, axis);
      std::array<double, 7> line{};
      std::transform(cells.begin(), cells.end(), line.begin(), value);
      return line;
    };
    density.add(values([&](At near) { return rho(near); }));
    for (int i = 0; i < 3; ++i) {
      const std::array<double, 7> relative_momentum =
          values([&](At near) { return rho(near) * (u(near)[i] - u(at)[i]); });
      velocity.add(relative_momentum);
      field.add(values([&](At near) { return B(near)[i]; }));
      const double slope = (relative_momentum.back() - relative_momentum.front()) * grid_.h / grid_.sides[axis];
      gradient_squared += slope * slope;
      if (i == axis) div_u += slope;
    }
  }
  for (int i = 0; i < 3; ++i) {
    u_squared += std::pow(u(at)[i], 2);
    B_squared += std::pow(B(at)[i], 2);
  }
  const double own = rho(at), alfven_squared = B_squared / own;
  const double fast_squared = c_.a * c_.gamma * std::pow(own, c_.gamma - 1) + c_.b + alfven_squared;
  const bool second = grid_.order == 2;

  const double compression =
      div_u == 0 ? 0 : div_u * div_u / (0.08 * (gradient_squared + 1e-3 * fast_squared * density.first));
  const double vortical =
      std::min(3 * (velocity.first + own * field.first) / fast_squared / (1 + compression * compression), own * own);
  const double jump = std::pow(
      share(12 * density.fourth + (second ? 50 : 1) * density.third, density.first + vortical + 1e-26 * own * own), 2);
  const double sheet = std::pow(share(50 * field.third, field.first + 1e-26 * B_squared), 2);

  const double h = grid_.h, mesh_speed = h / scheme_.dt;
  const double fast = std::min(std::sqrt(u_squared + fast_squared), 2 * mesh_speed);
  const double slow = std::min(std::sqrt(u_squared + alfven_squared), 2 * mesh_speed);
  const double shock_speed = (second ? 1.05 : 0.7) * fast, sheet_resistivity = 0.03 * sheet * slow * h;
  const double viscosity = (2 * c_.mu + c_.lambda) / own, damping = second ? 1. / 32 : 1. / 60;

  CellDissipation result;
  result.shock = jump * share(std::pow(jump * shock_speed * h, 2), viscosity * viscosity);
  result.diffusion = result.shock * shock_speed * (1 + std::pow(fast / mesh_speed, 4) / 8);
  result.rho_damping = damping * fast;
  result.m_damping = damping * slow;
  result.resistivity =
      result.diffusion * h + sheet_resistivity * share(std::pow(sheet_resistivity, 2), c_.zeta * c_.zeta);
  return result;
}

std::vector<CellDissipation> ReferenceSensors::dissipation(bool fallen_back) const {
  std::vector<CellDissipation> all;
  for (const At at : cells()) {
    CellDissipation& own = all.emplace_back(fallen_back && grid_.order == 2 ? CellDissipation{1} : sensed(at));
    for (int k = 0; k < 2 * grid_.dim; ++k) {
      const auto beyond = ghost(moved(at, k / 2, 2 * (k % 2) - 1));
      if (beyond && beyond->end.type == Boundary::outflow) own.shock = 1;
    }
  }
  return all;
}

}  // namespace mcmhd::test
