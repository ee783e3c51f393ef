#include "tests/reference/reference_scheme.hpp"

#include <algorithm>
#include <cmath>

namespace mcmhd::test {
namespace {

std::array<int, 3> moved(std::array<int, 3> at, int axis, int by) {
  at[axis] += by;
  return at;
}

std::array<double, 3> cross(const std::array<double, 3>& a, const std::array<double, 3>& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

}  // namespace

ReferenceScheme::ReferenceScheme(const Grid& grid, const Scheme& scheme, const Coefficients& coefficients, State state)
    : grid_(grid), scheme_(scheme), c_(coefficients), state_(std::move(state)), last_(grid.dim - 1) {}

std::vector<ReferenceScheme::At> ReferenceScheme::cells(int extra_layers) const {
  std::vector<At> all;
  for (int layer = 0; layer < grid_.layers + extra_layers; ++layer) {
    for (int line = 0; line < grid_.lines; ++line) {
      for (int x = 0; x < grid_.width; ++x) all.push_back(grid_.dim == 2 ? At{x, layer, 0} : At{x, line, layer});
    }
  }
  return all;
}

bool ReferenceScheme::outside(At at) const { return grid_.walls && (at[last_] < 0 || at[last_] >= grid_.layers); }

double ReferenceScheme::stored(int field, At at) const {
  if (outside(at)) at[last_] = std::clamp(at[last_], 0, grid_.layers - 1);
  Index number = field;
  for (int axis = last_; axis >= 0; --axis) {
    const int n = grid_.cells_along(axis);
    number = number * n + (at[axis] % n + n) % n;
  }
  return state_.at(number);
}

ReferenceScheme::Vector ReferenceScheme::u(At at) const {
  Vector value{};
  for (int i = 0; i <= last_; ++i) value[i] = (outside(at) ? -1 : 1) * stored(1 + i, at) / rho(at);
  return value;
}

ReferenceScheme::Vector ReferenceScheme::B(At at) const {
  Vector value{};
  for (int i = 0; i <= last_; ++i) {
    value[i] = stored(1 + grid_.dim + i, at);
    if (outside(at) && i != last_) value[i] = 2 * c_.wall_B[at[last_] < 0 ? 0 : 1][i] - value[i];
  }
  return value;
}

template <class Function>
ReferenceScheme::Vector ReferenceScheme::curl(const Function& vector, At at) const {
  const auto d = [&](int axis, int i) {
    return axis > last_ ? 0 : (vector(moved(at, axis, 1))[i] - vector(moved(at, axis, -1))[i]) / (2 * grid_.h);
  };
  return {d(1, 2) - d(2, 1), d(2, 0) - d(0, 2), d(0, 1) - d(1, 0)};
}

template <class Function>
double ReferenceScheme::div(const Function& vector, At at) const {
  double sum = 0;
  for (int i = 0; i <= last_; ++i) sum += (vector(moved(at, i, 1))[i] - vector(moved(at, i, -1))[i]) / (2 * grid_.h);
  return sum;
}

ReferenceScheme::Vector ReferenceScheme::curl_B(At at) const {
  return curl([&](At near) { return B(near); }, at);
}

ReferenceScheme::Vector ReferenceScheme::f(At at) const {
  if (outside(at)) return f(moved(at, last_, at[last_] < 0 ? 1 : -1));
  Vector value = cross(u(at), B(at));
  const Vector current = curl_B(at);
  for (int i = 0; i < 3; ++i) value[i] -= c_.zeta * current[i];
  return value;
}

double ReferenceScheme::stress(At at) const {
  if (outside(at)) return stress(moved(at, last_, at[last_] < 0 ? 1 : -1));
  return (c_.lambda + c_.mu) * div([&](At near) { return u(near); }, at) - c_.a * std::pow(rho(at), scheme_.gamma) -
         c_.b * rho(at);
}

double ReferenceScheme::convection(int field, At at) const {
  double sum = 0;
  for (int axis = 0; axis <= last_; ++axis) {
    for (const int side : {-1, 1}) {
      const At near = moved(at, axis, side);
      if (outside(near)) continue;
      const double w = side * (u(at)[axis] + u(near)[axis]) / 2, r = stored(field, at), r_near = stored(field, near);
      sum += r * std::max(w, 0.0) + r_near * std::min(w, 0.0) - scheme_.diffusion * (r_near - r);
    }
  }
  return sum / grid_.h;
}

ReferenceScheme::State ReferenceScheme::residual(const State& old) const {
  State result(state_.size());
  Index number = 0;
  for (const At at : cells()) {
    const auto set = [&](int field, double rate) {
      const Index i = field * grid_.cells() + number;
      result[i] = state_[i] - old.at(i) - scheme_.dt * rate;
    };
    set(0, -convection(0, at));
    const Vector lorentz = cross(curl_B(at), B(at)), induction = curl([&](At near) { return f(near); }, at);
    for (int i = 0; i <= last_; ++i) {
      double laplacian = 0;
      for (int axis = 0; axis <= last_; ++axis) {
        laplacian += (u(moved(at, axis, 1))[i] - 2 * u(at)[i] + u(moved(at, axis, -1))[i]) / (grid_.h * grid_.h);
      }
      const double gradient = (stress(moved(at, i, 1)) - stress(moved(at, i, -1))) / (2 * grid_.h);
      set(1 + i, -convection(1 + i, at) + c_.mu * laplacian + gradient + lorentz[i] + rho(at) * c_.gravity[i]);
      set(1 + grid_.dim + i, induction[i]);
    }
    ++number;
  }
  return result;
}

std::map<std::string, std::vector<double>> ReferenceScheme::components() const {
  std::map<std::string, std::vector<double>> all;
  const auto add = [&](const std::string& name, int i, double value) {
    all[name + std::to_string(i + 1)].push_back(value);
  };
  for (const At at : cells(grid_.walls ? 1 : 0)) {
    for (int i = 0; i <= last_; ++i) {
      for (int j = outside(at) ? last_ : 0; j <= last_; ++j) {
        add("grad_u" + std::to_string(i + 1), j, (u(at)[i] - u(moved(at, j, -1))[i]) / grid_.h);
      }
    }
    if (outside(at)) continue;
    all["rho"].push_back(rho(at));
    for (int i = 0; i <= last_; ++i) {
      add("m", i, stored(1 + i, at));
      add("B", i, B(at)[i]);
      add("u", i, u(at)[i]);
    }
    for (int i = grid_.dim == 2 ? 2 : 0; i < 3; ++i) add("curl_B", i, curl_B(at)[i]);
  }
  return all;
}

double ReferenceScheme::mass() const {
  long double sum = 0;
  for (const At at : cells()) sum += rho(at);
  return static_cast<double>(sum) * std::pow(grid_.h, grid_.dim);
}

double ReferenceScheme::energy() const {
  double sum = 0;
  for (const At at : cells()) {
    sum += c_.a * std::pow(rho(at), scheme_.gamma) / (scheme_.gamma - 1) + c_.b * rho(at) * std::log(rho(at));
    const double height = (at[last_] + 0.5) / grid_.layers;
    for (int i = 0; i <= last_; ++i) {
      const double wall_field =
          grid_.walls && i != last_ ? (1 - height) * c_.wall_B[0][i] + height * c_.wall_B[1][i] : 0;
      sum += rho(at) * std::pow(u(at)[i], 2) / 2 + std::pow(B(at)[i] - wall_field, 2) / 2;
    }
  }
  return sum * std::pow(grid_.h, grid_.dim);
}

double ReferenceScheme::largest_div_B() const {
  double largest = 0;
  for (const At at : cells()) largest = std::max(largest, std::abs(div([&](At near) { return B(near); }, at)));
  return largest;
}

}  // namespace mcmhd::test
