// The contents of the reports of `check`, `run` and `solve`.
#pragma once

#include "src/cli/report.hpp"
#include "src/ensemble/plan.hpp"

namespace mcmhd {

Report summarise_plan(const Job& job, const Plan& plan, Index checked);

Report summarise_result(const Job& job, const Result& result, const std::string& output);

}  // namespace mcmhd
