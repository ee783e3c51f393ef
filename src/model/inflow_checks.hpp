// Whether the normal field that an inflow gives is one that div B = 0 allows.
#pragma once

#include <optional>

#include "src/problem/problem.hpp"

namespace mcmhd {

struct NormalFieldFinding {
  std::string text;  ///< It begins with the key
  bool is_error;
};

/// For one sample's random variables.
std::optional<NormalFieldFinding> check_normal_field(const Problem& problem, const std::vector<double>& variables,
                                                     int axis, int upper);

}  // namespace mcmhd
