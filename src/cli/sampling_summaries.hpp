// What the summaries say of the sampling method and its error.
#pragma once

#include "src/cli/report.hpp"
#include "src/multilevel/multilevel.hpp"

namespace mcmhd {

void add_level_plan(Report& report, const MultilevelPlan& plan);

void add_sampling(Report& report, const Problem& problem, const Result& result);

}  // namespace mcmhd
