#include "tests/reference/high_order_reference.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mcmhd::test {
namespace {

std::optional<double> given_if(bool is_given, double value) { return is_given ? std::optional(value) : std::nullopt; }

std::optional<double> zero_at_solid_end(Boundary end, const BoundaryValues<double>& /*values*/) {
  return given_if(end.type != Boundary::outflow, 0);
}

/// The curl of a vector, from derivative(axis, component).
template <class Derivative>
std::array<double, 3> curl_from(const Derivative& d) {
  return {d(1, 2) - d(2, 1), d(2, 0) - d(0, 2), d(0, 1) - d(1, 0)};
}

}  // namespace

HighOrderReference::HighOrderReference(const Grid& grid, const Scheme& scheme, const Coefficients& coefficients,
                                       State state, std::vector<CellDissipation> dissipation)
    : ReferenceScheme(grid, scheme, coefficients, std::move(state)), dissipation_(std::move(dissipation)) {
  for (const At at : cells()) {
    emf_.push_back(find_emf(at));
    div_u_.push_back(find_div_u(at));
  }
}

const CellDissipation& HighOrderReference::dissipation(At at) const {
  const auto beyond = ghost(at);
  return dissipation_.at(number_of(beyond ? beyond->inside : at));
}

template <class Given>
ReferenceLine HighOrderReference::line(const Scalar& scalar, At at, int axis, const Given& given) const {
  const auto at_end = [&](int upper) { return given(grid_.end(axis, upper), c_.boundaries.at(axis, upper)); };
  return {grid_, axis, [=](int cell) { return scalar(moved(at, axis, cell - at[axis])); }, {at_end(0), at_end(1)}};
}

ReferenceLine HighOrderReference::line(const Scalar& scalar, At at, int axis) const {
  return line(scalar, at, axis, [](Boundary, const auto&) { return std::optional<double>(); });
}

ReferenceScheme::Vector HighOrderReference::curl_B(At at) const {
  if (grid_.order == 2) return ReferenceScheme::curl_B(at);
  return curl_from([&](int axis, int i) {
    if (axis > last_) return 0.0;
    const auto given = [&](Boundary end, const auto& values) {
      return given_if(end.type != Boundary::outflow && !end.conducting, values.B[i]);
    };
    return line([&](At near) { return B(near)[i]; }, at, axis, given).derivative(at[axis]) / grid_.sides[axis];
  });
}

ReferenceScheme::Vector HighOrderReference::find_emf(At at) const {
  Vector value{};
  // u x B, one component of u at a time, as order 2 corrects the lag of B along that component's axis.
  for (int axis = 0; axis < 3; ++axis) {
    Vector along{}, carried = B(at);
    along[axis] = u(at)[axis];
    for (int i = 0; i < 3 && grid_.order == 2 && axis <= last_ && !has_fallen_back(); ++i)
      carried[i] -= (B(moved(at, axis, 1))[i] - 2 * B(at)[i] + B(moved(at, axis, -1))[i]) / 4;
    for (int i = 0; i < 3; ++i) value[i] += cross(along, carried)[i];
  }
  const Vector current = HighOrderReference::curl_B(at);
  for (int i = 0; i < 3; ++i) value[i] -= (c_.zeta + dissipation(at).resistivity) * current[i];
  return value;
}

ReferenceScheme::Vector HighOrderReference::curl_emf(At at) const {
  if (grid_.order == 2) return curl([&](At near) { return emf(near); }, at);
  return curl_from([&](int axis, int i) {
    if (axis > last_) return 0.0;
    Vector normal_B{};
    normal_B[axis] = B(at)[axis];
    const auto given = [&](Boundary end, const auto& values) {
      return given_if(end.conducting, cross({values.u[0], values.u[1], values.u[2]}, normal_B)[i]);
    };
    const ReferenceLine own = line([&](At near) { return emf(near)[i]; }, at, axis, given);
    double derivative = own.derivative(at[axis]);
    // On an outflow's face the emf is the mean of the cell's and the ghost's.
    for (const int side : {-1, 1}) {
      if (const auto beyond = ghost(moved(at, axis, side)); beyond && beyond->end.type == Boundary::outflow)
        derivative += side * (emf(moved(at, axis, side))[i] - emf(at)[i]) / 2 / own.volume(at[axis]);
    }
    return derivative / grid_.sides[axis];
  });
}

double HighOrderReference::find_div_u(At at) const {
  double sum = 0;
  for (int axis = 0; axis <= last_; ++axis)
    sum += line([&](At near) { return u(near)[axis]; }, at, axis, zero_at_solid_end).derivative(at[axis]) /
           grid_.sides[axis];
  return sum;
}

double HighOrderReference::gradient_of_div_u(At at, int axis) const {
  return line([&](At near) { return div_u_.at(number_of(near)); }, at, axis).derivative(at[axis]) / grid_.sides[axis];
}

double HighOrderReference::upwinding(At at, int axis) const {
  return 1 - (1 - dissipation(moved(at, axis, -1)).upwinding) * (1 - dissipation(at).upwinding);
}

bool HighOrderReference::is_beside_outflow(At at, int axis) const {
  const auto is_outflow = [&](int upper) { return grid_.end(axis, upper).type == Boundary::outflow; };
  return (at[axis] == 1 && is_outflow(0)) || (at[axis] == grid_.cells_along(axis) - 1 && is_outflow(1));
}

double HighOrderReference::advective_flux(int field, At at, int axis) const {
  const At below = moved(at, axis, -1);
  const CellDissipation &one = dissipation(below), &other = dissipation(at);
  const double shock = upwinding(at, axis);
  const auto q = [&](At near) { return stored(field, near); };
  const auto central = [&](const Scalar& scalar) {
    const ReferenceLine own = line(scalar, at, axis, zero_at_solid_end);
    return own.on_face(at[axis]) + own.lag_correction(at[axis]);
  };

  double upwinded = shock * (u(below)[axis] + u(at)[axis]) / 2, smooth_flux = 0;
  if (has_fallen_back()) {
    upwinded += (1 - shock) * central([&](At near) { return u(near)[axis]; });
  } else {
    const double damping =
        field == 0 ? (one.rho_damping + other.rho_damping) / 2 : (one.m_damping + other.m_damping) / 2;
    smooth_flux =
        central([&](At near) { return q(near) * u(near)[axis]; }) - damping * line(q, at, axis).damping(at[axis]);
  }
  const bool leaves_above = at[axis] == grid_.cells_along(axis) - 1 && grid_.end(axis, 1).type == Boundary::outflow;
  const double leaving = std::max((leaves_above ? 1 : -1) * (u(below)[axis] + u(at)[axis]) / 2, 0.0);
  const double sensed = is_beside_outflow(at, axis) ? std::max((one.fast + other.fast) / 4 - leaving, 0.0)
                                                    : (one.diffusion + other.diffusion) / 2;
  const double diffusion = scheme_.diffusion + sensed;
  return (1 - shock) * smooth_flux + upwinded * q(upwinded > 0 ? below : at) - diffusion * (q(at) - q(below));
}

double HighOrderReference::pressure_on_face(At at, int axis) const {
  const At below = moved(at, axis, -1);
  const auto p = [&](At near) { return c_.a * std::pow(rho(near), c_.gamma) + c_.b * rho(near); };
  double central = line(p, at, axis).on_face(at[axis]);
  // Order 2 continues the pressure linearly to a solid end.
  for (const At near : {below, at}) {
    const auto beyond = ghost(near);
    if (beyond && beyond->end.type != Boundary::outflow && grid_.order == 2 && grid_.cells_along(axis) > 1)
      central = 1.5 * p(beyond->inside) - 0.5 * p(moved(beyond->inside, axis, beyond->inward));
  }
  central += line(p, at, axis).lag_correction(at[axis]);
  const double shock = upwinding(at, axis);
  return (1 - shock) * central + shock * (p(below) + p(at)) / 2;
}

double HighOrderReference::flux(int field, At at, int axis) const {
  if (field == 0) return advective_flux(field, at, axis);
  const int i = field - 1;
  const auto given = [&](Boundary end, const auto& values) {
    return given_if(end.type == Boundary::wall || (end.type == Boundary::slip && i == axis), values.u[i]);
  };
  const double gradient =
      line([&](At near) { return u(near)[i]; }, at, axis, given).viscous_gradient(at[axis]) / grid_.sides[axis];
  const At below = moved(at, axis, -1);
  const auto added = [&](At near) {
    if (i != axis) return dissipation(near).shear_viscosity;
    return is_beside_outflow(at, axis) ? 0 : dissipation(near).normal_viscosity;
  };
  const double added_stress = (added(below) + added(at)) / 2 * (rho(below) + rho(at)) / 2 * (u(at)[i] - u(below)[i]);
  return advective_flux(field, at, axis) - c_.mu * gradient - added_stress +
         (i == axis ? pressure_on_face(at, axis) : 0);
}

std::vector<double> HighOrderReference::rates(At at) const {
  const int components = grid_.components();
  std::vector<double> rate(grid_.fields());
  for (int axis = 0; axis <= last_; ++axis) {
    const double width = grid_.sides[axis] * line({}, at, axis).volume(at[axis]);
    for (int field = 0; field <= components; ++field)
      rate[field] -= (flux(field, moved(at, axis, 1), axis) - flux(field, at, axis)) / width;
    rate[1 + axis] += (c_.lambda + c_.mu) * gradient_of_div_u(at, axis);
  }
  const Vector lorentz = lorentz_force(at), induction = curl_emf(at);
  for (int i = 0; i < components; ++i) {
    rate[1 + i] += lorentz[i] + rho(at) * c_.gravity[i];
    rate[1 + components + i] = induction[i];
  }
  return rate;
}

}  // namespace mcmhd::test
