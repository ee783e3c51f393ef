#pragma once

#include "src/cli/report.hpp"
#include "src/ensemble/plan.hpp"

namespace mcmhd {

struct Circumstances {
  std::string output;
  int ranks = 1;
  Index earlier_samples = 0;  ///< That a checkpoint or a smaller run had solved
};

Report summarise_plan(const Job& job, const Plan& plan, Index checked, const std::string& store_folder);
Report summarise_result(const Job& job, const Result& result, const Circumstances& circumstances);
Report summarise_stop(const std::string& cause, const Progress& progress, const std::string& checkpoint);
/// Of a result that was complete before the command began.
Report summarise_finished(const std::string& output, Index samples, Index failed);

}  // namespace mcmhd
