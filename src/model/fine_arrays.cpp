#include "src/model/fine_arrays.hpp"

#include "src/problem/box_arrays.hpp"

namespace mcmhd {
namespace {

/// An array's value at the point at which it is evaluated.
Expression array_at_point(const std::string& name, const std::array<int, 3>& cells, std::vector<double> values,
                          const Problem& problem) {
  std::vector<Expression> point(3);
  for (int axis = 0; axis < problem.grid.dim; ++axis) point[axis] = Expression::coordinate(axis);
  return Expression::data(array_over_box(name, cells, std::move(values), problem, false), point);
}

/// The width of the cell at whose centre it is evaluated.
Expression width_of_cell(const Problem& problem, int axis) {
  const Grid& grid = problem.grid;
  if (!grid.is_stretched(axis)) return Expression(grid.side(axis));
  std::array<int, 3> cells{1, 1, 1};
  std::vector<double> widths(cells.at(axis) = grid.cells_along(axis));
  for (int cell = 0; cell < cells.at(axis); ++cell) widths[cell] = grid.metric(axis).width(cell);
  return array_at_point("widths", cells, std::move(widths), problem);
}

/// The quadrature that the initial data have, about the point at which it is evaluated.
Expression mean_about_point(Expression e, const Problem& problem) {
  for (int axis = 0; axis < problem.grid.dim; ++axis) {
    if ((e.axes() >> axis & 1U) == 0) continue;
    const Expression width = width_of_cell(problem, axis);
    std::vector<Expression> terms;
    for (const Node& node : cell_quadrature(problem.grid, axis)) {
      const Expression place(Op::add, {Expression::coordinate(axis), {Op::multiply, {Expression(node.offset), width}}});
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
  return array_at_point("cell means",
                        {grid.width, grid.dim > 1 ? grid.cells_along(1) : 1, grid.dim > 2 ? grid.layers : 1},
                        std::move(values), problem);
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
  if (!e.has_parameters()) return tabulated(mean_about_point(e, problem), problem);
  if (e.op() == Op::data) return mean_about_point(e, problem);
  std::vector<Expression> operands = e.operands();
  for (Expression& operand : operands) operand = with_fine_arrays_averaged(operand, problem);
  return e.with_operands(std::move(operands));
}

}  // namespace mcmhd
