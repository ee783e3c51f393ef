#include "kernels/reductions/distances.hpp"

#include "kernels/reductions/cell_reduction.hpp"
#include "kernels/scheme/stencil_weights.hpp"
#include "kernels/scheme/terms.hpp"

namespace mcmhd {

struct UploadedEstimate {
  explicit UploadedEstimate(const Estimate& estimate)
      : grid(estimate.grid),
        places(statistic_places(grid)),
        mean(uploaded("mcmhd::mean", estimate.mean)),
        deviation(uploaded("mcmhd::deviation", estimate.deviation)) {}

  Grid grid;
  Index places;
  DeviceArray<double*> mean, deviation;
};

namespace {

/// A task of CellReduction whose "sample" 0 is the mean, and 1 the deviation.
struct Distance {
  static constexpr int sums = quantities, maxima = 0;

  UploadedEstimate reference, estimate;
  QuantityNorms exponents;
  DeviceArray<QuantityNorms*> norms;
  DeviceArray<double*> geometry;

  MCMHD_INLINE bool wants(int /*statistic*/) const { return true; }

  MCMHD_INLINE QuantityNorms terms(int statistic, const Cell& cell) const {
    const Grid& grid = reference.grid;
    const ComponentLayout layout = components_of(grid);
    const Range grad_u = layout.components(Quantity::grad_u);
    const int ratio = reference.grid.width / estimate.grid.width;
    const Cell coarse{cell.layer / ratio, cell.line / ratio, cell.x / ratio};
    const auto squares = [&](Quantity quantity) {
      const Range own = layout.components(quantity);
      double sum = 0;
      for (int k = own.begin; k < own.end; ++k)
        sum += square(value(estimate, statistic, k, coarse) - value(reference, statistic, k, cell));
      return sum;
    };
    // A face's box covers half of the cell on either side, so each half of a fine cell lies in one box of each mesh.
    double gradient = 0;
    for (int k = grad_u.begin; k < grad_u.end; ++k) {
      const int axis = layout.face_axis(k), position = grid.position(cell, axis);
      for (int half = 0; half < 2; ++half) {
        const int coarse_half = 2 * (position % ratio) + half >= ratio ? 1 : 0;
        gradient += square(value(estimate, statistic, k, face(estimate.grid, coarse, axis, coarse_half)) -
                           value(reference, statistic, k, face(reference.grid, cell, axis, half))) /
                    2;
      }
    }
    QuantityNorms result{{0, 0, squares(Quantity::B), squares(Quantity::u), gradient, squares(Quantity::curl_B),
                          squares(Quantity::E), squares(Quantity::p), squares(Quantity::T)}};
    // The norms of rho and m have exponents of their own.
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < 2; ++k) result[k] = std::pow(squares(k == 0 ? Quantity::rho : Quantity::m), exponents[k] / 2);
    const double volume = volume_in_sides(geometry.data(), grid, cell);
    MCMHD_UNROLL
    for (double& term : result.entries) term *= volume;
    return result;
  }

  MCMHD_INLINE void finish(int statistic, const QuantityNorms& totals) const {
    for (int k = 0; k < quantities; ++k)
      norms(statistic)[k] = std::pow(totals[k] * reference.grid.cell_volume(), 1 / exponents[k]);
  }

  /// The place of the cell's lower or upper face.
  MCMHD_INLINE static Cell face(const Grid& grid, const Cell& cell, int axis, int upper) {
    return grid.closed(axis) ? grid.moved(cell, axis, grid.position(cell, axis) + upper)
                             : neighbour_inside(grid, cell, axis, upper);
  }

  MCMHD_INLINE static double value(const UploadedEstimate& of, int statistic, int component, const Cell& cell) {
    return (statistic == 0 ? of.mean : of.deviation)(component * of.places + place_of(of.grid, cell));
  }
};

}  // namespace

struct Distances::OnDevice {
  UploadedEstimate estimate;
  CellReduction reduction;
  DeviceArray<double*> geometry;
  DeviceArray<QuantityNorms*> norms{"mcmhd::norms", 2};
};

Distances::Distances(const Estimate& reference, double gamma)
    : reference_(new OnDevice{UploadedEstimate(reference),
                              {reference.grid, 2},
                              uploaded("mcmhd::geometry", stencil_weights(reference.grid))}),
      gamma_(gamma) {}

std::vector<QuantityNorms> Distances::from_reference(const Estimate& estimate) const {
  const QuantityNorms exponents{{gamma_, 2 * gamma_ / (gamma_ + 1), 2, 2, 2, 2, 2, 2, 2}};
  const UploadedEstimate own(estimate);
  reference_->reduction.run("mcmhd::distances", Space(), 2,
                            Distance{reference_->estimate, own, exponents, reference_->norms, reference_->geometry});
  return downloaded(reference_->norms.data(), 2);
}

}  // namespace mcmhd
