#include "tests/reference/high_order_reference.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mcmhd::test {
namespace {

std::optional<double> given_if(bool is_given, double value) { return is_given ? std::optional(value) : std::nullopt; }

/// The curl of a vector, from derivative(axis, component).
template <class Derivative>
std::array<double, 3> curl_from(const Derivative& d) {
  return {d(1, 2) - d(2, 1), d(2, 0) - d(0, 2), d(0, 1) - d(1, 0)};
}

}  // namespace

HighOrderReference::HighOrderReference(const Grid& grid, const Scheme& scheme, const Coefficients& coefficients,
                                       State state, std::vector<CellDissipation> dissipation, Tabulated tabulated,
                                       const ReferenceScheme* linearised_at)
    : ReferenceScheme(grid, scheme, coefficients, std::move(state), std::move(tabulated), linearised_at),
      dissipation_(std::move(dissipation)) {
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
  const auto at_end = [&](int upper) {
    const auto beyond = ghost(moved(at, axis, (upper == 0 ? -1 : grid_.cells_along(axis)) - at[axis]));
    return beyond ? given(*beyond) : std::nullopt;
  };
  return {grid_, axis, [=](int cell) { return scalar(moved(at, axis, cell - at[axis])); }, {at_end(0), at_end(1)}};
}

ReferenceLine HighOrderReference::line(const Scalar& scalar, At at, int axis) const {
  return line(scalar, at, axis, [](const Ghost&) { return std::optional<double>(); });
}

ReferenceScheme::Vector HighOrderReference::curl_B(At at) const {
  if (grid_.order == 2) return ReferenceScheme::curl_B(at);
  return curl_from([&](int axis, int i) {
    if (axis > last_) return 0.0;
    const auto given = [&](const Ghost& beyond) {
      return given_if(!beyond.end.is_outflow() && !beyond.end.conducting, beyond.wall.B[i]);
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
    const auto given = [&](const Ghost& beyond) {
      Vector normal_B{};
      normal_B[axis] = B(beyond.inside)[axis];
      return given_if(beyond.end.conducting,
                      cross({beyond.wall.u[0], beyond.wall.u[1], beyond.wall.u[2]}, normal_B)[i]);
    };
    // What an open end adds acts as a given value would on a field of zeros.
    const auto added = [&](const Ghost& beyond) { return given_if(beyond.end.is_open(), emf_added_by_end(beyond)[i]); };
    const double derivative = line([&](At near) { return emf(near)[i]; }, at, axis, given).derivative(at[axis]) +
                              line([](At) { return 0.0; }, at, axis, added).derivative(at[axis]);
    return derivative / grid_.sides[axis];
  });
}

double HighOrderReference::find_div_u(At at) const {
  double sum = 0;
  const auto given = [](const Ghost& beyond) { return given_if(!beyond.end.is_outflow(), beyond.wall.u[beyond.axis]); };
  for (int axis = 0; axis <= last_; ++axis)
    sum += line([&](At near) { return u(near)[axis]; }, at, axis, given).derivative(at[axis]) / grid_.sides[axis];
  return sum;
}

double HighOrderReference::gradient_of_div_u(At at, int axis) const {
  if (grid_.order == 2)
    return (stress(moved(at, axis, 1)) - stress(moved(at, axis, -1))) / (2 * grid_.sides[axis] * (c_.lambda + c_.mu));
  return line([&](At near) { return div_u_.at(number_of(near)); }, at, axis).derivative(at[axis]) / grid_.sides[axis];
}

double HighOrderReference::upwinding(At at, int axis) const {
  return 1 - (1 - dissipation(moved(at, axis, -1)).upwinding) * (1 - dissipation(at).upwinding);
}

double HighOrderReference::extrapolated(const Scalar& scalar, const Ghost& beyond) const {
  if (grid_.order == 2) return ReferenceScheme::extrapolated(scalar, beyond);
  return line(scalar, beyond.inside, beyond.axis).on_face(beyond.inward > 0 ? 0 : grid_.cells_along(beyond.axis));
}

double HighOrderReference::slope_at_outflow(const Scalar& scalar, const Ghost& beyond) const {
  if (grid_.order == 2) return ReferenceScheme::slope_at_outflow(scalar, beyond);
  return -beyond.inward * line(scalar, beyond.inside, beyond.axis).derivative(beyond.inside[beyond.axis]);
}

double HighOrderReference::share_of_inflow(At face, const Ghost& beyond) const {
  if (ReferenceScheme::share_of_inflow(face, beyond) == 1) return 1;
  const auto one = [&](const Ghost& end) { return given_if(end.inward == beyond.inward, 1); };
  return line([](At) { return 0.0; }, face, beyond.axis, one).on_face(face[beyond.axis]) *
         (1 - upwinding(face, beyond.axis));
}

double HighOrderReference::advective_flux(int field, At at, int axis) const {
  const At below = moved(at, axis, -1);
  const CellDissipation &one = dissipation(below), &other = dissipation(at);
  const double shock = upwinding(at, axis);
  const auto q = [&](At near) { return stored(field, near); };
  if (ghost(below) || ghost(at)) return 0;
  const auto central = [&](const Scalar& scalar) {
    const ReferenceLine own =
        line(scalar, at, axis, [](const Ghost& beyond) { return given_if(!beyond.end.is_outflow(), 0); });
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
  const double diffusion = scheme_.diffusion + (one.diffusion + other.diffusion) / 2;
  return (1 - shock) * smooth_flux + upwinded * q(upwinded > 0 ? below : at) - diffusion * (q(at) - q(below));
}

double HighOrderReference::pressure_on_face(At at, int axis) const {
  const At below = moved(at, axis, -1);
  const auto p = [&](At near) { return pressure(near); };
  double central = line(p, at, axis).on_face(at[axis]);
  // Order 2 continues the pressure linearly to a solid end.
  for (const At near : {below, at}) {
    const auto beyond = ghost(near);
    if (beyond && grid_.order == 2 && grid_.cells_along(axis) > 1)
      central = 1.5 * p(beyond->inside) - 0.5 * p(moved(beyond->inside, axis, beyond->inward));
  }
  central += line(p, at, axis).lag_correction(at[axis]);
  const double shock = upwinding(at, axis);
  return (1 - shock) * central + shock * (p(below) + p(at)) / 2;
}

double HighOrderReference::plain_flux(int field, At at, int axis) const {
  if (field == 0) return advective_flux(field, at, axis);
  const int i = field - 1;
  const auto given = [&](const Ghost& beyond) {
    return given_if(beyond.end.type == Boundary::slip ? i == axis : !beyond.end.is_outflow(), beyond.wall.u[i]);
  };
  const double gradient =
      line([&](At near) { return u(near)[i]; }, at, axis, given).viscous_gradient(at[axis]) / grid_.sides[axis];
  const At below = moved(at, axis, -1);
  const auto added = [&](At near) {
    return i == axis ? dissipation(near).normal_viscosity : dissipation(near).shear_viscosity;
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
