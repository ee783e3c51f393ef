// curl B and grad u along a stretch of a pencil, in a CPU's packs. They are those of for_each_component().
#pragma once

#include "kernels/scheme/ghosts.hpp"
#include "kernels/scheme/high_order.hpp"

namespace mcmhd {

/// The stretch has at least one pack of cells, and at most `MostCells`. The mesh is uniform.
template <class Eq, int MostCells>
class PencilDerivatives {
 public:
  static constexpr int lanes = native_lanes<double>;
  using Values = Pack<double, lanes>;

  PencilDerivatives(const Grid& grid, const double* weights, const double* state, const Coefficients& c, Cell first,
                    int count)
      : grid_(grid), weights_(weights), c_(c), first_(first), over_h_(grid.over_sides(1)) {
    for (int axis = 1; axis < Eq::axes; ++axis) {
      for (int k = -reach; k <= reach; ++k) {
        const Cell other = grid.moved(first, axis, grid.image(axis, grid.position(first, axis) + k));
        pencils_[axis][reach + k] = state + grid.offset(0, other.layer, other.line, other.x);
      }
    }
    const auto stage = [&](auto from, auto to) MCMHD_INLINED {
      MCMHD_UNROLL
      for (int field = Eq::B; field < Eq::p; ++field)
        to.store(along_x_[field - Eq::B].entries + reach, read(pencils_[1][reach], field, from));
    };
    for (int x = 0; x < count; x += lanes)
      stage(Lanes<lanes>{smaller(x, count - lanes)}, Lanes<lanes>{smaller(x, count - lanes)});
    for (int k = 2; k < 2 * Eq::axes; ++k) set_ghost_pencil(k / 2, k % 2, count);
    for (int k = -reach; k < reach; ++k) {
      const int x = k < 0 ? k : count + k, upper = k < 0 ? 0 : 1;
      stage(Lanes<1>{grid.image(0, first.x + x) - first.x}, Lanes<1>{x});
      for (int field = Eq::B; field < Eq::p && grid.beyond_end(0, first.x + x); ++field) {
        double& value = along_x_[field - Eq::B][reach + x];
        const Lanes<1> further{grid.image(0, upper == 0 ? 1 : grid.width - 2) - first.x};
        value = ghost_value<Eq>(
            field, value, [&] { return read(pencils_[1][reach], field, further); }, 0, grid.end(0, upper),
            c.boundaries.beside(grid, first, 0, upper));
      }
    }
  }

  /// The cells count from the stretch's first.
  template <bool IsWide>
  MCMHD_INLINE Values curl_B(Plane plane, int x) const {
    const auto derivative = [&](int field, int axis) MCMHD_INLINED {
      if (axis >= Eq::axes || axis >= grid_.dim) return Values{};
      if constexpr (IsWide) return over_h_[axis] / 2 * wide(Operator::tangential_B, field, axis, 0, x);
      return over_h_[axis] / 2 * (value(field, axis, 1, x) - value(field, axis, -1, x));
    };
    return derivative(Eq::B + plane.j, plane.i) - derivative(Eq::B + plane.i, plane.j);
  }

  /// One entry of grad u, on the cells' lower or upper faces.
  template <bool IsWide>
  MCMHD_INLINE Values grad_u(int i, int axis, int upper, int x) const {
    const Operator gradient = i == axis ? Operator::normal_gradient : Operator::tangential_gradient;
    if constexpr (IsWide) return over_h_[axis] * wide(gradient, Eq::u + i, axis, upper, x);
    return over_h_[axis] * (value(Eq::u + i, axis, upper, x) - value(Eq::u + i, axis, upper - 1, x));
  }

 private:
  static constexpr int reach = CellWeights<double>::reach;

  template <int N>
  MCMHD_INLINE Pack<double, N> read(const double* pencil, int field, Lanes<N> x) const {
    const auto stored = [&](int unknown) MCMHD_INLINED { return x.load(pencil + Index{unknown} * grid_.width); };
    return Eq::role(field) == Role::velocity ? stored(Eq::momentum_of(field)) * (1 / stored(Eq::rho)) : stored(field);
  }

  /// Finds the ghosts beyond an end of another axis than x, if they lie within reach.
  MCMHD_ONE_COPY void set_ghost_pencil(int axis, int upper, int count) {
    const int side = 2 * upper - 1, position = grid_.position(first_, axis),
              last = upper * (grid_.cells_along(axis) - 1);
    if (!grid_.beyond_end(axis, position + side * reach)) return;
    const double *inside = pencils_[axis][reach + last - position],
                 *further = pencils_[axis][reach + grid_.image(axis, last - side) - position];
    for (int x = 0; x < count; ++x) {
      const BoundaryValues<double>& given =
          c_.boundaries.beside(grid_, {first_.layer, first_.line, first_.x + x}, axis, upper);
      MCMHD_UNROLL
      for (int field = Eq::B; field < Eq::p; ++field) {
        ghosts_[axis - 1][upper][field - Eq::B][x] = ghost_value<Eq>(
            field, read(inside, field, Lanes<1>{x}), [&] { return read(further, field, Lanes<1>{x}); }, axis,
            grid_.end(axis, upper), given);
      }
    }
  }

  /// B or u in the cells k further along the axis, or in their ghosts.
  MCMHD_INLINE Values value(int field, int axis, int k, int x) const {
    if (axis == 0) return Lanes<lanes>{reach + x + k}.load(along_x_[field - Eq::B].entries);
    if (grid_.beyond_end(axis, grid_.position(first_, axis) + k))
      return Lanes<lanes>{x}.load(ghosts_[axis - 1][k > 0 ? 1 : 0][field - Eq::B].entries);
    return read(pencils_[axis][reach + k], field, Lanes<lanes>{x});
  }

  /// A difference of the fourth order, for the cells `shift` further along the axis.
  MCMHD_INLINE Values wide(Operator op, int field, int axis, int shift, int x) const {
    const int position = grid_.position(first_, axis) + (axis == 0 ? x : 0) + shift, cells = grid_.cells_along(axis);
    const auto along = [&](int k) MCMHD_INLINED { return value(field, axis, k + shift, x); };
    const bool is_near_end =
        position < closure_depth(4) || position + (axis == 0 ? lanes : 1) > cells - closure_depth(4);
    if (!grid_.closed(axis) || !is_near_end) return InteriorWeights<4, double>{}.sum(op, along);
    return BoundaryWeights<4, double, lanes>{{weights_, axis, position, cells, false}, axis == 0}.sum(op, along);
  }

  const Grid& grid_;
  const double* weights_;
  const Coefficients& c_;
  Cell first_;
  Array<double, 3> over_h_;
  Array<Array<const double*, 2 * reach + 1>, Eq::axes> pencils_{};
  Array<Array<double, MostCells + 2 * reach>, Eq::p - Eq::B> along_x_;  // B and u, with the cells on either side
  Array<Array<Array<Array<double, MostCells>, Eq::p - Eq::B>, 2>, Eq::axes - 1> ghosts_;
};

}  // namespace mcmhd
