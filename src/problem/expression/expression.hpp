// Expressions as immutable trees.
#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "kernels/expressions/operations.hpp"

namespace mcmhd {

using Point = std::array<double, 3>;

struct DataArray {
  std::string name;             ///< "rho0" or "modes[3]"
  std::vector<double> numbers;  ///< As data_array.hpp lays them out
  std::array<int, 3> cells{};   ///< Within the box
};

class Expression {
 public:
  Expression() : Expression(0.0) {}
  explicit Expression(double constant);
  /// Operations on constants are done at once.
  Expression(Op op, std::vector<Expression> operands) : Expression(op, std::move(operands), nullptr) {}
  static Expression coordinate(int axis);
  /// A number that is the same all over the mesh, but not for all samples or times.
  static Expression parameter(int number);

  /// The array's value at a point, which has three coordinates.
  static Expression data(std::shared_ptr<const DataArray> array, std::vector<Expression> point);

  Op op() const { return node_->op; }
  double constant() const { return node_->constant; }
  bool is_zero() const { return op() == Op::constant && constant() == 0; }
  /// True if its form makes it zero wherever it is defined, as that of "0*sin(x)" does.
  bool vanishes() const;
  /// The axis of a coordinate, or the number of a parameter.
  int number() const { return node_->number; }
  const std::vector<Expression>& operands() const { return node_->operands; }

  const DataArray& array() const { return *node_->array; }
  /// The same operation on others.
  Expression with_operands(std::vector<Expression> operands) const { return {op(), std::move(operands), node_->array}; }

  /// The most cells along an axis of the arrays that make it vary in space; zero if none does.
  int data_cells(int axis) const { return node_->data_cells.at(axis); }
  bool reads_data() const { return data_cells(0) > 0; }

  /// Bit i is set if the value depends on coordinate i.
  unsigned axes() const { return node_->axes; }
  int axis_count() const { return static_cast<int>(axes() % 2 + axes() / 2 % 2 + axes() / 4); }
  bool has_parameters() const { return node_->has_parameters; }
  int depth() const { return node_->depth; }
  /// The number of operations and operands.
  Index size() const { return node_->size; }
  /// Equal for copies of one expression.
  const void* identity() const { return node_.get(); }

  double evaluate(const std::vector<double>& parameters = {}, const Point& point = {}) const;
  /// The same for an expression without coordinates, whose parameters lie there.
  double evaluate_with(const double* parameters) const;

  /// With `value` in the place of that coordinate.
  Expression at(int axis, const Expression& value) const;

  /// True if it reads a parameter whose number lies in the range.
  bool reads(Range parameters) const;

 private:
  struct Node {
    Op op = Op::constant;
    double constant = 0;
    int number = 0;
    std::vector<Expression> operands;
    std::shared_ptr<const DataArray> array;
    std::array<int, 3> data_cells{};
    unsigned axes = 0;
    bool has_parameters = false;
    int depth = 1;
    Index size = 1;
  };

  Expression(Op op, std::vector<Expression> operands, std::shared_ptr<const DataArray> array);
  explicit Expression(Node node) : node_(std::make_shared<const Node>(std::move(node))) {}

  std::shared_ptr<const Node> node_;
};

/// An order in which only expressions of the same form are equal.
struct ByForm {
  bool operator()(const Expression& a, const Expression& b) const;
};

/// The sum of the terms, as a balanced tree.
Expression sum_of(std::vector<Expression> terms);

}  // namespace mcmhd
