// Rewrites an expression as a sum of products whose factors share no coordinate.
#pragma once

#include "src/problem/expression/expression.hpp"

namespace mcmhd {

/// At most one factor has no coordinates.
using Product = std::vector<Expression>;

Expression product_of(const Product& factors);

std::vector<Product> separate(const Expression& expression);

/// The same, with the `changing` parameters kept out of the factors that have coordinates, as far as they can be.
std::vector<Product> separate_from_time(const Expression& expression, Range changing);

/// The same value, with the series inside it written as sums of such products.
Expression with_parts_exposed(const Expression& expression);

}  // namespace mcmhd
