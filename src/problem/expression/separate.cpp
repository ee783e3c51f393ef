#include "src/problem/expression/separate.hpp"

#include <algorithm>
#include <map>

namespace mcmhd {
namespace {

using Terms = std::vector<Product>;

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

Terms plus(Terms left, const Terms& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

Index size_of(const Terms& terms) {
  Index size = 0;
  for (const Product& product : terms) {
    for (const Expression& factor : product) size += factor.size();
  }
  return size;
}

/// Multiplying out repeats each side once for every term of the other, which must not run away.
bool worth_expanding(const Terms& left, const Terms& right, Index most_operations) {
  const auto expanded =
      size_of(left) * static_cast<Index>(right.size()) + size_of(right) * static_cast<Index>(left.size());
  return (left.size() == 1 || right.size() == 1 || left.size() * right.size() <= 16) && expanded <= most_operations;
}

Terms split(const Expression& e, Range changing = {});

/// The expression as a sum with one part for each of its axes, if it is one. What changes in time alone is a part too.
std::vector<Expression> parts_by_axis(const Expression& e, Range changing) {
  constexpr unsigned time = 8;
  std::map<unsigned, std::vector<Expression>> terms;
  for (const Product& product : split(e, changing)) {
    const Expression term = product_of(product);
    if (term.axis_count() > 1) return {};
    terms[term.axes() != 0 ? term.axes() : term.reads(changing) ? time : e.axes() & -e.axes()].push_back(term);
  }
  std::vector<Expression> parts;
  parts.reserve(terms.size());
  for (auto& entry : terms) parts.push_back(sum_of(std::move(entry.second)));
  return parts;
}

/// Plane waves and Gaussians, by the addition theorems.
Terms split_function_of_sum(const Expression& e, Range changing) {
  // exp(x - t) has parts that overflow in a long run.
  if (e.op() == Op::exp) changing = {};
  const std::vector<Expression> parts = e.axis_count() > 1 || (changing.size() > 0 && e.reads(changing))
                                            ? parts_by_axis(e.operands().front(), changing)
                                            : std::vector<Expression>{};
  if (parts.empty()) return {{e}};
  if (e.op() == Op::exp) {
    Product product;
    for (const Expression& part : parts) product.emplace_back(Op::exp, std::vector{part});
    return {product};
  }
  Terms sine, cosine{{}};
  for (const Expression& part : parts) {
    const Expression s(Op::sin, {part}), c(Op::cos, {part});
    const Terms next_sine = plus(times(sine, {{c}}), times(cosine, {{s}}));
    cosine = plus(times(cosine, {{c}}), times(sine, {{Expression(Op::negate, {s})}}));
    sine = next_sine;
  }
  return e.op() == Op::sin ? sine : cosine;
}

Terms split(const Expression& e, Range changing) {
  if (e.axes() == 0 || (e.axis_count() == 1 && !e.has_parameters()) || e.operands().empty()) return {{e}};
  const Terms minus_one{{Expression(-1.0)}};
  const Expression &first = e.operands().front(), &second = e.operands().back();
  switch (e.op()) {
    case Op::negate:
      return times(minus_one, split(first, changing));
    case Op::add:
      return plus(split(first, changing), split(second, changing));
    case Op::subtract:
      return plus(split(first, changing), times(minus_one, split(second, changing)));
    case Op::sin:
    case Op::cos:
    case Op::exp:
      return split_function_of_sum(e, changing);
    case Op::multiply:
    case Op::divide: {
      const Terms left = split(first, changing);
      const Terms right =
          e.op() == Op::multiply ? split(second, changing) : Terms{{Expression(Op::divide, {Expression(1.0), second})}};
      // A factor that changes in time is found anew at every stage, so much more is worth doing to avoid one.
      if (e.op() == Op::multiply && changing.size() > 0 && e.reads(changing))
        return worth_expanding(left, right, 64 * e.size()) ? times(left, right) : Terms{{e}};
      // Terms in one coordinate may be singular where their sum is not, as in (1 - cos(Y*x))/x^2.
      const bool shares_axes = (first.axes() & second.axes()) != 0;
      if (shares_axes && (e.op() == Op::divide || left.size() * right.size() > 1)) return {{e}};
      return worth_expanding(left, right, 8 * e.size()) ? times(left, right) : Terms{{e}};
    }
    default:
      return {{e}};
  }
}

}  // namespace

Expression product_of(const Product& factors) {
  Expression product = factors.front();
  for (std::size_t k = 1; k < factors.size(); ++k) product = Expression(Op::multiply, {product, factors[k]});
  return product;
}

Terms separate_from_time(const Expression& expression, Range changing) { return split(expression, changing); }

Expression with_parts_exposed(const Expression& expression) {
  // Rewriting changes the round-off, which could push a short formula's argument out of its function's domain.
  constexpr Index shortest_series = 100;
  if (expression.axis_count() < 2 || expression.size() < shortest_series) return expression;
  std::vector<Expression> terms;
  for (Product& product : split(expression)) {
    for (Expression& factor : product) {
      if (factor.axis_count() < 2) continue;
      std::vector<Expression> operands = factor.operands();
      for (Expression& operand : operands) operand = with_parts_exposed(operand);
      factor = factor.with_operands(std::move(operands));
    }
    // The factor that varies along x comes last, so that it is multiplied only once.
    std::stable_partition(product.begin(), product.end(),
                          [](const Expression& factor) { return factor.axes() % 2 == 0; });
    terms.push_back(product_of(product));
  }
  return sum_of(std::move(terms));
}

Terms separate(const Expression& expression) {
  // Terms that need a table for each sample anyway share one, where their axes agree.
  Terms result;
  std::map<unsigned, std::vector<Expression>> shared;
  for (Product& product : split(expression)) {
    const auto has_axes = [](const Expression& factor) { return factor.axes() != 0; };
    const auto spatial = std::find_if(product.begin(), product.end(), has_axes);
    if (std::count_if(product.begin(), product.end(), has_axes) == 1 && spatial->has_parameters()) {
      shared[spatial->axes()].push_back(product_of(product));
    } else {
      result.push_back(std::move(product));
    }
  }
  for (auto& entry : shared) result.push_back({sum_of(std::move(entry.second))});
  return result;
}

}  // namespace mcmhd
