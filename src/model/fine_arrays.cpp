#include "src/model/fine_arrays.hpp"

#include "src/problem/box_arrays.hpp"

namespace mcmhd {
namespace {

/// The quadrature that the initial data have, about the point at which it is evaluated.
Expression mean_about_point(Expression e, const Grid& grid) {
  for (int axis = 0; axis < grid.dim; ++axis) {
    if ((e.axes() >> axis & 1U) == 0) continue;
    std::vector<Expression> terms;
    for (const Node& node : cell_quadrature(grid, axis)) {
      const Expression place(
          Op::add, {Expression::coordinate(axis), Expression(node.offset * grid.metric(axis).uniform_width())});
      terms.push_back({Op::multiply, {Expression(node.weight), e.at(axis, place)}});
    }
    e = sum_of(terms);
  }
  return e;
}

/// For an expression that is the same in all samples, as an array on the mesh.
Expression tabulated(const Expression& e, const Problem& problem) {
  const Grid& grid = problem.grid;
  std::vector<double> values(grid.cells());
  for (Index cell = 0; cell < grid.cells(); ++cell) values[cell] = e.evaluate({}, centre_of(grid, cell_at(grid, cell)));
  std::array<int, 3> cells{1, 1, 1};
  std::vector<Expression> point(3);
  for (int axis = 0; axis < grid.dim; ++axis) {
    cells.at(axis) = grid.cells_along(axis);
    point[axis] = Expression::coordinate(axis);
  }
  return Expression::data(array_over_box("cell means", cells, std::move(values), problem, false), point);
}

bool reads_fine_array(const Expression& e, const Grid& grid) {
  for (int axis = 0; axis < grid.dim; ++axis) {
    if (e.data_cells(axis) > 2 * grid.cells_along(axis)) return true;
  }
  return false;
}

}  // namespace

int region_for_data(const Expression& e, const Grid& grid) {
  return reads_fine_array(e, grid) ? +Averaged::whole_cell : +Averaged::centre;
}

Expression with_fine_arrays_averaged(const Expression& e, const Problem& problem) {
  if (!reads_fine_array(e, problem.grid)) return e;
  if (!e.has_parameters()) return tabulated(mean_about_point(e, problem.grid), problem);
  if (e.op() == Op::data) return mean_about_point(e, problem.grid);
  std::vector<Expression> operands = e.operands();
  for (Expression& operand : operands) operand = with_fine_arrays_averaged(operand, problem);
  return e.with_operands(std::move(operands));
}

}  // namespace mcmhd
