// What the program prints at its end.
#pragma once

#include "mcmhd/mcmhd.hpp"
#include "src/cli/report.hpp"

namespace mcmhd {

Report summarise_plan(const Case& given, const RunPlan& plan);
Report summarise_result(const Case& given, const Result& result, const std::string& output);

/// The parts of the second: a search for an accuracy, the method and its error, the observables at the last output, an
/// expansion with its indices, and a study's tables.
void add_accuracy(Report& report, const Result& result);
void add_sampling(Report& report, const Result& result);
void add_observables(Report& report, const Result& result);
void add_expansion(Report& report, const Result& result);
void add_study_errors(Report& report, const Result& result);

/// Along all axes.
std::int64_t cell_count(const Case& given);

}  // namespace mcmhd
