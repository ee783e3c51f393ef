#pragma once

#include <array>

#include "mcmhd/mcmhd.hpp"

namespace mcmhd {

struct StoredAnswer {
  std::string name, toml;
  Case::Settings settings;
  /// Weighted norms of the mean, the variance and the deviation of all components, and the mean kinetic energy.
  std::array<double, 4> figures;
  double tolerance;
};

std::vector<StoredAnswer> stored_answers();

AnswerCheck check_answer(const StoredAnswer& stored);

}  // namespace mcmhd
