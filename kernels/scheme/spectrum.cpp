#include "kernels/scheme/spectrum.hpp"

#include <cmath>
#include <valarray>

#include "kernels/scheme/stencil_weights.hpp"

namespace mcmhd {
namespace {

/// The largest eigenvalues along one axis whose cells have the side 1.
struct AxisSpectrum {
  double advection, curl_curl, grad_div, laplacian, over_volume;
};

/// The peaks over all wave numbers of the interior's weights.
AxisSpectrum in_interior(int order) {
  if (order == 1) return {1, 1, 1, 4, 1};
  const auto peak = [&](const auto& symbol) {
    constexpr int waves = 256;
    double largest = 0;
    for (int wave = 1; wave <= waves; ++wave) {
      double sum = 0;
      for (int k = 0; k <= order / 2; ++k) sum += symbol(k, M_PI * wave / waves);
      largest = larger(largest, sum);
    }
    return largest;
  };
  const double advection = peak([&](int k, double angle) {
    return interior_weight(order, Operator::carried, k) * 4 * std::sin(angle / 2) * std::cos((k + 0.5) * angle);
  });
  const double derivative =
      peak([&](int k, double angle) { return interior_weight(order, Operator::emf, k) * std::sin((k + 1) * angle); });
  const double laplacian = peak([&](int k, double angle) {
    return interior_weight(order, Operator::normal_shear, k) * 4 * std::sin(angle / 2) * std::sin((k + 0.5) * angle);
  });
  return {advection, square(derivative), square(derivative), laplacian, 1};
}

/// The operators between two boundaries that give the value zero. Their closures have waves of their own, which may be
/// faster than any in the interior.
class ClosedAxis {
 public:
  ClosedAxis(const Grid& grid, const std::vector<double>& table, int axis)
      : table_(table.data()),
        axis_(axis),
        cells_(smaller(grid.cells_along(axis), +Weights::kept)),
        order_(grid.order),
        inner_{grid.end(axis, 0).is_outflow() ? 1 : 0, cells_ - (grid.end(axis, 1).is_outflow() ? 1 : 0)},
        has_energy_(grid.layout.has_energy) {}

  AxisSpectrum spectrum() const {
    AxisSpectrum all = in_interior(order_);
    const auto raise = [&](double& known, const auto& apply) { known = larger(known, largest_eigenvalue(apply)); };
    double sound = square(all.advection);
    raise(sound, [&](const Values& p) { return of_faces(Operator::carried, of_faces(Operator::pressure, p)); });
    all.advection = std::sqrt(sound);
    for (const Operator shear : {Operator::normal_shear, Operator::tangential_shear})
      raise(all.laplacian, [&](const Values& u) { return of_faces(shear, u); });
    if (has_energy_) raise(all.laplacian, [&](const Values& T) { return of_faces(Operator::conduction, T); });
    // The second order's derivatives at the centres use ghost cells, and no table.
    if (order_ == 2) return all;
    raise(all.curl_curl,
          [&](const Values& B) { return derivative(Operator::emf, derivative(Operator::tangential_B, B)); });
    raise(all.grad_div,
          [&](const Values& u) { return derivative(Operator::stress, derivative(Operator::normal_u, u)); });
    // An outflow's small cell has one neighbour only, and decays no faster than the others.
    for (int cell = inner_.begin; cell < inner_.end; ++cell)
      all.over_volume = larger(all.over_volume, over_volume(cell));
    all.advection = larger(all.advection, std::sqrt(all.curl_curl));
    return all;
  }

 private:
  using Weights = CellWeights<const double>;
  using Values = std::valarray<double>;

  double over_volume(int cell) const {
    return Weights(table_, axis_, cell, cells_, false).weight(Operator::over_volume, 0);
  }

  double sum(Operator op, int at, const Values& values) const {
    const Weights weights(table_, axis_, at, cells_, false);
    double total = 0;
    for (int cell = larger(at - Weights::reach, -1); cell <= smaller(at + Weights::reach, cells_); ++cell) {
      const int inside = clamped(cell, 0, cells_ - 1);
      total += weights.weight_with_zero_walls(op, cell - at, cell != inside) * values[inside];
    }
    return total;
  }

  Values derivative(Operator op, const Values& values) const {
    Values result(cells_);
    for (int cell = 0; cell < cells_; ++cell) result[cell] = sum(op, cell, values) / 2;
    return result;
  }

  /// The difference of an operator on each cell's two faces, over the cell's volume.
  Values of_faces(Operator op, const Values& values) const {
    Values result(cells_);
    for (int cell = 0; cell < cells_; ++cell)
      result[cell] = (sum(op, cell + 1, values) - sum(op, cell, values)) * over_volume(cell);
    return result;
  }

  /// The power method. A boundary's wave stands apart from the interior's, so few iterations find it.
  template <class Apply>
  double largest_eigenvalue(const Apply& apply) const {
    constexpr int iterations = 60;
    Values values(cells_);
    for (int cell = 0; cell < cells_; ++cell) values[cell] = std::cos(cell * cell);
    double growth = 0;
    for (int iteration = 0; iteration < iterations; ++iteration) {
      values = apply(values);
      growth = std::sqrt((values * values).sum());
      if (growth == 0) break;
      values /= growth;
    }
    return growth;
  }

  const double* table_;
  int axis_, cells_, order_;
  Range inner_;
  bool has_energy_;
};

}  // namespace

Spectrum spectrum_of(Grid grid) {
  for (int axis = 0; axis < grid.dim; ++axis) grid.set_spacing(axis, nullptr);
  const std::vector<double> weights = stencil_weights(grid);
  Spectrum all;
  for (int axis = 0; axis < grid.dim; ++axis) {
    // Nothing varies along a periodic axis of one cell.
    if (grid.cells_along(axis) == 1 && !grid.closed(axis)) continue;
    const AxisSpectrum own =
        grid.order > 1 && grid.closed(axis) ? ClosedAxis(grid, weights, axis).spectrum() : in_interior(grid.order);
    const double over_side = grid.h / grid.sides[axis];
    all.advection[axis] = own.advection * over_side;
    all.waves += square(all.advection[axis]);
    all.curl_curl += own.curl_curl * square(over_side);
    all.grad_div += own.grad_div * square(over_side);
    all.laplacian += own.laplacian * square(over_side);
    all.over_sides += own.over_volume * over_side;
  }
  all.waves = std::sqrt(all.waves);
  return all;
}

}  // namespace mcmhd
