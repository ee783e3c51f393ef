// The scheme written out plainly, with three-component vectors and one cell at a time. It shares no formula with
// kernels/, and is their oracle.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "kernels/mesh/grid.hpp"
#include "kernels/scheme/coefficients.hpp"

namespace mcmhd::test {

class ReferenceScheme {
 public:
  /// [field][cell], with x fastest, as a result holds a sample.
  using State = std::vector<double>;

  ReferenceScheme(const Grid& grid, const Scheme& scheme, const Coefficients& coefficients, State state);
  virtual ~ReferenceScheme() = default;

  /// dt (left - right) of the step from `old` to the state.
  State residual(const State& old) const;

  /// Every component of the statistics, by name.
  std::map<std::string, std::vector<double>> components() const;

  double mass() const;
  double energy() const;
  std::vector<double> div_B() const;
  /// Leaves out the cells beside a conductor or an outflow, where the flux through the end is no unknown.
  double largest_div_B() const;

  /// Takes the shares by which inflow is held from another state, as the Jacobian does.
  const ReferenceScheme* shares_from = nullptr;

 protected:
  using Vector = std::array<double, 3>;
  using At = std::array<int, 3>;

  struct Ghost {
    int axis, inward;
    At inside;
    Boundary end;
    BoundaryValues<double> wall;
  };

  std::vector<At> cells(int longer_axis = -1) const;
  /// Nothing for a cell of the mesh, or its periodic image.
  std::optional<Ghost> ghost(At at) const;
  bool is_open(const Ghost& beyond) const {
    return beyond.end.type == Boundary::outflow && grid_.cells_along(beyond.axis) > 1;
  }
  double held_share(const Ghost& beyond) const;
  double stored(int field, At at) const;

  double rho(At at) const { return stored(0, at); }
  Vector u(At at) const;
  Vector B(At at) const;
  virtual Vector curl_B(At at) const;
  Vector emf(At at) const;
  virtual Vector emf_inside(At at) const;
  Vector lorentz_force(At at) const;
  double stress(At at) const;
  double convection(int field, At at) const;
  /// The rates of change of rho, m and B in one cell.
  virtual std::vector<double> rates(At at) const;
  Index number_of(At at) const;
  static At moved(At at, int axis, int by);
  static Vector cross(const Vector& a, const Vector& b);

  Vector curl(const std::function<Vector(At)>& vector, At at) const;
  double div(const std::function<Vector(At)>& vector, At at) const;

  Grid grid_;
  Scheme scheme_;
  Coefficients c_;
  State state_;
  int last_;
};

}  // namespace mcmhd::test
