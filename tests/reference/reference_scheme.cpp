#include "tests/reference/reference_scheme.hpp"

#include <algorithm>
#include <cmath>

namespace mcmhd::test {

ReferenceScheme::At ReferenceScheme::moved(At at, int axis, int by) {
  at[axis] += by;
  return at;
}

ReferenceScheme::Vector ReferenceScheme::cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

ReferenceScheme::ReferenceScheme(const Grid& grid, const Scheme& scheme, const Coefficients& coefficients, State state,
                                 Tabulated tabulated, const ReferenceScheme* linearised_at)
    : grid_(grid),
      scheme_(scheme),
      c_(coefficients),
      state_(std::move(state)),
      last_(grid.dim - 1),
      tabulated_(std::move(tabulated)),
      linearised_at_(linearised_at) {}

std::vector<ReferenceScheme::At> ReferenceScheme::cells(int longer_axis) const {
  const auto count = [&](int axis) { return grid_.cells_along(axis) + (axis == longer_axis ? 1 : 0); };
  std::vector<At> all;
  for (int z = 0; z < count(2); ++z) {
    for (int y = 0; y < count(1); ++y) {
      for (int x = 0; x < count(0); ++x) all.push_back({x, y, z});
    }
  }
  return all;
}

std::optional<ReferenceScheme::Ghost> ReferenceScheme::ghost(At at) const {
  for (int axis = 0; axis <= last_; ++axis) {
    const int upper = at[axis] < 0 ? 0 : 1;
    if (!grid_.closed(axis) || (at[axis] >= 0 && at[axis] < grid_.cells_along(axis))) continue;
    Ghost beyond{axis, 1 - 2 * upper, moved(at, axis, 1 - 2 * upper), grid_.end(axis, upper), {}};
    static_cast<BoundaryValues<double>&>(beyond.wall) = c_.boundaries.at(axis, upper);
    if (beyond.end.is_tabulated && tabulated_)
      beyond.wall = tabulated_(axis, upper, cell_at(grid_, number_of(beyond.inside)));
    return beyond;
  }
  return std::nullopt;
}

double ReferenceScheme::stored(int field, At at) const {
  if (const auto beyond = ghost(at)) return stored(field, beyond->inside);
  return state_.at(field * grid_.cells() + number_of(at));
}

Index ReferenceScheme::number_of(At at) const {
  Index number = 0;
  for (int axis = last_; axis >= 0; --axis) {
    const int n = grid_.cells_along(axis);
    number = number * n + (at[axis] % n + n) % n;
  }
  return number;
}

double ReferenceScheme::pressure(At at) const { return c_.a * std::pow(rho(at), c_.gamma) + c_.b * rho(at); }

ReferenceScheme::Vector ReferenceScheme::u(At at) const {
  Vector value{};
  for (int i = 0; i < grid_.components(); ++i) value[i] = stored(1 + i, at) / rho(at);
  const auto beyond = ghost(at);
  if (beyond && beyond->end.type == Boundary::slip) value[beyond->axis] *= -1;
  if (beyond && (beyond->end.type == Boundary::wall || beyond->end.type == Boundary::inflow)) {
    for (int i = 0; i < 3; ++i) value[i] = 2 * beyond->wall.u[i] - value[i];
  }
  for (int i = 0; i < 3 && beyond && is_halved(*beyond); ++i) value[i] = 2 * value[i] - u(beyond->next())[i];
  return value;
}

ReferenceScheme::Vector ReferenceScheme::B(At at) const {
  Vector value{};
  for (int i = 0; i < grid_.components(); ++i) value[i] = stored(1 + grid_.components() + i, at);
  const auto beyond = ghost(at);
  if (!beyond) return value;
  if (is_halved(*beyond) || (beyond->end.conducting && beyond->end.field_varies)) {
    for (int i = 0; i < 3 && grid_.cells_along(beyond->axis) > 1; ++i) value[i] = 2 * value[i] - B(beyond->next())[i];
    return value;
  }
  if (beyond->end.is_outflow()) return value;
  for (int i = 0; i < 3; ++i) {
    if (beyond->end.conducting && i == beyond->axis) value[i] *= -1;
    if (!beyond->end.conducting && i != beyond->axis) value[i] = 2 * beyond->wall.B[i] - value[i];
  }
  return value;
}

ReferenceScheme::Vector ReferenceScheme::curl(const std::function<Vector(At)>& vector, At at) const {
  const auto d = [&](int axis, int i) {
    return axis > last_ ? 0
                        : (vector(moved(at, axis, 1))[i] - vector(moved(at, axis, -1))[i]) / (2 * grid_.sides[axis]);
  };
  return {d(1, 2) - d(2, 1), d(2, 0) - d(0, 2), d(0, 1) - d(1, 0)};
}

double ReferenceScheme::div(const std::function<Vector(At)>& vector, At at) const {
  double sum = 0;
  for (int i = 0; i <= last_; ++i)
    sum += (vector(moved(at, i, 1))[i] - vector(moved(at, i, -1))[i]) / (2 * grid_.sides[i]);
  return sum;
}

ReferenceScheme::Vector ReferenceScheme::curl_B(At at) const {
  return curl([&](At near) { return B(near); }, at);
}

ReferenceScheme::Vector ReferenceScheme::emf(At at) const {
  if (const auto beyond = ghost(at)) {
    Vector value = emf(beyond->inside), normal_B{};
    normal_B[beyond->axis] = B(beyond->inside)[beyond->axis];
    const Vector induced = cross({beyond->wall.u[0], beyond->wall.u[1], beyond->wall.u[2]}, normal_B);
    for (int i = 0; i < 3 && beyond->end.conducting; ++i) value[i] = 2 * induced[i] - value[i];
    const bool continues =
        is_halved(*beyond) || (grid_.order == 2 && beyond->end.holds_field() && beyond->end.field_varies);
    for (int i = 0; i < 3 && continues && grid_.cells_along(beyond->axis) > 1; ++i)
      value[i] = 2 * value[i] - emf(beyond->next())[i];
    const Vector added = emf_added_by_end(*beyond);
    for (int i = 0; i < 3; ++i) value[i] += (is_halved(*beyond) ? 4 : 2) * added[i];
    if (is_copying(*beyond)) {
      const At next = beyond->next();
      Vector entering{}, rise{};
      entering[beyond->axis] = beyond->inward * std::max(beyond->inward * u(beyond->inside)[beyond->axis], 0.0);
      for (int i = 0; i < 3; ++i) rise[i] = B(next)[i] - B(beyond->inside)[i];
      const double held = held_share(*beyond);
      for (int i = 0; i < 3; ++i) value[i] = (1 - held) * (value[i] + cross(entering, rise)[i]) + held * emf(next)[i];
    }
    return value;
  }
  return emf_inside(at);
}

ReferenceScheme::Vector ReferenceScheme::emf_inside(At at) const {
  Vector value = cross(u(at), B(at));
  const Vector current = curl_B(at);
  for (int i = 0; i < 3; ++i) value[i] -= c_.zeta * current[i];
  return value;
}

ReferenceScheme::Vector ReferenceScheme::lorentz_force(At at) const {
  Vector current = curl_B(at);
  for (int k = 0; k < 2 * grid_.dim; ++k) {
    const auto beyond = ghost(moved(at, k / 2, 2 * (k % 2) - 1));
    if (!beyond || !is_copying(*beyond)) continue;
    Vector normal{}, slope{};
    normal[k / 2] = held_share(*beyond);
    for (int i = 0; i < 3; ++i)
      slope[i] = (B(moved(at, k / 2, 1))[i] - B(moved(at, k / 2, -1))[i]) / (2 * grid_.sides[k / 2]);
    for (int i = 0; i < 3; ++i) current[i] -= cross(normal, slope)[i];
  }
  return cross(current, B(at));
}

double ReferenceScheme::stress(At at) const {
  if (const auto beyond = ghost(at))
    return is_halved(*beyond) ? 2 * stress(beyond->inside) - stress(beyond->next()) : stress(beyond->inside);
  return (c_.lambda + c_.mu) * div([&](At near) { return u(near); }, at) - (grid_.order == 1 ? pressure(at) : 0);
}

double ReferenceScheme::plain_flux(int field, At at, int axis) const {
  const At below = moved(at, axis, -1);
  const double viscous = field == 0 ? 0 : c_.mu * (u(at)[field - 1] - u(below)[field - 1]) / grid_.sides[axis];
  for (const At near : {below, at}) {
    if (const auto beyond = ghost(near); beyond && !beyond->end.is_outflow()) return -viscous;
  }
  const double w = (u(below)[axis] + u(at)[axis]) / 2;
  return w * stored(field, w > 0 ? below : at) - scheme_.diffusion * (stored(field, at) - stored(field, below)) -
         viscous;
}

std::vector<double> ReferenceScheme::rates(At at) const {
  std::vector<double> rate(grid_.fields());
  for (int axis = 0; axis <= last_; ++axis) {
    for (int field = 0; field <= grid_.components(); ++field)
      rate[field] -= (flux(field, moved(at, axis, 1), axis) - flux(field, at, axis)) / grid_.sides[axis];
  }
  const Vector lorentz = lorentz_force(at), induction = curl([&](At near) { return emf(near); }, at);
  for (int i = 0; i < grid_.components(); ++i) {
    const double gradient = i > last_ ? 0 : (stress(moved(at, i, 1)) - stress(moved(at, i, -1))) / (2 * grid_.sides[i]);
    rate[1 + i] += gradient + lorentz[i] + rho(at) * c_.gravity[i];
    rate[1 + grid_.components() + i] = induction[i];
  }
  return rate;
}

ReferenceScheme::State ReferenceScheme::residual(const State& old) const {
  State result(state_.size());
  for (const At at : cells()) {
    const std::vector<double> rate = rates(at);
    for (int field = 0; field < grid_.fields(); ++field) {
      const Index i = field * grid_.cells() + number_of(at);
      result[i] = state_[i] - old.at(i) - scheme_.dt * rate[field];
    }
  }
  return result;
}

std::map<std::string, std::vector<double>> ReferenceScheme::components() const {
  std::map<std::string, std::vector<double>> all;
  const auto add = [&](const std::string& name, int i, double value) {
    all[name + std::to_string(i + 1)].push_back(value);
  };
  for (int j = 0; j <= last_; ++j) {
    for (const At at : cells(grid_.closed(j) ? j : -1)) {
      for (int i = 0; i < grid_.components(); ++i)
        add("grad_u" + std::to_string(i + 1), j, (u(at)[i] - u(moved(at, j, -1))[i]) / grid_.sides[j]);
    }
  }
  for (const At at : cells()) {
    all["rho"].push_back(rho(at));
    for (int i = 0; i < grid_.components(); ++i) {
      add("m", i, stored(1 + i, at));
      add("B", i, B(at)[i]);
      add("u", i, u(at)[i]);
    }
    for (int i = grid_.components() == 2 ? 2 : 0; i < 3; ++i) add("curl_B", i, curl_B(at)[i]);
  }
  return all;
}

double ReferenceScheme::mass() const {
  long double sum = 0;
  for (const At at : cells()) sum += rho(at);
  return static_cast<double>(sum) * grid_.cell_volume();
}

double ReferenceScheme::energy() const {
  std::vector<int> closed;
  for (int axis = 0; axis <= last_; ++axis) {
    if (grid_.closed(axis)) closed.push_back(axis);
  }
  const int across = closed.empty() ? 0 : closed.front();
  const bool has_wall_field =
      closed.size() == 1 && grid_.end(across, 0).mirrors_field() && grid_.end(across, 1).mirrors_field();
  double sum = 0;
  for (const At at : cells()) {
    sum += (c_.a == 0 ? 0 : c_.a * std::pow(rho(at), c_.gamma) / (c_.gamma - 1)) + c_.b * rho(at) * std::log(rho(at));
    const double height = (at[across] + 0.5) / grid_.cells_along(across);
    for (int i = 0; i < 3; ++i) {
      const double wall_field =
          has_wall_field ? (1 - height) * c_.boundaries.at(across, 0).B[i] + height * c_.boundaries.at(across, 1).B[i]
                         : 0;
      sum += rho(at) * std::pow(u(at)[i], 2) / 2 + std::pow(B(at)[i] - wall_field, 2) / 2;
    }
  }
  return sum * grid_.cell_volume();
}

std::vector<double> ReferenceScheme::div_B() const {
  std::vector<double> values;
  for (const At at : cells()) values.push_back(div([&](At near) { return B(near); }, at));
  return values;
}

double ReferenceScheme::largest_div_B() const {
  double largest = 0;
  for (const At at : cells()) {
    bool flux_is_free = false;
    for (int k = 0; k < 2 * grid_.dim; ++k) {
      const auto beyond = ghost(moved(at, k / 2, 2 * (k % 2) - 1));
      flux_is_free = flux_is_free || (beyond && !beyond->end.mirrors_field());
    }
    if (!flux_is_free) largest = std::max(largest, std::abs(div([&](At near) { return B(near); }, at)));
  }
  return largest;
}

}  // namespace mcmhd::test
