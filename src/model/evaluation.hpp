// Solves a few points outside any run.
#pragma once

#include <functional>

#include "mcmhd/model.hpp"
#include "src/model/job.hpp"

namespace mcmhd {

/// With their fields, and with no check of their data. It calls `pause` a few times a second.
Evaluation evaluate_points(const Problem& problem, const Design& design, const std::function<void()>& pause);

}  // namespace mcmhd
