#include "kernels/scheme/stencil_weights.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <valarray>

#include "kernels/scheme/stretched_axis.hpp"
#include "src/util/lagrange.hpp"

namespace mcmhd {
namespace {

/// How a central difference ends at a boundary. A cell's derivative is the difference of its faces' values over its
/// volume, and sums by parts with the volumes as weights. The first face is the boundary, to which the closure
/// extrapolates.
struct Closure {
  std::vector<std::vector<double>> faces;
  std::vector<double> volumes;
};

Closure closure_of(int order, int interior_order, Boundary end) {
  const auto over = [](double denominator, std::vector<double> numbers) {
    for (double& number : numbers) number /= denominator;
    return numbers;
  };
  if (end.holds_flow() && interior_order == 4) {
    // This is the only closure of four cells that is exact for parabolas.
    return {{over(8, {15, -10, 3}), over(768, {90, 925, -298, 51}), over(768, {5, 325, 587, -149}),
             over(768, {51, -200, 533, 448, -64})},
            over(384, {433, 285, 451, 367})};
  }
  if (end.holds_flow() && order == 4) return {{{1.5, -0.5}, over(8, {3, 5})}, over(8, {9, 7})};
  // An outflow ends at its cell's centre. The wide closure is that of Strand, J. Comput. Phys. 110 (1994) 47.
  if (interior_order == 4) {
    return {{{1, 0}, over(96, {48, 59, -8, -3}), over(96, {-11, 59, 51, -3}), over(96, {-3, 0, 51, 56, -8})},
            over(48, {17, 59, 43, 49})};
  }
  return {{{1}}, {order == 4 ? 0.5 : 1}};
}

/// The operators along one axis as matrices. A row has the weights of all cells, and then those of the two walls.
/// Lengths count cells.
class AxisOperators {
 public:
  using Row = std::valarray<double>;

  AxisOperators(const Grid& grid, int axis, int cells)
      : order_(larger(grid.order, 2)), cells_(cells), interior_order_(cells < 4 ? 2 : order_) {
    for (int upper = 0; upper < 2; ++upper) {
      ends_[upper] = grid.end(axis, upper);
      closures_[upper] = closure_of(order_, interior_order_, ends_[upper]);
      quadratures_[upper] = closure_of(order_, interior_order_, {Boundary::wall});
    }
  }

  Row operator()(Operator op, int at) const {
    if (is_derivative(op)) return at < cells_ ? derivative(op, at) : none();
    if (is_interpolation(op)) return on_face(op, at) + against_lag(at);
    if (op == Operator::damping) return damping(at);
    if (op < Operator::damping) return gradient(op, at);
    if (op == Operator::on_boundary) return at == 0 || at == cells_ ? only(cells_) : none();
    if (at == cells_) return none();
    if (op == Operator::from_dual_cells) return from_dual_cells(at);
    return only(at) / volume(at, op == Operator::over_volume ? closures_ : quadratures_);
  }

 private:
  Row none() const { return Row(0.0, cells_ + 2); }
  Row only(int entry) const {
    Row row = none();
    row[entry] = 1;
    return row;
  }
  int cell_from(int upper, int k) const { return upper == 0 ? k : cells_ - 1 - k; }
  int face_from(int upper, int k) const { return upper == 0 ? k : cells_ - k; }

  bool gives(int upper, Operator op) const {
    const Boundary end = ends_[upper];
    if (op == Operator::tangential_B) return end.gives<BoundaryQuantity::tangential_B>();
    if (op == Operator::emf) return end.gives<BoundaryQuantity::tangential_emf>();
    if (op == Operator::conduction) return end.gives<BoundaryQuantity::temperature>();
    if (op == Operator::tangential_shear || op == Operator::tangential_gradient)
      return end.gives<BoundaryQuantity::tangential_u>();
    return end.gives<BoundaryQuantity::normal_u>() && op != Operator::stress && op != Operator::initial &&
           op != Operator::pressure;
  }

  double volume(int cell) const { return volume(cell, closures_); }
  double volume(int cell, const Array<Closure, 2>& closures) const {
    double sum = 1;
    for (int upper = 0; upper < 2; ++upper) {
      const auto k = static_cast<std::size_t>(cell_from(upper, cell));
      if (k < closures[upper].volumes.size()) sum += closures[upper].volumes[k] - 1;
    }
    return sum;
  }

  /// The interpolation to a face. Each end changes the interior's weights by itself, so the two closures may overlap.
  Row on_face(Operator op, int face) const {
    const auto interior = [&](int cell) {
      return plain_interpolation_weight(interior_order_, cell < face ? face - 1 - cell : cell - face);
    };
    Row row = none();
    for (int cell = 0; cell < cells_; ++cell) row[cell] = interior(cell);
    for (int upper = 0; upper < 2; ++upper) {
      const auto depth = static_cast<std::size_t>(face_from(upper, face));
      const auto& faces = closures_[upper].faces;
      if (depth >= faces.size()) continue;
      for (int k = 0; k < std::min(static_cast<int>(faces[depth].size()), cells_); ++k)
        row[cell_from(upper, k)] += faces[depth][k] - interior(cell_from(upper, k));
      if (gives(upper, op)) {
        // The given value takes the place of the extrapolated one, with the weights of the extrapolation.
        const std::vector<double>& outermost = faces.front();
        const double share = std::accumulate(outermost.begin() + static_cast<int>(std::min(depth, outermost.size())),
                                             outermost.end(), 0.0);
        for (int k = 0; k < static_cast<int>(outermost.size()); ++k) row[cell_from(upper, k)] -= share * outermost[k];
        row[cells_ + upper] += share;
      }
      // The weight of a gas needs the pressure's slope at a wall.
      if (op == Operator::pressure && order_ == 2 && ends_[upper].holds_flow() && cells_ > 1)
        row += (only(cell_from(upper, 0)) - only(cell_from(upper, 1))) / 2.0;
    }
    return row;
  }

  /// The correction of a face's value, from the second or fourth differences about its two cells. A fourth difference
  /// that does not fit between the ends is left out. A second one gives way to the nearest that does, or the error
  /// would jump by the wall and excite the odd-even mode.
  Row against_lag(int face) const {
    const std::vector<double> weights = order_ == 2 ? std::vector{1., -2., 1.} : std::vector{1., -4., 6., -4., 1.};
    Row row = none();
    if (face == 0 || face == cells_) return row;
    for (const int cell : {face - 1, face}) {
      const int first = order_ == 2 ? clamped(cell - 1, 0, cells_ - 3) : cell - 2;
      if (first < 0 || first + order_ >= cells_) continue;
      for (int k = 0; k <= order_; ++k) row[first + k] += lag_correction(order_) * weights[k];
    }
    return row;
  }

  Row derivative(Operator op, int cell) const {
    // An outflow keeps the initial state of its cell for ever, so that has a better slope than the closure's.
    for (int upper = 0; upper < 2; ++upper) {
      if (op != Operator::initial || !ends_[upper].is_outflow() || cell != cell_from(upper, 0)) continue;
      std::vector<int> nearest(std::min(cells_, order_));
      for (int k = 0; k < static_cast<int>(nearest.size()); ++k) nearest[k] = cell_from(upper, k);
      return 2.0 * polynomial(nearest, cell + 0.5, 1);
    }
    return (on_face(op, cell + 1) - on_face(op, cell)) * (2 / volume(cell));
  }

  /// A derivative of the polynomial through some entries.
  Row polynomial(const std::vector<int>& entries, double x, int derivative) const {
    std::vector<double> nodes(entries.size());
    std::transform(entries.begin(), entries.end(), nodes.begin(), [&](int entry) { return place_of(entry); });
    Row row = none();
    const std::vector<double> found = lagrange_weights(nodes, x, derivative);
    for (std::size_t k = 0; k < entries.size(); ++k) row[entries[k]] = found[k];
    return row;
  }

  double place_of(int entry) const { return entry < cells_ ? entry + 0.5 : (entry - cells_) * cells_; }

  Row gradient(Operator op, int face) const {
    const int upper = 2 * face > cells_ ? 1 : 0, depth = face_from(upper, face);
    const bool is_outflow = ends_[upper].is_outflow();
    if (depth == 0 && !gives(upper, op) && !(is_outflow && op >= Operator::normal_gradient)) return none();
    std::vector<int> nearest;
    for (int entry = 0; entry < cells_ + 2; ++entry) {
      if (entry < cells_ || gives(entry - cells_, op)) nearest.push_back(entry);
    }
    std::stable_sort(nearest.begin(), nearest.end(),
                     [&](int a, int b) { return std::abs(place_of(a) - face) < std::abs(place_of(b) - face); });
    // No stencil reaches beyond three cells, and an outflow's own face has all of them on one side.
    const int points = is_outflow && depth == 0 ? std::min(order_, +CellWeights<double>::reach) : order_;
    nearest.resize(std::min<std::size_t>(nearest.size(), points));
    if (op >= Operator::normal_gradient) return polynomial(nearest, face, 1);
    if (depth >= closure_depth(order_)) return polynomial(nearest, face, 1) - polynomial(nearest, face, 3) / 24.0;
    // Near a boundary the gradient is the one that gives each cell, from the boundary on, the polynomial's Laplacian.
    Row row = polynomial(nearest, is_outflow && order_ == 4 ? cell_from(upper, 0) + 0.5 : face_from(upper, 0), 1);
    for (int k = 0; k < depth; ++k)
      row += (1 - 2 * upper) * volume(cell_from(upper, k)) * polynomial(nearest, cell_from(upper, k) + 0.5, 2);
    return row;
  }

  /// The damping flux is the transpose of a difference times itself, over the places at which that fits between the
  /// ends.
  Row damping(int face) const {
    const std::vector<double> difference = order_ == 2 ? std::vector{1., -2., 1.} : std::vector{-1., 3., -3., 1.};
    const auto width = static_cast<int>(difference.size());
    Row row = none();
    for (int first = std::max(face - width + 1, 0); first < face && first + width <= cells_; ++first) {
      const double above = std::accumulate(difference.begin() + (face - first), difference.end(), 0.0);
      for (int k = 0; k < width; ++k) row[first + k] += above * difference[k];
    }
    return row;
  }

  /// The value at a centre, from means over the dual cells. Differences of these values are the derivative, which keeps
  /// Gauss's theorem on the dual cells.
  Row from_dual_cells(int cell) const {
    const Row of_cells = derivative(Operator::initial, cell);
    Row row = none();
    for (int k = 0; k < cells_ - 1; ++k) {
      // Sums from the far side would leave round-off in the place of zeros.
      for (int other = k < cell ? 0 : k + 1; other < (k < cell ? k + 1 : cells_); ++other)
        row[k] += (k < cell ? -0.5 : 0.5) * of_cells[other];
    }
    return row;
  }

  int order_, cells_, interior_order_;
  Array<Boundary, 2> ends_;
  Array<Closure, 2> closures_, quadratures_;
};

/// Shares the weights of the walls' values between the ghosts and the cells beside them.
void move_given_values_to_ghosts(const Grid& grid, int axis, const CellWeights<double>& weights, int at, int cells) {
  for (int upper = 0; upper < 2; ++upper) {
    const int last = upper * (cells - 1) - at, ghost = last + 2 * upper - 1;
    const auto add = [&](Operator op, double to_ghost, double to_last) {
      if (to_ghost == 0) return;
      weights.weight(op, ghost) += to_ghost;
      weights.weight(op, last) += to_last;
    };
    const auto of_wall = [&](Operator op) { return weights.weight(op, weights.lower_wall + upper); };
    for (int number = 0; number < static_cast<int>(Operator::damping); ++number) {
      const auto op = static_cast<Operator>(number);
      if (op != Operator::carried) add(op, of_wall(op) / 2, of_wall(op) / 2);
    }
    // An open end changes the emf on its face, by half of what the ghost's has beyond the last cell's.
    const Boundary end = grid.end(axis, upper);
    const double of_change = end.type == Boundary::inflow    ? of_wall(Operator::normal_u) / 2
                             : end.is_outflow() && last == 0 ? ghost * weights.weight(Operator::over_volume, 0)
                                                             : 0;
    add(Operator::emf, of_change, -of_change);
  }
}

using Weights = CellWeights<double>;

/// The weights of equal cells, with the walls' not yet shared with the ghosts.
void fill_uniform_axis(const Grid& grid, int axis, double* table) {
  // A periodic axis has the middle of a long one everywhere.
  const bool closed = grid.closed(axis);
  const int cells = closed ? std::min(grid.cells_along(axis), +Weights::kept) : Weights::kept;
  const AxisOperators weights(grid, axis, cells);
  const Weights cell(table, axis, 0, cells, false);
  for (int number = 0; number < static_cast<int>(Operator::geometry); ++number) {
    const auto op = static_cast<Operator>(number);
    AxisOperators::Row row;
    for (int at = 0; at <= cells; ++at) {
      const int from = closed ? at : cells / 2;
      if (closed || at == 0) row = weights(op, from);
      const auto set = [&](int k, int entry) { (&cell.weight(op, k))[at] = row[entry]; };
      for (int k = std::max(-Weights::reach, -from); k <= Weights::reach && from + k < cells; ++k) set(k, from + k);
      set(Weights::lower_wall, cells);
      set(Weights::upper_wall, cells + 1);
    }
  }
  for (const Geometric number : {Geometric::over_width, Geometric::over_distance})
    std::fill_n(&cell.geometry(number), Weights::kept + Weights::margin, 1.0);
}

void copy_cell(const Weights& from, const Weights& to) {
  for (int number = 0; number < static_cast<int>(Operator::count); ++number) {
    for (int k = -Weights::reach; k <= Weights::upper_wall; ++k)
      to.weight(static_cast<Operator>(number), k) = from.weight(static_cast<Operator>(number), k);
  }
}

void fill_stretched_axis(const Grid& grid, int axis, double* table) {
  std::vector<double> uniform(std::size_t{3} * Weights::axis_size);
  fill_uniform_axis(grid, axis, uniform.data());
  const StretchedAxis stretched(grid, axis);
  const int cells = grid.cells_along(axis);
  double volume = 0;
  for (int cell = 0; cell <= cells; ++cell) {
    const Weights own(table, grid, axis, cell);
    copy_cell({uniform.data(), axis, cell, cells, false}, own);
    stretched.stretch(cell, own);
    move_given_values_to_ghosts(grid, axis, own, cell, cells);
    if (cell < cells) volume += grid.side(axis) / own.weight(Operator::over_quadrature, 0);
  }
  for (int cell = 0; cell <= cells; ++cell) {
    const Weights own(table, grid, axis, cell);
    // The fourth order's weights add up to the extent only to its own order, and a constant's integral must be exact.
    own.weight(Operator::over_quadrature, 0) *= volume / grid.metric(axis).extent();
    if (cell < Weights::block) continue;
    Weights in_block_before(table, grid, axis, cell - Weights::block);
    in_block_before.own += Weights::block;
    copy_cell(own, in_block_before);
  }
}

}  // namespace

std::vector<double> stencil_weights(const Grid& grid) {
  if (grid.order == 1 && !grid.is_stretched()) return {};
  int blocks = 1;
  for (int axis = 0; axis < grid.dim; ++axis) {
    // A sweep's halo and its last pack may reach into one more block.
    if (grid.is_stretched(axis)) blocks = larger(blocks, grid.cells_along(axis) / Weights::block + 2);
  }
  std::vector<double> table(std::size_t{3} * blocks * Weights::axis_size);
  for (int axis = 0; axis <= grid.layer_axis(); ++axis) {
    if (grid.is_stretched(axis)) {
      fill_stretched_axis(grid, axis, table.data());
      continue;
    }
    fill_uniform_axis(grid, axis, table.data());
    const int cells = std::min(grid.cells_along(axis), +Weights::kept);
    for (int at = 0; grid.closed(axis) && at <= cells; ++at)
      move_given_values_to_ghosts(grid, axis, {table.data(), axis, at, cells, false}, at, cells);
  }
  return table;
}

}  // namespace mcmhd
