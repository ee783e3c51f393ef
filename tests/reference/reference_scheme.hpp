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

  /// The values that a tabulated end has beside a cell.
  using Tabulated = std::function<BoundaryCell(int axis, int upper, const Cell& cell)>;

  /// The shares by which inflow is held, and an outflow's waves, may come from another state, as in the Jacobian.
  ReferenceScheme(const Grid& grid, const Scheme& scheme, const Coefficients& coefficients, State state,
                  Tabulated tabulated = {}, const ReferenceScheme* linearised_at = nullptr);
  virtual ~ReferenceScheme() = default;

  /// dt (left - right) of the step from `old` to the state.
  State residual(const State& old) const;

  /// Every component of the statistics, by name.
  std::map<std::string, std::vector<double>> components() const;

  double mass() const;
  double energy() const;
  std::vector<double> div_B() const;
  /// Leaves out the cells where the flux through the end is no unknown.
  double largest_div_B() const;

 protected:
  using Vector = std::array<double, 3>;
  using At = std::array<int, 3>;
  using Scalar = std::function<double(At)>;

  struct Ghost {
    int axis, inward;
    At inside;
    Boundary end;
    BoundaryCell wall;

    At next() const { return moved(inside, axis, inward); }
  };

  std::vector<At> cells(int longer_axis = -1) const;
  /// Nothing for a cell of the mesh, or its periodic image.
  std::optional<Ghost> ghost(At at) const;
  bool is_copying(const Ghost& beyond) const {
    return beyond.end.type == Boundary::copying_outflow && grid_.cells_along(beyond.axis) > 1;
  }
  /// An outflow's cell counts as half a cell, so what lies beyond it continues a straight line.
  bool is_halved(const Ghost& beyond) const {
    return beyond.end.type == Boundary::outflow && grid_.order < 4 && grid_.cells_along(beyond.axis) > 1;
  }
  double held_share(const Ghost& beyond) const;
  double stored(int field, At at) const;

  double rho(At at) const { return stored(0, at); }
  double pressure(At at) const;
  Vector u(At at) const;
  Vector B(At at) const;
  virtual Vector curl_B(At at) const;
  Vector emf(At at) const;
  virtual Vector emf_inside(At at) const;
  Vector lorentz_force(At at) const;
  double stress(At at) const;
  /// These two are through the cell's lower face. The first knows nothing of open ends.
  virtual double plain_flux(int field, At at, int axis) const;
  double flux(int field, At at, int axis) const;

  virtual double share_of_inflow(At face, const Ghost& beyond) const;
  virtual double extrapolated(const Scalar& scalar, const Ghost& beyond) const;
  /// Over one cell, outwards.
  virtual double slope_at_outflow(const Scalar& scalar, const Ghost& beyond) const;
  std::array<double, 7> incoming_waves(const Ghost& beyond) const;
  double flux_through_outflow(int field, const Ghost& beyond) const;
  Vector emf_added_by_end(const Ghost& beyond) const;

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
  Tabulated tabulated_;
  const ReferenceScheme* linearised_at_;
};

}  // namespace mcmhd::test
