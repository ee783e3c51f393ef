// Points that cover the inputs evenly, over which an expansion's further statistics are means.
#pragma once

#include "src/estimators/chaos/field_expansion.hpp"

namespace mcmhd {

/// Sobol points, with no weights.
BasisValues at_even_points(const FieldExpansion& expansion, Index count);

/// Where the expansion has wide draws these reach into the tails too, which carry the skewness and the kurtosis.
BasisValues at_points_with_tails(const FieldExpansion& expansion, Index count);

/// The points' weights, but zero so far out that the error of the fit, which grows as its terms do, would be a large
/// part of a fourth moment. `missed` is the share of the variance that the fit misses, and `terms` are their values.
Column trusted_weights(const BasisValues& points, const std::vector<Column>& terms, double missed);

}  // namespace mcmhd
