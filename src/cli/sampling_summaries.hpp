// What the summaries say of the sampling method, its error and the observables.
#pragma once

#include "src/cli/report.hpp"
#include "src/multilevel/multilevel.hpp"

namespace mcmhd {

void add_level_plan(Report& report, const MultilevelPlan& plan);

void add_sampling(Report& report, const Problem& problem, const Result& result);

/// At the last output.
void add_observables(Report& report, const Result& result);

}  // namespace mcmhd
