#include "tests/reference/reference_sensors.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/scheme/sensor_constants.hpp"

namespace mcmhd::test {
namespace {

struct DifferenceSums {
  double first = 0, high = 0, central = 0, tail = 0;

  /// Returns what it has added to `first`.
  double add(const std::array<double, 7>& q, int order) {
    const double before = first;
    for (std::size_t k = 0; k < 6; ++k)
      first += std::array{0.25, 2.5, 1., 1., 2.5, 0.25}[k] * std::pow(q[k + 1] - q[k], 2);
    for (std::size_t k = 1; k < 5; ++k) {
      const double third = q[k + 2] - 3 * q[k + 1] + 3 * q[k] - q[k - 1];
      tail += third * (q[k + 1] - q[k]);
      if (order == 2) high += (k == 1 || k == 4 ? 0.5 : 1) * third * third;
    }
    for (std::size_t k = 2; k < 5; ++k) {
      central += std::pow((q[k + 2] - 2 * q[k + 1] + 2 * q[k - 1] - q[k - 2]) / 2, 2);
      if (order == 4)
        high += (k == 3 ? 1 : 0.5) * std::pow(q[k + 2] - 4 * q[k + 1] + 6 * q[k] - 4 * q[k - 1] + q[k - 2], 2);
    }
    return first - before;
  }
};

/// a / (a + b), and zero if both are.
double share(double a, double b) { return a == 0 ? 0 : a / (a + b); }

double switched(double rough, double smooth) { return share(rough * rough, smooth * smooth); }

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

template <int Order>
CellDissipation ReferenceSensors::sensed(At at) const {
  using C = SensorConstants<Order>;
  const double own = rho(at), h = grid_.h, mesh_speed = h / scheme_.dt;
  // The changes of rho are relative, and those of u and B are speeds.
  DifferenceSums density, normal, shear, field;
  double compression = 0, flow_through_rho = 0, flow_through_shear = 0, tension = 0, sides = 0;
  for (int axis = 0; axis <= last_; ++axis) {
    const auto values = [&](const auto& value) {
      const std::array<At, 7> cells = window(at, axis);
      std::array<double, 7> line{};
      std::transform(cells.begin(), cells.end(), line.begin(), value);
      return line;
    };
    const double flow = std::pow(u(at)[axis], 2);
    flow_through_rho += flow * density.add(values([&](At near) { return rho(near) / own; }), Order);
    for (int i = 0; i < 3; ++i) {
      const std::array<double, 7> velocity = values([&](At near) { return rho(near) / own * (u(near)[i] - u(at)[i]); });
      if (i == axis) {
        normal.add(velocity, Order);
        compression += velocity[1] - velocity[5];
        continue;
      }
      flow_through_shear += flow * shear.add(velocity, Order);
      const double change = field.add(values([&](At near) { return B(near)[i] / std::sqrt(own); }), Order);
      tension += std::pow(B(at)[axis], 2) / own * change;
      sides += grid_.sides[axis] * change;
    }
  }
  double u_squared = 0, alfven_squared = 0;
  for (int i = 0; i < 3; ++i) {
    u_squared += std::pow(u(at)[i], 2);
    alfven_squared += std::pow(B(at)[i], 2) / own;
  }
  const double sound_squared = c_.a * c_.gamma * std::pow(own, c_.gamma - 1) + c_.b,
               waves = sound_squared + alfven_squared;
  const double fast = std::min(std::sqrt(u_squared + waves), 2 * mesh_speed);
  const double slow = std::min(std::sqrt(u_squared + alfven_squared), 2 * mesh_speed);

  CellDissipation result;
  result.upwinding = switched(
      std::max(C::upwinded_rho * density.high + C::upwinded_u * normal.high / waves - C::upwinding_threshold, 0.0), 1);
  result.fast = fast;
  result.m_damping = C::damping * slow;
  result.rho_damping = C::damping * slow + C::acoustic_damping * (fast - slow);

  const double R = density.first + 1e-26;
  const double V_squared = waves + C::compression_speed * std::pow(std::max(compression, 0.0), 2) / (1 + R);
  const double total_change = R * V_squared + normal.first + C::shear_in_acoustic_share * shear.first;
  const double acoustic = R * V_squared / total_change;
  const double rough = C::rough_rho * density.high +
                       C::rho_tail * std::max(density.tail - C::resolved_tail * density.first, 0.0) +
                       acoustic * C::rough_normal_u * normal.high / V_squared;
  const double current_sheet = std::max(field.first - alfven_squared * R, 0.0);
  const double front = switched(
      (3 * acoustic - 2 * acoustic * acoustic) * rough,
      C::smooth_rho * R + (normal.first + C::smooth_shear_u * shear.first + C::smooth_B * current_sheet) / V_squared);
  const double speed =
      std::sqrt(acoustic * (C::flow_speed * flow_through_rho / R +
                            C::wave_speed * V_squared * normal.first / total_change + C::sound_speed * sound_squared));
  const double viscosity = std::min(speed, 3 * mesh_speed) / 2 * front *
                           std::min(1 + C::widening * std::pow(fast / mesh_speed, 4), C::most_widening);
  result.normal_viscosity = C::upwinded_viscosity * result.upwinding * fast +
                            viscosity * switched(viscosity * h, C::own_viscosity * (2 * c_.mu + c_.lambda) / own);
  result.diffusion = C::diffusion * result.normal_viscosity;
  result.shear_viscosity = C::shear_viscosity * result.normal_viscosity;
  if (field.first == 0 && alfven_squared == 0) return result;

  const double b = field.first + 1e-26 * alfven_squared, total = b + shear.first;
  const double transverse =
      switched(C::rough_B * field.high + C::transverse_rough_u * shear.high, b + C::transverse_smooth_u * shear.first);
  const double transverse_speed =
      std::sqrt((std::pow(C::transverse_flow_speed, 2) * 4 * field.first / total * flow_through_shear +
                 std::pow(C::transverse_alfven_speed, 2) * tension) /
                total);
  double added = transverse * std::min(transverse_speed, C::most_transverse_speed * mesh_speed) +
                 C::sheet_resistivity * std::pow(share(C::sheet_rough_B * field.central, b), 2) * slow;
  added *= switched(added * h, C::own_resistivity * c_.zeta);
  result.shear_viscosity += C::transverse_viscosity * added * 4 * field.first * shear.first / (total * total);
  result.resistivity = (C::resistivity * result.normal_viscosity + added) * (field.first > 0 ? sides / field.first : h);
  return result;
}

std::vector<CellDissipation> ReferenceSensors::dissipation(bool fallen_back) const {
  std::vector<CellDissipation> all;
  for (const At at : cells())
    all.push_back(grid_.order == 4 ? sensed<4>(at) : fallen_back ? CellDissipation{1} : sensed<2>(at));
  return all;
}

}  // namespace mcmhd::test
