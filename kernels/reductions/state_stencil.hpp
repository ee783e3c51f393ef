// A stencil straight onto a sample's state, with wrap-around and ghosts, for work outside the sweeps.
#pragma once

#include "kernels/reductions/records.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {

/// Gives rho, m, B and u. The cell may be the ghost above the upper wall.
template <int Dim>
class StateStencil {
 public:
  MCMHD_INLINE StateStencil(const Grid& grid, const double* state, const Coefficients& coefficients, const Cell& cell)
      : state_(state), coefficients_(coefficients), width_(grid.width) {
    const auto locate = [&](int layer, int line, int x) {
      return Place{
          grid.offset(0, grid.image_of_layer(layer), Grid::wrapped(line, grid.lines), Grid::wrapped(x, grid.width)),
          grid.beyond_wall(layer) ? (layer < 0 ? 0 : 1) : no_wall};
    };
    centre_ = locate(cell.layer, cell.line, cell.x);
    MCMHD_UNROLL
    for (int upper = 0; upper < 2; ++upper) {
      const int side = 2 * upper - 1;
      neighbours_[0][upper] = locate(cell.layer, cell.line, cell.x + side);
      if (Dim == 3) neighbours_[1][upper] = locate(cell.layer, cell.line + side, cell.x);
      neighbours_[Dim - 1][upper] = locate(cell.layer + side, cell.line, cell.x);
    }
  }

  /// The same cell of another sample.
  MCMHD_INLINE StateStencil(const StateStencil& other, const double* state, const Coefficients& coefficients)
      : state_(state),
        coefficients_(coefficients),
        width_(other.width_),
        centre_(other.centre_),
        neighbours_(other.neighbours_) {}

  MCMHD_INLINE double operator()(int field) const { return at(centre_, field); }
  MCMHD_INLINE double operator()(int field, int axis, int side) const {
    return at(neighbours_[axis][side > 0 ? 1 : 0], field);
  }

  MCMHD_INLINE bool has_wall(int axis, int side) const { return neighbours_[axis][side > 0 ? 1 : 0].wall != no_wall; }

 private:
  using F = Field<Dim>;
  static constexpr int no_wall = -1;

  struct Place {
    Index offset;
    int wall;
  };

  MCMHD_INLINE double at(const Place& place, int field) const {
    const double* cell = state_ + place.offset;
    const double inside =
        field < F::u ? cell[field * width_] : cell[(F::m + field - F::u) * width_] * (1 / cell[F::rho]);
    return place.wall == no_wall ? inside : ghost_value<Dim>(field, inside, coefficients_.wall_B[place.wall]);
  }

  const double* state_;
  const Coefficients& coefficients_;
  Index width_;
  Place centre_;
  Array<Array<Place, 2>, Dim> neighbours_;
};

/// The statistics' components in a cell. grad u is that on its lower faces, or upper ones for the axes in
/// `upper_faces`.
template <int Dim>
MCMHD_INLINE Array<double, component_count(Dim)> components_at(const StateStencil<Dim>& s, double h,
                                                               int upper_faces = 0) {
  using F = Field<Dim>;
  constexpr int grad_u = F::p, curl = grad_u + Dim * Dim;
  const double over_h = 1 / h;
  Array<double, component_count(Dim)> values;
  MCMHD_UNROLL
  for (int field = 0; field < grad_u; ++field) values[field] = s(field);
  MCMHD_UNROLL
  for (int k = 0; k < Dim * Dim; ++k) {
    const int u = F::u + k / Dim, axis = k % Dim;
    values[grad_u + k] = over_h * ((upper_faces >> axis) % 2 == 1 ? s(u, axis, 1) - s(u) : s(u) - s(u, axis, -1));
  }
  MCMHD_UNROLL
  for (int k = 0; k < planes<Dim>; ++k) values[curl + k] = curl_B<Dim>(s, plane_of<Dim>(k), over_h / 2);
  return values;
}

}  // namespace mcmhd
