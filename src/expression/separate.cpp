#include "src/expression/separate.hpp"

#include <algorithm>
#include <bitset>
#include <map>

namespace mcmhd {
namespace {

using Terms = std::vector<Product>;

std::size_t axis_count(const Expression& expression) { return std::bitset<3>(expression.axes()).count(); }

void multiply(Product& product, Expression factor) {
  const auto overlaps = [&](const Expression& other) {
    return (other.axes() & factor.axes()) != 0 || other.axes() == factor.axes();
  };
  for (auto other = product.begin();
       (other = std::find_if(product.begin(), product.end(), overlaps)) != product.end();) {
    factor = Expression(Op::multiply, {*other, factor});
    product.erase(other);
  }
  product.push_back(factor);
}

Terms times(const Terms& left, const Terms& right) {
  Terms result;
  for (const Product& a : left) {
    for (const Product& b : right) {
      result.push_back(a);
      for (const Expression& factor : b) multiply(result.back(), factor);
    }
  }
  return result;
}

Index size_of(const Terms& terms) {
  Index size = 0;
  for (const Product& product : terms) {
    for (const Expression& factor : product) size += factor.size();
  }
  return size;
}

/// Multiplying out repeats each side once for every term of the other, which must not run away.
bool worth_expanding(const Terms& left, const Terms& right, const Expression& whole) {
  const auto expanded =
      size_of(left) * static_cast<Index>(right.size()) + size_of(right) * static_cast<Index>(left.size());
  return (left.size() == 1 || right.size() == 1 || left.size() * right.size() <= 16) && expanded <= 8 * whole.size();
}

Terms split(const Expression& e) {
  if (e.axes() == 0 || (axis_count(e) == 1 && !e.has_parameters()) || e.operands().empty()) return {{e}};
  const Terms minus_one{{Expression(-1.0)}};
  const Expression &first = e.operands().front(), &second = e.operands().back();
  switch (e.op()) {
    case Op::negate:
      return times(minus_one, split(first));
    case Op::add:
    case Op::subtract: {
      Terms terms = split(first);
      const Terms more = e.op() == Op::add ? split(second) : times(minus_one, split(second));
      terms.insert(terms.end(), more.begin(), more.end());
      return terms;
    }
    case Op::multiply:
    case Op::divide: {
      const Terms left = split(first);
      const Terms right =
          e.op() == Op::multiply ? split(second) : Terms{{Expression(Op::divide, {Expression(1.0), second})}};
      // Terms in one coordinate may be singular where their sum is not, as in (1 - cos(Y*x))/x^2.
      const bool shares_axes = (first.axes() & second.axes()) != 0;
      if (shares_axes && (e.op() == Op::divide || left.size() * right.size() > 1)) return {{e}};
      return worth_expanding(left, right, e) ? times(left, right) : Terms{{e}};
    }
    default:
      return {{e}};
  }
}

}  // namespace

Terms separate(const Expression& expression) {
  // Terms that need a table for each sample anyway share one, where their axes agree.
  Terms result;
  std::map<unsigned, std::vector<Expression>> shared;
  for (Product& product : split(expression)) {
    const auto has_axes = [](const Expression& factor) { return factor.axes() != 0; };
    const auto spatial = std::find_if(product.begin(), product.end(), has_axes);
    if (std::count_if(product.begin(), product.end(), has_axes) == 1 && spatial->has_parameters()) {
      shared[spatial->axes()].push_back(product.size() == 1 ? product.front() : Expression(Op::multiply, product));
    } else {
      result.push_back(std::move(product));
    }
  }
  for (auto& entry : shared) result.push_back({sum_of(std::move(entry.second))});
  return result;
}

}  // namespace mcmhd
