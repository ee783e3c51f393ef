// The fourth order's differences of a sample's state, for work outside the sweeps.
#pragma once

#include "kernels/scheme/stencil_weights.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {

/// The weights at a cell of the mesh, or at one just beyond its upper end.
struct WeightsAt {
  const double* table;
  const Grid& grid;
  Cell cell;

  MCMHD_INLINE CellWeights<const double> along(int axis) const {
    return {table, grid, axis, grid.position(cell, axis)};
  }

  /// The sum of weight times value(k), over the cells k further along the axis that have a weight. Walls count as zero.
  template <class Value>
  MCMHD_INLINE double sum(Operator op, int axis, const Value& value) const {
    const CellWeights<const double> weights = along(axis);
    double total = 0;
    MCMHD_KEEP_ROLLED
    for (int k = -weights.reach; k <= weights.reach; ++k) {
      const double weight = weights.weight_with_zero_walls(op, k, grid.beyond_end(axis, grid.position(cell, axis) + k));
      if (weight != 0) total += weight * value(k);
    }
    return total;
  }

  /// Gives the position k further along the axis: its periodic image, or beyond a boundary the last cell's.
  MCMHD_INLINE auto positions_along(int axis) const {
    return [own = grid.position(cell, axis), count = grid.cells_along(axis), closed = grid.closed(axis)](int k) {
      if (Range{0, count}.contains(own + k)) return own + k;
      return closed ? clamped(own + k, 0, count - 1) : Grid::wrapped(own + k, count, CellWeights<double>::reach + 1);
    };
  }

  /// The same sum of value(position). A CPU has a short way for the cells that are far from both ends.
  template <class Value>
  MCMHD_INLINE double sum_at_positions(Operator op, int axis, const Value& value) const {
    constexpr int reach = CellWeights<double>::reach;
    const int own = grid.position(cell, axis);
    if (!MCMHD_DEVICE_CODE && own >= reach && own + reach < grid.cells_along(axis)) {
      const CellWeights<const double> weights = along(axis);
      double total = 0;
      MCMHD_UNROLL
      for (int k = -reach; k <= reach; ++k) {
        if (const double weight = weights.weight(op, k); weight != 0) total += weight * value(own + k);
      }
      return total;
    }
    const auto position = positions_along(axis);
    return sum(op, axis, [&](int k) MCMHD_INLINED { return value(position(k)); });
  }

  MCMHD_INLINE Cell neighbour(int axis, int k) const { return grid.moved(cell, axis, positions_along(axis)(k)); }
};

template <class Eq>
struct WideStencil : WeightsAt {
  const double* state;
  const Coefficients& coefficients;

  /// An operator applied to a component of B or u. It works on differences from the nearest value, so a uniform field
  /// gives exactly zero.
  MCMHD_ONE_COPY double difference(Operator op, int field, int axis) const {
    const bool is_velocity = Eq::role(field) == Role::velocity;
    const Cell first = grid.moved(cell, axis, 0), second = grid.moved(cell, axis, 1);
    const Index start = grid.offset(0, first.layer, first.line, first.x),
                stride = grid.offset(0, second.layer, second.line, second.x) - start;
    const auto value_at = [&](int position) MCMHD_INLINED {
      const auto of = [&](int stored)
                          MCMHD_INLINED { return state[start + position * stride + Index{stored} * grid.width]; };
      return is_velocity ? of(Eq::momentum_of(field)) / of(Eq::rho) : of(field);
    };
    const auto position = positions_along(axis);
    const double own = value_at(position(0));
    double total = sum_at_positions(op, axis, [&](int other) MCMHD_INLINED { return value_at(other) - own; });
    if (!grid.closed(axis)) return total;
    MCMHD_KEEP_ROLLED
    for (int upper = 0; upper < 2; ++upper) {
      const double weight = along(axis).weight(op, CellWeights<double>::lower_wall + upper);
      if (weight == 0) continue;
      const BoundaryValues<double>& wall = coefficients.boundaries.beside(grid, cell, axis, upper);
      total += weight * ((is_velocity ? wall.u : wall.B)[Eq::component(field)] - own);
    }
    return total;
  }

  MCMHD_INLINE double div_B(Operator op) const {
    double total = 0;
    MCMHD_KEEP_ROLLED
    for (int axis = 0; axis < grid.dim; ++axis) total += difference(op, Eq::B + axis, axis) / (2 * grid.side(axis));
    return total;
  }

  MCMHD_INLINE double curl_B(Plane plane) const {
    double total = 0;
    MCMHD_KEEP_ROLLED
    for (int sign = 1; sign >= -1; sign -= 2) {
      const int axis = sign > 0 ? plane.i : plane.j;
      if (axis < grid.dim)
        total += (sign > 0 ? 1.0 : -1.0) * difference(Operator::tangential_B, Eq::B + plane.i + plane.j - axis, axis) /
                 (2 * grid.side(axis));
    }
    return total;
  }

  /// One entry of grad u, on the cell's lower or upper face.
  MCMHD_INLINE double grad_u(int i, int axis, int upper) const {
    const WideStencil above{
        {table, grid, grid.moved(cell, axis, grid.position(cell, axis) + upper)}, state, coefficients};
    return above.difference(i == axis ? Operator::normal_gradient : Operator::tangential_gradient, Eq::u + i, axis) /
           grid.side(axis);
  }
};

}  // namespace mcmhd
