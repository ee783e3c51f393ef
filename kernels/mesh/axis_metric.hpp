// Where the cells of one axis lie. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

/// A position counts cells from the axis's lower end, so cell k lies between the positions k and k + 1.
class AxisMetric {
 public:
  MCMHD_INLINE AxisMetric(int cells, double lower, double width) : cells_(cells), lower_(lower), width_(width) {}

  MCMHD_INLINE double coordinate(double position) const { return lower_ + position * width_; }
  MCMHD_INLINE double position(double coordinate) const { return (coordinate - lower_) / width_; }
  MCMHD_INLINE double centre(int cell) const { return coordinate(cell + 0.5); }
  MCMHD_INLINE double lower() const { return lower_; }
  MCMHD_INLINE double end(int upper) const { return coordinate(upper * cells_); }
  MCMHD_INLINE double extent() const { return width_ * cells_; }

  /// The width of one cell.
  MCMHD_INLINE double width(int /*cell*/) const { return width_; }
  /// The width of every cell, for the code that counts on their being equal.
  MCMHD_INLINE double uniform_width() const { return width_; }

 private:
  int cells_;
  double lower_, width_;
};

}  // namespace mcmhd
