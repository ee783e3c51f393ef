// The fourth order's grad div B, which turns its curl curl into a Laplacian: see docs/stiff-steps.md.
#pragma once

#include "kernels/scheme/wide_stencil.hpp"

namespace mcmhd {

/// The operators take a vector in single precision that is laid out as a state is, with lengths in units of h.
class GradDiv {
 public:
  MCMHD_INLINE GradDiv(const Grid& grid, const double* weights) : grid_(grid), weights_(weights) {}

  MCMHD_INLINE Index place_of_B(int axis, const Cell& cell) const {
    return grid_.offset(grid_.layout.first(Role::magnetic_field) + axis, cell.layer, cell.line, cell.x);
  }

  /// One axis's term of div B, where entry(place) reads the vector. The scheme's curl has none of this divergence.
  template <class Entry>
  MCMHD_INLINE double divergence_term(int axis, const Cell& cell, const Entry& entry) const {
    return derivative(Operator::emf, axis, cell, [&](const Cell& other) { return entry(place_of_B(axis, other)); });
  }

  /// One component of the gradient of scalar(cell), which is zero at a wall that holds the field.
  template <class Scalar>
  MCMHD_INLINE double gradient(int axis, const Cell& cell, const Scalar& scalar) const {
    return derivative(Operator::tangential_B, axis, cell, scalar);
  }

 private:
  template <class Value>
  MCMHD_INLINE double derivative(Operator op, int axis, const Cell& cell, const Value& value) const {
    const WeightsAt at{weights_, grid_, cell};
    const int position = grid_.position(cell, axis);
    const double difference =
        at.sum(op, axis, [&](int k) { return value(grid_.moved(cell, axis, grid_.image(axis, position + k))); });
    return difference * grid_.h / (2 * grid_.side(axis));
  }

  const Grid& grid_;
  const double* weights_;
};

}  // namespace mcmhd
