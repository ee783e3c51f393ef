// Where the spectra and structure functions of one sample at one output lie. Free of Kokkos, for host-only code.
#pragma once

#include <cmath>

#include "kernels/mesh/grid.hpp"

namespace mcmhd {

/// The entries are ordered as [periodic axis][u, B][curve][wave number or separation], and then [u, B][shell].
class SpectraLayout {
 public:
  /// The structure functions have the orders 2, 3 and 4.
  static constexpr int vectors = 2, orders = 3, energy = 0, longitudinal = 1, transverse = longitudinal + orders,
                       curves = transverse + orders;

  /// A mesh whose cells are `coarsening` times as large has the layout of the case's own, so that levels can be
  /// compared.
  SpectraLayout(const Grid& grid, int coarsening, bool has_shells) : coarsening_(coarsening) {
    for (int axis = 0; axis < grid.dim; ++axis) {
      const int cells = grid.cells_along(axis) * coarsening;
      points_[axis] = grid.closed(axis) || cells == 1 ? 0 : cells / 2 + 1;
    }
    if (!has_shells || !grid.is_periodic() || points_before(3) == 0) return;
    Array<int, 3> highest{};
    for (int axis = 0; axis < grid.dim; ++axis) {
      highest[axis] = larger(points_[axis] - 1, 0);
      if (highest[axis] > 0) shell_width_ = smaller(shell_width_, 2 * M_PI / grid.metric(axis).extent());
    }
    // In a very flat box nearly all shells of that width would be empty.
    constexpr int most_shells_per_point = 8;
    shell_width_ = larger(shell_width_, wave_number(grid, highest) / (most_shells_per_point * points_before(3)));
    shells_ = shell_of(grid, highest) + 1;
  }

  /// Zero unless every axis is periodic. Shell n has the wave numbers that lie nearest to n times the width.
  int shells() const { return shells_; }
  double shell_width() const { return shell_width_; }
  /// Of the wave with so many periods along each axis. One that lies halfway goes up, however a mesh rounds it.
  int shell_of(const Grid& grid, const Array<int, 3>& periods) const {
    return static_cast<int>(std::lround(wave_number(grid, periods) / shell_width_ * (1 + 1e-12)));
  }
  Index start_of_shells(int vector) const { return start_of(3, 0, 0) + Index{vector} * shells_; }

  MCMHD_INLINE int coarsening() const { return coarsening_; }
  /// The points of each curve; zero along an axis that has none.
  MCMHD_INLINE int points(int axis) const { return axis == 0 ? points_[0] : axis == 1 ? points_[1] : points_[2]; }
  MCMHD_INLINE int points_before(int axis) const {
    return (axis > 0 ? points_[0] : 0) + (axis > 1 ? points_[1] : 0) + (axis > 2 ? points_[2] : 0);
  }
  MCMHD_INLINE Index start_of(int axis, int vector, int curve) const {
    return Index{points_before(axis)} * vectors * curves + Index{vector * curves + curve} * points(axis);
  }
  Index entries() const { return start_of_shells(vectors); }

 private:
  static double wave_number(const Grid& grid, const Array<int, 3>& periods) {
    double length = 0;
    for (int axis = 0; axis < grid.dim; ++axis) length = std::hypot(length, periods[axis] / grid.metric(axis).extent());
    return 2 * M_PI * length;
  }

  Array<int, 3> points_{};
  int coarsening_, shells_ = 0;
  double shell_width_ = HUGE_VAL;
};

}  // namespace mcmhd
