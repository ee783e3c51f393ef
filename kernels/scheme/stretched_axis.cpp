#include "kernels/scheme/stretched_axis.hpp"

#include "src/util/lagrange.hpp"

namespace mcmhd {
namespace {

using Weights = CellWeights<double>;

/// Up to order 2 the mean of two neighbouring nodes is their face, so that each window is twice as long as its cell.
/// That leaves one shift free, which alternates from node to node. It is the one that keeps them nearest the centres.
std::vector<double> window_nodes_of(const AxisMetric& metric, int cells, int order) {
  std::vector<double> nodes(cells);
  for (int cell = 0; cell < cells; ++cell)
    nodes[cell] = order == 4 || cell == 0 ? metric.centre(cell) : 2 * metric.face(cell) - nodes[cell - 1];
  const auto sign = [](int cell) { return cell % 2 == 0 ? 1 : -1; };
  double shifts = 0, weights = 0;
  for (int cell = 0; cell < cells; ++cell) {
    const double weight = 1 / square(metric.relative_width(cell));
    shifts += weight * sign(cell) * (metric.centre(cell) - nodes[cell]);
    weights += weight;
  }
  for (int cell = 0; cell < cells; ++cell) nodes[cell] += sign(cell) * shifts / weights;
  return nodes;
}

void scale(Operator op, const Weights& weights, double factor) {
  for (int k = -Weights::reach; k <= Weights::upper_wall; ++k) weights.weight(op, k) *= factor;
}

}  // namespace

StretchedAxis::StretchedAxis(const Grid& grid, int axis)
    : metric_(grid.metric(axis)),
      order_(grid.order),
      cells_(grid.cells_along(axis)),
      unit_(grid.side(axis)),
      window_nodes_(window_nodes_of(metric_, cells_, order_)) {}

double StretchedAxis::coordinate(int cell, int k) const {
  const double own = k >= Weights::lower_wall ? metric_.end(k - Weights::lower_wall)
                                              : metric_.centre(clamped(cell + k, 0, cells_ - 1));
  return (own - metric_.face(cell)) / unit_;
}

double StretchedAxis::apply(Operator op, int cell, const Weights& weights) const {
  double sum = 0;
  for (int k = -Weights::reach; k <= Weights::upper_wall; ++k) sum += weights.weight(op, k) * coordinate(cell, k);
  return sum;
}

void StretchedAxis::stretch(int cell, const Weights& weights) const {
  set_geometry(cell, weights);
  const double over_width = weights.geometry(Geometric::over_width);
  const double of_data = order_ == 4 && cell < cells_ ? 2 / apply(Operator::initial, cell, weights) : over_width;
  // The mean over a dual cell, times its length, is a difference of the integral.
  for (int k = -Weights::reach; k < Weights::reach; ++k)
    weights.weight(Operator::from_dual_cells, k) *= coordinate(cell, k + 1) - coordinate(cell, k);
  for (int number = 0; number < static_cast<int>(Operator::geometry); ++number) {
    const auto op = static_cast<Operator>(number);
    if (op == Operator::initial || op == Operator::from_dual_cells) {
      scale(op, weights, of_data);
    } else if (is_derivative(op) || op >= Operator::over_volume) {
      scale(op, weights, over_width);
    } else if (!is_interpolation(op) && op < Operator::damping && apply(op, cell, weights) != 0) {
      if (order_ == 4 && op < Operator::normal_gradient) {
        stretch_viscous_flux(op, cell, weights);
      } else {
        scale(op, weights, 1 / apply(op, cell, weights));
      }
    }
  }
}

/// On a uniform axis the flux is F + a F' + b F'', with F = u', so that its differences are F' at the centres. Here it
/// is the same with F = u' / y', from the polynomials through the same points.
void StretchedAxis::stretch_viscous_flux(Operator op, int face, const Weights& weights) const {
  std::vector<int> entries;
  std::vector<double> places;
  double a = 0, b = 0;
  for (int k = -Weights::reach; k <= Weights::upper_wall; ++k) {
    if (weights.weight(op, k) == 0) continue;
    const double place = k >= Weights::lower_wall ? (k - Weights::lower_wall) * cells_ - face : k + 0.5;
    entries.push_back(k);
    places.push_back(place);
    a += weights.weight(op, k) * place * place / 2;
    b += weights.weight(op, k) * place * place * place / 6;
  }
  std::array<std::vector<double>, 3> derivatives;
  std::array<double, 3> of_y{};
  for (int n = 0; n < 3; ++n) {
    derivatives.at(n) = lagrange_weights(places, 0, n + 1);
    for (std::size_t k = 0; k < entries.size(); ++k) of_y.at(n) += derivatives.at(n)[k] * coordinate(face, entries[k]);
  }
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const double flux = derivatives[0][k] / of_y[0], slope = (derivatives[1][k] - flux * of_y[1]) / of_y[0],
                 curvature = (derivatives[2][k] - 2 * slope * of_y[1] - flux * of_y[2]) / of_y[0];
    weights.weight(op, entries[k]) = flux + a * slope + b * curvature;
  }
}

void StretchedAxis::set_geometry(int cell, const Weights& weights) const {
  const int inside = smaller(cell, cells_ - 1);
  const double width = metric_.width(inside) / unit_;
  const bool is_end_face = cell == 0 || cell == cells_;
  // The fourth order's own derivative of the coordinate makes a linear function's exact.
  const bool has_derivative = order_ == 4 && cell < cells_;
  weights.geometry(Geometric::over_width) = has_derivative ? 2 / apply(Operator::stress, cell, weights) : 1 / width;
  weights.geometry(Geometric::over_distance) = 1 / (is_end_face ? width : coordinate(cell, 0) - coordinate(cell, -1));
  weights.geometry(Geometric::width) = width;
  weights.geometry(Geometric::lower_face) = metric_.face(cell);
  weights.geometry(Geometric::centre) = metric_.centre(inside);
  weights.geometry(Geometric::window_node) = window_nodes_[inside];
}

}  // namespace mcmhd
