// The part of ReferenceScheme that is about outflows and inflows.
#include <algorithm>
#include <cmath>

#include "tests/reference/reference_scheme.hpp"
#include "tests/reference/reference_waves.hpp"

namespace mcmhd::test {

double ReferenceScheme::flux(int field, At at, int axis) const {
  for (const At near : {at, moved(at, axis, -1)}) {
    const auto beyond = ghost(near);
    if (!beyond || beyond->end.type != Boundary::outflow) continue;
    const double at_centre = flux_through_outflow(field, *beyond);
    return is_halved(*beyond) ? 2 * at_centre - plain_flux(field, moved(at, axis, beyond->inward), axis) : at_centre;
  }
  double sum = plain_flux(field, at, axis);
  for (const int cell : {-1, grid_.cells_along(axis)}) {
    const auto beyond = ghost(moved(at, axis, cell - at[axis]));
    if (!beyond || beyond->end.type != Boundary::inflow) continue;
    const BoundaryCell& given = beyond->wall;
    sum += share_of_inflow(at, *beyond) * given.rho * given.u[axis] * (field == 0 ? 1 : given.u[field - 1]);
  }
  return sum;
}

double ReferenceScheme::share_of_inflow(At face, const Ghost& beyond) const {
  return face[beyond.axis] == (beyond.inward > 0 ? 0 : grid_.cells_along(beyond.axis)) ? 1 : 0;
}

double ReferenceScheme::slope_at_outflow(const Scalar& scalar, const Ghost& beyond) const {
  return is_halved(beyond) ? scalar(beyond.inside) - scalar(beyond.next()) : 0;
}

std::array<double, 7> ReferenceScheme::incoming_waves(const Ghost& beyond) const {
  const auto state_of = [&](const ReferenceScheme& scheme) {
    return GasState{scheme.rho(beyond.inside), scheme.pressure(beyond.inside), scheme.u(beyond.inside),
                    scheme.B(beyond.inside)};
  };
  const BoundaryCell& given = beyond.wall;
  const GasState inside = state_of(linearised_at_ == nullptr ? *this : *linearised_at_),
                 outside{
                     given.rho, given.p, {given.u[0], given.u[1], given.u[2]}, {given.B[0], given.B[1], given.B[2]}};
  const double secant =
      linearised_at_ == nullptr
          ? (outside.p - inside.p) / (outside.rho - inside.rho)
          : (given.sound_speed_squared + c_.a * c_.gamma * std::pow(inside.rho, c_.gamma - 1) + c_.b) / 2;
  return incoming_fluxes(inside, outside, state_of(*this), secant, beyond.axis, -beyond.inward);
}

double ReferenceScheme::flux_through_outflow(int field, const Ghost& beyond) const {
  const int axis = beyond.axis, i = field - 1;
  const At at = beyond.inside;
  const double carried = stored(field, at) * u(at)[axis] + incoming_waves(beyond).at(field);
  if (field == 0) return carried;
  const double to_gradient = -beyond.inward / grid_.sides[axis],
               given = beyond.wall.slopes.u[i] + (beyond.wall.u[i] - u(at)[i]) / grid_.cells_along(axis);
  const double own = slope_at_outflow([&](At near) { return u(near)[i]; }, beyond);
  const double normal = (grid_.order > 1 ? pressure(at) : 0) - (c_.lambda + c_.mu) * to_gradient * (given - own);
  return carried - c_.mu * to_gradient * given + (i == axis ? normal : 0);
}

ReferenceScheme::Vector ReferenceScheme::emf_added_by_end(const Ghost& beyond) const {
  const int axis = beyond.axis;
  Vector flux_of_B{}, normal{};
  normal[axis] = 1;
  for (int i = 0; i < grid_.components(); ++i) {
    const Scalar own = [&](At near) { return B(near)[i]; };
    if (beyond.end.type == Boundary::inflow)
      flux_of_B[i] = beyond.wall.u[axis] * (beyond.wall.B[i] - extrapolated(own, beyond));
    if (beyond.end.type != Boundary::outflow) continue;
    const double given = beyond.wall.slopes.B[i] + (beyond.wall.B[i] - own(beyond.inside)) / grid_.cells_along(axis);
    flux_of_B[i] = incoming_waves(beyond).at(4 + i) +
                   c_.zeta * beyond.inward / grid_.sides[axis] * (given - slope_at_outflow(own, beyond));
  }
  return cross(normal, flux_of_B);
}

double ReferenceScheme::extrapolated(const Scalar& scalar, const Ghost& beyond) const {
  const double last = scalar(beyond.inside);
  return grid_.order == 1 || grid_.cells_along(beyond.axis) == 1 ? last : 1.5 * last - 0.5 * scalar(beyond.next());
}

double ReferenceScheme::held_share(const Ghost& beyond) const {
  if (linearised_at_ != nullptr) return linearised_at_->held_share(beyond);
  const At at = beyond.inside;
  double fast_squared = c_.a * c_.gamma * std::pow(rho(at), c_.gamma - 1) + c_.b;
  for (const double part : B(at)) fast_squared += part * part / rho(at);
  return std::clamp(2 * std::pow(std::max(beyond.inward * u(at)[beyond.axis], 0.0), 2) / fast_squared - 1, 0.0, 1.0);
}

}  // namespace mcmhd::test
