// Where the cells of one axis lie, as the host sees it. A device finds the same in the table of stencil weights.
#pragma once

#include <vector>

#include "kernels/base/small.hpp"

namespace mcmhd {

/// The number of the point that lies at a coordinate, of two or more that rise. It is linear between and beyond them.
MCMHD_INLINE double place_among(const double* points, int count, double coordinate) {
  int below = 0, above = count - 1;
  while (above - below > 1) {
    const int middle = (below + above) / 2;
    (points[middle] <= coordinate ? below : above) = middle;
  }
  return below + (coordinate - points[below]) / (points[above] - points[below]);
}

/// The cells of a stretched axis.
struct Spacing {
  std::vector<double> faces;
  /// Halfway between the faces. At order 4 they are halfway in the variable whose equal steps give the faces.
  std::vector<double> centres;

  bool operator<(const Spacing& other) const {
    return faces != other.faces ? faces < other.faces : centres < other.centres;
  }
};

class AxisMetric {
 public:
  /// `spacing` is null if all cells have that width.
  AxisMetric(int cells, double lower, double width, const Spacing* spacing)
      : cells_(cells), lower_(lower), width_(width), spacing_(spacing) {}

  bool is_stretched() const { return spacing_ != nullptr; }
  /// Cell k lies between the faces k and k + 1.
  double face(int number) const { return is_stretched() ? spacing_->faces[number] : lower_ + number * width_; }
  double centre(int cell) const { return is_stretched() ? spacing_->centres[cell] : lower_ + (cell + 0.5) * width_; }
  double lower() const { return lower_; }
  double end(int upper) const { return face(upper * cells_); }
  double extent() const { return is_stretched() ? end(1) - end(0) : width_ * cells_; }

  double width(int cell) const { return is_stretched() ? face(cell + 1) - face(cell) : width_; }
  double widest() const {
    double most = width_;
    for (int cell = 0; cell < cells_ && is_stretched(); ++cell) most = larger(most, width(cell));
    return most;
  }
  /// A cell's width over the mean of all.
  double relative_width(int cell) const { return is_stretched() ? width(cell) * cells_ / extent() : 1; }

  /// The number of the centre that lies there, with a fraction between two.
  double place_among_centres(double coordinate) const {
    return is_stretched() && cells_ > 1 ? place_among(spacing_->centres.data(), cells_, coordinate)
                                        : (coordinate - lower_) / width_ - 0.5;
  }

 private:
  int cells_;
  double lower_, width_;
  const Spacing* spacing_;
};

}  // namespace mcmhd
