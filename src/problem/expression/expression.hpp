// Expressions as immutable trees.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "kernels/initial/operations.hpp"

namespace mcmhd {

using Point = std::array<double, 3>;

class Expression {
 public:
  Expression() : Expression(0.0) {}
  explicit Expression(double constant);
  /// Operations on constants are done at once.
  Expression(Op op, std::vector<Expression> operands);
  static Expression coordinate(int axis);
  /// A number that is the same all over the mesh, but not for all samples or times.
  static Expression parameter(int number);

  Op op() const { return node_->op; }
  double constant() const { return node_->constant; }
  /// The axis of a coordinate, or the number of a parameter.
  int number() const { return node_->number; }
  const std::vector<Expression>& operands() const { return node_->operands; }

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
    unsigned axes = 0;
    bool has_parameters = false;
    int depth = 1;
    Index size = 1;
  };

  explicit Expression(Node node) : node_(std::make_shared<const Node>(std::move(node))) {}

  std::shared_ptr<const Node> node_;
};

/// The sum of the terms, as a balanced tree.
Expression sum_of(std::vector<Expression> terms);

}  // namespace mcmhd
