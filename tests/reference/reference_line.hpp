// The differences and interpolations of orders 2 and 4 along one line of cells, worked out from the values each time.
// Lengths count cells, and face k is the lower one of cell k.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "kernels/mesh/grid.hpp"

namespace mcmhd::test {

class ReferenceLine {
 public:
  /// The value that each end gives, if it gives one.
  using Given = std::array<std::optional<double>, 2>;

  /// value(k) is asked only for the cells of a closed axis, and for any k along a periodic one.
  ReferenceLine(const Grid& grid, int axis, std::function<double(int)> value, Given given = {});

  /// The cell's weight in the sums that the scheme conserves.
  double volume(int cell) const;
  double on_face(int face) const;
  /// What the fluxes add to on_face(), so that short waves lag less.
  double lag_correction(int face) const;
  double derivative(int cell) const { return (on_face(cell + 1) - on_face(cell)) / volume(cell); }
  /// The gradient whose differences are the Laplacian.
  double viscous_gradient(int face) const;
  /// The odd difference that damps the shortest waves. It has the sign of a gradient.
  double damping(int face) const;

 private:
  /// How the summation by parts ends at a boundary: the outermost faces' weights, and the outermost cells' volumes.
  struct Closure {
    std::vector<std::vector<double>> faces;
    std::vector<double> volumes;
  };

  const Closure& closure(int upper) const;
  bool is_wide() const { return order_ == 4 && (!closed_ || cells_ >= 4); }
  bool has(int cell) const { return !closed_ || (cell >= 0 && cell < cells_); }
  /// The weighted sum of the cells from one end.
  double from_end(int upper, const std::vector<double>& weights) const;
  /// The interior's formula, with zeros beyond the ends.
  double central(int face) const;

  int order_, cells_;
  bool closed_;
  std::array<bool, 2> solid_;
  std::function<double(int)> value_;
  Given given_;
};

}  // namespace mcmhd::test
