// The scheme written out plainly, with three-component vectors and one cell at a time. It shares no formula with
// kernels/, and is their oracle.
#pragma once

#include <array>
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

 private:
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
  Vector curl_B(At at) const;
  Vector f(At at) const;
  Vector lorentz_force(At at) const;
  double stress(At at) const;
  double convection(int field, At at) const;

  template <class Function>
  Vector curl(const Function& vector, At at) const;
  template <class Function>
  double div(const Function& vector, At at) const;

  Grid grid_;
  Scheme scheme_;
  Coefficients c_;
  State state_;
  int last_;
};

}  // namespace mcmhd::test
