// What the program says of a study, before and after.
#pragma once

#include "src/cli/report.hpp"
#include "src/study/study.hpp"

namespace mcmhd {

/// "6900 solves, the work of ..."
std::string describe_work(const StudyPlan& plan);

void add_study_plan(Report& report, const StudyPlan& plan);

void add_study_errors(Report& report, const StudyPlan& plan, const Findings& result);

}  // namespace mcmhd
