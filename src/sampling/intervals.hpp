// 95% confidence intervals.
#pragma once

#include "mcmhd/result.hpp"

namespace mcmhd {

/// The standard errors that such an interval of a mean reaches each way, by Student's law. NaN below one degree.
double confidence_factor(double degrees_of_freedom);

/// Unlike the normal interval it has a width when the count is none or all.
Fraction wilson_interval(std::int64_t count, std::int64_t total);

}  // namespace mcmhd
