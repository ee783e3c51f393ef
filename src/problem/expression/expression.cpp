#include "src/problem/expression/expression.hpp"

#include <algorithm>
#include <string_view>
#include <tuple>

#include "kernels/expressions/data_array.hpp"

namespace mcmhd {

Expression::Expression(double constant) {
  Node node;
  node.constant = constant;
  *this = Expression(std::move(node));
}

Expression::Expression(Op op, std::vector<Expression> operands, std::shared_ptr<const DataArray> array) {
  Node node;
  node.op = op;
  for (const Expression& operand : operands) {
    node.axes |= operand.axes();
    node.has_parameters = node.has_parameters || operand.has_parameters();
    node.depth = std::max(node.depth, operand.depth() + 1);
    node.size += operand.size();
    for (int axis = 0; axis < 3; ++axis) {
      const int own = array && operand.axes() != 0 ? array->cells.at(axis) : 0;
      node.data_cells.at(axis) = std::max({node.data_cells.at(axis), operand.data_cells(axis), own});
    }
  }
  node.array = std::move(array);
  node.operands = std::move(operands);
  const Expression whole(std::move(node));
  *this = whole.axes() == 0 && !whole.has_parameters() ? Expression(whole.evaluate()) : whole;
}

bool Expression::vanishes() const {
  const auto operand_vanishes = [&](std::size_t k) { return operands()[k].vanishes(); };
  switch (op()) {
    case Op::negate:
    case Op::divide:
      return operand_vanishes(0);
    case Op::multiply:
      return operand_vanishes(0) || operand_vanishes(1);
    case Op::add:
    case Op::subtract:
      return operand_vanishes(0) && operand_vanishes(1);
    case Op::where:
      return operand_vanishes(1) && operand_vanishes(2);
    default:
      return is_zero();
  }
}

Expression Expression::coordinate(int axis) {
  Node node;
  node.op = Op::coordinate;
  node.number = axis;
  node.axes = 1U << axis;
  return Expression(std::move(node));
}

Expression Expression::parameter(int number) {
  Node node;
  node.op = Op::parameter;
  node.number = number;
  node.has_parameters = true;
  return Expression(std::move(node));
}

Expression Expression::data(std::shared_ptr<const DataArray> array, std::vector<Expression> point) {
  return {Op::data, std::move(point), std::move(array)};
}

namespace {

template <class Parameter>
double evaluated(const Expression& e, const Parameter& parameter, const Point& point) {
  if (e.op() == Op::constant) return e.constant();
  if (e.op() == Op::coordinate) return point.at(e.number());
  if (e.op() == Op::parameter) return parameter(e.number());
  std::array<double, 3> values{};
  for (std::size_t k = 0; k < e.operands().size(); ++k) values.at(k) = evaluated(e.operands()[k], parameter, point);
  if (e.op() == Op::data) return interpolate(e.array().numbers.data(), values[0], values[1], values[2]);
  return apply(e.op(), values[0], values[1], values[2]);
}

/// Negative, zero or positive.
int compare_forms(const Expression& a, const Expression& b) {
  const auto form = [](const Expression& e) {
    const bool is_nan = std::isnan(e.constant());
    return std::tuple(e.op(), e.size(), is_nan, is_nan ? 0 : e.constant(), e.number(),
                      e.op() == Op::data ? std::string_view(e.array().name) : "");
  };
  if (a.identity() == b.identity()) return 0;
  int order = form(a) < form(b) ? -1 : form(b) < form(a) ? 1 : 0;
  for (std::size_t k = 0; k < a.operands().size() && order == 0; ++k)
    order = compare_forms(a.operands()[k], b.operands()[k]);
  return order;
}

}  // namespace

double Expression::evaluate(const std::vector<double>& parameters, const Point& point) const {
  return evaluated(
      *this, [&](int number) { return parameters.at(number); }, point);
}

double Expression::evaluate_with(const double* parameters) const {
  return evaluated(*this, [&](int number) { return parameters[number]; }, {});
}

bool ByForm::operator()(const Expression& a, const Expression& b) const { return compare_forms(a, b) < 0; }

Expression Expression::at(int axis, const Expression& value) const {
  if ((axes() >> axis & 1U) == 0) return *this;
  if (op() == Op::coordinate) return value;
  std::vector<Expression> replaced = operands();
  for (Expression& operand : replaced) operand = operand.at(axis, value);
  return with_operands(std::move(replaced));
}

bool Expression::reads(Range parameters) const {
  if (op() == Op::parameter) return parameters.contains(number());
  return std::any_of(operands().begin(), operands().end(),
                     [&](const Expression& e) { return e.has_parameters() && e.reads(parameters); });
}

Expression sum_of(std::vector<Expression> terms) {
  if (terms.empty()) return Expression(0.0);
  for (std::size_t gap = 1; gap < terms.size(); gap *= 2) {
    for (std::size_t k = 0; k + gap < terms.size(); k += 2 * gap)
      terms[k] = Expression(Op::add, {terms[k], terms[k + gap]});
  }
  return terms.front();
}

}  // namespace mcmhd
